"""Compressed sound, through soundfile, which is imported only when it is needed."""

from io import BytesIO
from typing import Any

from ..errors import TuttiError

_MAX_FRAMES = 1 << 24  # of one recording in a font: about six minutes


def soundfile() -> Any:
    try:
        import soundfile
    except (ImportError, OSError):
        raise TuttiError(
            "compressed sound needs the soundfile package, which does not load",
            "`pip install --force-reinstall soundfile` brings it; on some systems, install "
            "libsndfile too",
        ) from None
    return soundfile


def decompressed(data: memoryview) -> memoryview | None:
    """Return a font's compressed recording as 16-bit frames, or None if it is damaged."""
    try:
        with soundfile().SoundFile(BytesIO(data)) as file:
            if file.channels != 1 or file.frames > _MAX_FRAMES:
                return None
            sound = file.read(dtype="float32")
    except soundfile().SoundFileError:
        return None
    # A decoder overshoots a loud recording a little, and its own 16 bits would wrap round.
    return memoryview((sound * 32768).clip(-32768, 32767).astype("<i2").tobytes())
