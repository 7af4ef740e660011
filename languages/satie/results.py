"""Show a solved, a mended or an analysed piece."""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from itertools import groupby
from shutil import get_terminal_size

from ...synth.errors import TuttiError, plural, quote
from ...synth.metre import Bars
from ...synth.score import PERCUSSION, Key, Score
from ..host import Host
from .harmony.chords import is_chord
from .mending import Mended
from .piece import Piece, note_name
from .program import Program
from .synthesis import Take, key_line

_TONAL = 0.75  # the share of steps that are chords, in a piece that numerals can describe

Column = list[str]  # a bar's number, a cell for each voice, and the numerals


def labelled(score: Score, piece: Piece) -> Score:
    """Give numerals to a piece's Score, if it has none and is made of chords."""
    steps = list(zip(*piece.pitches, strict=True))
    if score.numerals or len(score.voices) < 3 or sum(map(is_chord, steps)) < _TONAL * len(steps):
        return score
    from .harmony.analysis import with_numerals

    return with_numerals(score, piece.key)


def show_take(host: Host, take: Take, *, as_table: bool) -> None:
    if as_table:
        host.print(
            table(labelled(take.score, take.piece), take.piece, [v.name for v in take.score.voices])
        )
    else:
        host.print(take.text)
        if take.key_line:
            host.notice(take.key_line)
    if take.preferences:
        host.notice(take.preferences)


def show_mended(host: Host, mended: Mended, program: Program, *, as_table: bool) -> Score:
    """Say what was changed, and return the piece with its numerals."""
    score, count = labelled(mended.score, mended.piece), len(mended.changes)
    if as_table:
        host.print(table(score, mended.piece, program.voice_names(len(score.voices))))
    heading = f"changed {plural(count, 'note')}:" if count else "no note needs to be changed"
    host.print("\n  ".join([heading, *mended.changes]))
    return score


def show_analysis(host: Host, score: Score, name: str, key: Key | None) -> Score:
    """Print the key and the chords of some music, and return it with its numerals."""
    from .harmony.analysis import analyse

    if not any(voice.notes and voice.program != PERCUSSION for voice in score.voices):
        drums = ", apart from percussion" if score.note_count else ""
        raise TuttiError(f"{quote(name, 200)} has no notes{drums}")
    lines, score = analyse(score, key)
    host.print("\n".join(lines))
    if not score.numerals:
        host.notice("there are no chords in it; `harmonise` finds some for a tune")
    return score


def table(score: Score, piece: Piece, voices: Sequence[str]) -> str:
    """Lay a piece out in bars, with a row for each voice and one for the numerals."""
    has_key = bool(score.numerals) or score.key != Key()
    key = piece.key if has_key else None
    scale = score.resolution // piece.score.resolution
    times = [scale * time for time in piece.steps.times]
    if times != sorted(set(times)) or len({voice.notes[0].start for voice in score.voices}) > 1:
        times = sorted({note.start for voice in score.voices for note in voice.notes})
    rows = [[(n.start, note_name(n, key)) for n in voice.notes] for voice in score.voices]
    cells: list[list[list[str]]] = [[[] for _ in range(len(rows) + 1)] for _ in times]
    for row, words in enumerate([*rows, score.numerals]):
        for time, word in words:
            at = max(0, bisect_right(times, time + score.resolution // 32) - 1)
            late = time > times[at] + score.resolution // 32 and not cells[at][row]
            cells[at][row] += ["-", word] if late and row < len(rows) else [word]
    bars, blocks = Bars(score), []
    for number, steps in groupby(zip(times, cells, strict=True), lambda s: bars.at(s[0]).number):
        columns = [
            ["", *(" ".join(c) or "-" for c in own[:-1]), " ".join(own[-1])] for _, own in steps
        ]
        columns[0][0] = str(number)
        blocks.append(_joined(columns, "  "))
    names = _joined([["bar", *voices, ""]], "")
    systems = [
        "\n".join(line.rstrip() for line in system[: None if score.numerals else -1])
        for system in _systems(names, blocks, get_terminal_size().columns)
    ]
    return (f"{key_line(key)}\n" if key else "") + "\n\n".join(systems)


def _joined(columns: Sequence[Column], gap: str) -> Column:
    padded = [[cell.ljust(max(map(len, column))) for cell in column] for column in columns]
    return [gap.join(cells) for cells in zip(*padded, strict=True)]


def _systems(names: Column, bars: Sequence[Column], width: int) -> Iterator[Column]:
    """Put as many bars side by side as the width allows."""
    lines = [" ", *"|" * (len(names) - 2), " "]
    system = names
    for bar in bars:
        if system is not names and len(system[0]) + len(bar[0]) + 3 >= width:
            yield system
            system = names
        system = _joined([system, lines, bar], " ")
    yield system
