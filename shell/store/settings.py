"""What is remembered from shell to shell: the port, and the outputs' latencies."""

import json
from contextlib import suppress
from pathlib import Path
from typing import Any

from ...synth.errors import TuttiError
from ...synth.files import write_files
from .folders import config_folder
from .versions import json_version

SETTINGS_VERSION = 1


def settings_path() -> Path:
    return config_folder() / "settings.json"


def _read_settings() -> dict[str, Any]:
    path = settings_path()
    with suppress(OSError):
        if json_version(path, text := path.read_bytes(), SETTINGS_VERSION) is not None:
            return dict(json.loads(text))
    return {"version": SETTINGS_VERSION}


def remembered_port() -> str | None:
    port = _read_settings().get("port")
    return port if isinstance(port, str) else None


def remember_port(name: str) -> None:
    _remember(port=name)


def remembered_latencies() -> dict[str, float]:
    """Return the milliseconds of each output that has some."""
    known = _read_settings().get("latency")
    pairs = known.items() if isinstance(known, dict) else ()
    return {port: ms for port, ms in pairs if isinstance(ms, int | float) and 0 < ms <= 1000}


def remember_latency(port: str, milliseconds: float) -> None:
    _remember(latency=remembered_latencies() | {port: milliseconds})


def is_first(occasion: str) -> bool:
    """Tell whether something happens for the first time, and note that it has."""
    with suppress(TuttiError):
        if _read_settings().get(occasion):
            return False
        _remember(**{occasion: True})
    return True


def _remember(**settings: object) -> None:
    text = json.dumps(_read_settings() | settings, indent=2) + "\n"
    path = settings_path()
    with suppress(OSError, TuttiError):
        path.parent.mkdir(parents=True, exist_ok=True)
        write_files({path: text.encode()})
