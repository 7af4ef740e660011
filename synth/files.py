"""Read files within the size limit, and write them whole or not at all."""

import os
import stat
from collections.abc import Iterable, Mapping
from contextlib import suppress
from pathlib import Path

from .errors import TuttiError, quote
from .limits import MAX_BYTES, check_bytes

Content = bytes | Iterable[bytes]


def user_path(text: str | os.PathLike[str]) -> Path:
    """Return the path that a user means by `text`, which may start with `~`."""
    if "\0" in os.fspath(text):
        raise TuttiError("a file name cannot hold a NUL character")
    return Path(os.path.expanduser(text))


def file_error(action: str, path: Path, error: OSError | ValueError) -> TuttiError:
    if os.path.isdir(path):
        cause = "it is a folder"
    elif isinstance(error, FileNotFoundError):
        cause = "there is no such file" if action == "read" else "its folder does not exist"
    else:
        cause = str(getattr(error, "strerror", None) or error).lower()
    return TuttiError(f"cannot {action} {quote(path, 200)}: {cause}")


def read_file(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            data = file.read(MAX_BYTES + 1)
    except (OSError, ValueError) as error:
        raise file_error("read", path, error) from None
    check_bytes(len(data), quote(path, 200))
    return data


def write_files(files: Mapping[Path, Content], *, replace: bool = True) -> None:
    """Write all the files or none: each is made beside its place, then renamed into it."""
    drafts: list[tuple[Path, Path]] = []
    path = Path()
    try:
        for path in files:
            if not replace and os.path.lexists(path):
                raise TuttiError(f"{quote(path, 200)} exists already")
            if path.is_dir():
                raise IsADirectoryError
            if path.exists() and not os.access(path, os.W_OK):
                raise PermissionError("permission denied")
        for path, content in files.items():
            if path.exists() and not path.is_file():  # a device or a pipe must not be replaced
                _fill(path, "wb", content)
                continue
            target = Path(os.path.realpath(path))
            draft = target.with_name(f".tutti-{os.urandom(6).hex()}.part")
            drafts.append((draft, target))
            _fill(draft, "xb", content)
            if target.exists():
                draft.chmod(stat.S_IMODE(target.stat().st_mode))
        for draft, path in drafts:
            os.replace(draft, path)
    except OSError as error:
        raise file_error("write", path, error) from None
    finally:
        for draft, _ in drafts:
            with suppress(OSError):
                draft.unlink()


def _fill(path: Path, mode: str, content: Content) -> None:
    with path.open(mode) as file:
        file.writelines([content] if isinstance(content, bytes) else content)
