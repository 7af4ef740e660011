"""The sizes that are too large for a page, checked before the work that they would cost."""

from typing import NamedTuple

from ..limits import LimitError
from .measures import Measures
from .tones import Tone
from .values import BREVE


class Limits(NamedTuple):
    medium: str
    notes: int
    bars: int
    parts: int


NOTATION = Limits("notation", notes=250_000, bars=200_000, parts=1000)


class Budget:
    """The limits of one sheet. A bar that is longer than a breve counts once for each."""

    def __init__(self, limits: Limits) -> None:
        self.voices = 0  # in the parts that are written so far
        self._limits = limits

    def check_notes(self, count: int) -> None:
        self._check(count, self._limits.notes, "notes", ", counting tied ones in each bar")

    def check_tones(self, tones: list[Tone], measures: Measures) -> None:
        index = measures.index
        ties = (
            max(index(end - 1) - index(start), (end - start - 1) // BREVE)
            for start, end, *_ in tones
        )
        self.check_notes(len(tones) + sum(ties))

    def check_bars(self, measures: Measures, end: int, voices: int) -> None:
        count = voices * max(measures.count(end), end // BREVE)
        self._check(count, self._limits.bars, "bars", ", counting each voice's")

    def check_parts(self, count: int) -> None:
        self._check(count, self._limits.parts, "parts")

    def _check(self, count: int, most: int, what: str, how: str = "") -> None:
        if count > most:
            raise LimitError(
                f"this music is over the limit of {most:,} {what} in {self._limits.medium}{how}",
                "write less of it, as with `--seconds N`, or write it as MIDI",
            )
