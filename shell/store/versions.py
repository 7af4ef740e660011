"""Every stored file starts by stating its format's version."""

import json

from ...synth.errors import TuttiError, quote


def check_version(name: object, version: int, known: int) -> int:
    if version > known:
        raise TuttiError(
            f"{quote(name, 200)} has format version {version}; this tutti reads up to {known}",
            "a newer tutti wrote it; upgrade to open it",
        )
    return version


def json_header(kind: str, version: int) -> bytes:
    return json.dumps({"format": f"tutti {kind}", "version": version}).encode() + b"\n"


def json_version(name: object, header: bytes, known: int) -> int | None:
    """Return the version that a JSON object states, if it does, and refuse a newer one."""
    try:
        return check_version(name, int(json.loads(header)["version"]), known)
    except (ValueError, KeyError, TypeError, OverflowError):
        return None
