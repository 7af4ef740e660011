"""Write a Score as MP3, Ogg Vorbis or FLAC, played by the built-in synthesizer."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

from ..audio import RATE
from ..audio.codecs import soundfile
from ..audio.render import Rendering
from ..audio.waves import sixteen_bit
from ..errors import TuttiError
from ..score import Score
from . import Options

_PIECE = 1 << 20  # bytes
# About 128 kbit/s. Only at a constant rate can a browser seek to the note.
_SETTINGS = {"MP3": {"bitrate_mode": "CONSTANT", "compression_level": 0.67}}


def _encode(kind: str, score: Score, options: Options) -> Iterator[bytes]:
    """Refuse what cannot be written, then return the file piece by piece."""
    if kind not in soundfile().available_formats():
        raise TuttiError(f"this system's libsndfile cannot write {kind}", "write a .wav file")
    rendering = Rendering(score, options.studio)
    if not rendering.length:
        raise TuttiError(f"this music has no length, and {kind} cannot hold that")
    return _pieces(kind, rendering, score.title, options)


def _pieces(kind: str, rendering: Rendering, title: str, options: Options) -> Iterator[bytes]:
    # An encoder goes back to its header at the end, so the file is made whole first.
    with TemporaryDirectory(prefix="tutti-") as folder:
        path = Path(folder, "sound")
        try:
            settings = _SETTINGS.get(kind, {})
            with soundfile().SoundFile(path, "w", RATE, 2, format=kind, **settings) as file:
                if title := "".join(filter(str.isprintable, title)):
                    file.title = title
                for block in rendering.blocks(options.progress):
                    # libsndfile's MP3 encoder garbles whole numbers, and FLAC must match WAV.
                    file.write(sixteen_bit(block) if kind == "FLAC" else block)
        except soundfile().SoundFileError as error:
            raise TuttiError(f"cannot encode {kind}: {error}") from None
        with path.open("rb") as encoded:
            yield from iter(partial(encoded.read, _PIECE), b"")


mp3, ogg, flac = (partial(_encode, kind) for kind in ("MP3", "OGG", "FLAC"))
