"""The files of `write`: MIDI, Bud's own plain ABC, and PostScript."""

import shutil
import subprocess
from collections.abc import Iterator
from itertools import count
from pathlib import Path

from ...synth.errors import TuttiError, quote
from ...synth.formats import Options, writer_for
from ...synth.midi.general_midi import PITCH_CLASSES
from ...synth.score import Score, Voice
from ..common.integers import show_integer
from ..host import Host
from .grid import Grid, fit

_ENDINGS = (".mid", ".abc", ".ps")
_ENGRAVER = "abcm2ps"
_ENGRAVING_SECONDS = 60


def write(host: Host, score: Score, stem: str, *, numbered: bool) -> None:
    """Write the three files; if `numbered`, under the first number after `stem` that is free."""

    def taken(suffix: str) -> list[Path]:
        return list(filter(host.exists, (Path(f"{stem}{suffix}{end}") for end in _ENDINGS)))

    def free_suffix() -> str:
        if numbered:
            return next(f"_{number}" for number in count() if not taken(f"_{number}"))
        if paths := taken(""):
            raise TuttiError(f"{quote(paths[0], 200)} exists already", "`write` replaces no file")
        return ""

    # When the entry is replayed its own files are there, so it must not look again.
    suffix = host.recall(free_suffix)
    midi, abc, postscript = (Path(f"{stem}{suffix}{ending}") for ending in _ENDINGS)
    text = "".join(f"{line}\n" for line in _abc(fit(score))).encode()
    host.write_files({midi: writer_for(midi)(score, Options()), abc: text}, replace=False)
    try:
        host.write_files({postscript: _engraved(score, abc)}, replace=False)
    except TuttiError as error:
        host.warn(TuttiError(f"{quote(postscript, 200)} is not written: {error.message}"))


def _abc(grid: Grid) -> Iterator[str]:
    yield from ("X:1", "T:Music", "M:8/8", "L:1/8", f"Q:1/8={show_integer(grid.tempo)}", "K:Am")
    yield "%%MIDI nobarlines"
    for number, voice in enumerate(grid.voices, 1):
        yield from (f"V:voice{number}", f"%%MIDI program {voice.program}")
        if grid.length:  # an empty line would end the tune
            yield " ".join(_abc_notes(voice, grid.length))


def _abc_notes(voice: Voice, length: int) -> Iterator[str]:
    sharpened, time = set(), 0
    for note in voice.notes:
        if note.start > time:
            yield f"z{note.start - time}"
        octave, step = divmod(note.pitch - 60, 12)
        letter, sharp = PITCH_CLASSES[step][0], PITCH_CLASSES[step][1:]
        if sharp:
            sharpened.add(letter)
        sign = "^" if sharp else "=" * (letter in sharpened)
        name = letter.lower() + "'" * (octave - 1) if octave > 0 else letter + "," * -octave
        yield f"{sign}{name}{note.duration}"
        time = note.start + note.duration
    if length > time:
        yield f"z{length - time}"


def _engraved(score: Score, abc_path: Path) -> Iterator[bytes]:
    """Yield the PostScript. Nothing runs unless the file is really written."""
    program = shutil.which(_ENGRAVER)
    if program is None:
        raise TuttiError(f"{quote(_ENGRAVER)} is not installed")
    # Bud's own ABC has no ties, and without them a note of five atoms is drawn as another length.
    abc = writer_for(abc_path)(score, Options())
    try:
        done = subprocess.run(
            [program, "-q", "-O", "-", "-"],
            input=abc if isinstance(abc, bytes) else b"".join(abc),
            capture_output=True,
            timeout=_ENGRAVING_SECONDS,
        )
    except subprocess.TimeoutExpired:
        raise TuttiError(f"{quote(_ENGRAVER)} took over {_ENGRAVING_SECONDS} seconds") from None
    # Its exit status is 1 even for a line that is merely crowded.
    if done.returncode < 0 or not done.stdout.startswith(b"%!PS"):
        raise TuttiError(f"{quote(_ENGRAVER)} could not engrave this music")
    yield done.stdout
