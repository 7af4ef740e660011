"""The user's folders, and the settings in them. A read-only home only costs what is kept here."""

import json
from contextlib import suppress
from pathlib import Path
from typing import Any

from ...synth.errors import TuttiError
from ...synth.files import write_files
from .versions import json_version

SETTINGS_VERSION = 1


def data_folder() -> Path:
    from platformdirs import user_data_path

    return user_data_path("tutti", appauthor=False)


def settings_path() -> Path:
    from platformdirs import user_config_path

    return user_config_path("tutti", appauthor=False) / "settings.json"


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
    text = json.dumps(_read_settings() | {"port": name}, indent=2) + "\n"
    path = settings_path()
    with suppress(OSError, TuttiError):
        path.parent.mkdir(parents=True, exist_ok=True)
        write_files({path: text.encode()})
