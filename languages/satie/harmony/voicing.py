"""Have the solver voice a plan phrase by phrase, and loosen it where the rules forbid it."""

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from enum import IntEnum
from fractions import Fraction
from itertools import combinations
from math import ceil

from ...common.errors import AnswerIsNo
from ..faults import cite
from ..piece import Piece, bar_and_beat
from ..voicer import Chord as Classes
from ..voicer import StepWish, Voicer, in_any_octave
from .chords import MAJOR, Chord

_STRETCH = 10  # steps; a longer phrase is voiced in parts
_OVERLAP = 2  # steps that are voiced again with what follows them
_REPAIRS = 5  # in one stretch, before its whole plan is loosened
_TAKES = 4  # tries at a piece that has not been heard
_FRESH, _WHIM = 5, 9  # weights for a note, on the scale of those in `satb.rules`


class Leeway(IntEnum):
    """How far the voicing of a step may stray from its chord."""

    NONE = 0
    NO_FIFTH = 1
    ANY_BASS = 2
    ANY_CHORD = 3


def chord_at(piece: Piece, step: int) -> str:
    return f"chord {step + 1} ({bar_and_beat(piece.score, piece.steps.times[step])})"


def _parallel_entry(piece: Piece, stretch: range) -> int | None:
    """Return the first step of a phrase that is reached by parallel fifths or octaves."""
    for step in stretch[1:]:
        if not piece.steps.left[step - 1]:
            moves = [line[step - 1 : step + 1] for line in piece.pitches]
            for (a, b), (c, d) in combinations([m for m in moves if m[0] != m[1]], 2):
                if abs(a - c) % 12 == abs(b - d) % 12 in (0, 7):
                    return step
    return None


class Voicing:
    def __init__(
        self, voicer: Voicer, chords: Sequence[Chord | None], most: Sequence[Leeway]
    ) -> None:
        self._voicer, self._chords, self._most = voicer, chords, most
        self._leeway = [0] * len(chords)
        self._repairs = _REPAIRS
        self._wishes: list[StepWish] = []

    def run(self) -> Piece | None:
        """Return a piece that has not been heard, unless the planned chords lead to none."""
        for tries in range(1, _TAKES + 1):
            self._wishes = list(self._variety(tries))
            piece = self._voice_all()
            if piece is None or piece.pitches not in self._voicer.heard:
                return piece
        if self._voicer.chords:
            raise AnswerIsNo("no further way to voice these chords was found")
        return None

    def _variety(self, keenness: int) -> Iterator[StepWish]:
        """On fixed chords, wish the top free voice to a random start and off earlier takes."""
        voicer, steps = self._voicer, len(self._chords)
        free = [voice for voice in range(len(voicer.draft.pitches)) if voice not in voicer.given]
        if not (free and voicer.chords):
            return
        if first := self._chords[0]:
            whim = voicer.random.choice(first.classes(voicer.draft.key))
            yield free[0], 0, in_any_octave([whim]), Fraction(_WHIM, steps)
        for take in voicer.heard[-_TAKES * keenness :]:
            for step, pitch in enumerate(take[free[0]][:steps]):
                worth = Fraction(_FRESH * keenness**2 * voicer.random.randint(1, 2), steps)
                yield free[0], step, ~(1 << pitch) & in_any_octave(range(12)), worth

    def _voice_all(self) -> Piece | None:
        piece = self._voicer.draft
        for stretch in self._stretches():
            if (voiced := self._voice(piece, stretch)) is None:
                return self._voice_at_once()
            piece = voiced
        return piece

    def _voice_at_once(self) -> Piece | None:
        """Try again with nothing settled, since what was chosen earlier may be to blame."""
        self._leeway = list(self._most)
        draft, whole = self._voicer.draft, range(len(self._chords))
        if (piece := self._solve(draft, whole)) or not self._voicer.chords:
            return piece
        upto = range(self._stuck(draft, whole) + 1)
        rules = self._voicer.obstacles(draft, upto, self._plan(upto))
        heading = f"{chord_at(draft, upto[-1])} cannot be set" + " under these rules:" * bool(rules)
        raise AnswerIsNo("\n".join([heading, *(line for rule in rules for line in cite(rule))]))

    def _stretches(self) -> Iterator[range]:
        start, left = 0, self._voicer.draft.steps.left
        while start < len(left):
            parts = ceil((left[start] + 1) / _STRETCH)
            end = start + ceil((left[start] + 1) / parts)
            yield range(max(0, start - _OVERLAP), end)
            start = end

    def _voice(self, piece: Piece, stretch: range) -> Piece | None:
        voiced = self._solve(piece, stretch)
        if not voiced and any(
            self._allows(piece, stretch) for _ in self._loosenings(piece, stretch)
        ):
            voiced = self._solve(piece, stretch)
        for leeway in (Leeway.ANY_BASS, Leeway.ANY_CHORD):
            # No rule reaches across a breath, so there a plan can force parallels.
            step = _parallel_entry(voiced, stretch) if voiced else None
            if step and self._most[step] == Leeway.ANY_CHORD and self._leeway[step] < leeway:
                self._leeway[step] = leeway
                voiced = self._solve(piece, stretch) or voiced
        return voiced

    def _loosenings(self, piece: Piece, stretch: range) -> Iterator[None]:
        """Loosen the plan by degrees: first where the solver is stuck, and then everywhere."""
        for _ in range(self._repairs):
            stuck = self._stuck(piece, stretch)
            near = range(max(stretch.start, stuck - 1), stuck + 1)
            tight = [step for step in near if self._leeway[step] < self._most[step]]
            if not tight:
                break
            for step in tight:
                self._leeway[step] += 1
            yield
        self._repairs = max(1, self._repairs // 2)  # the rules may be at odds with any plan
        for leeway in (Leeway.ANY_BASS, Leeway.ANY_CHORD):
            for step in stretch:
                self._leeway[step] = max(self._leeway[step], min(leeway, self._most[step]))
            yield

    def _stuck(self, piece: Piece, stretch: range) -> int:
        """Return the first step that cannot be reached, in a stretch that cannot be voiced."""
        ends = range(1, len(stretch))
        return stretch[bisect_left(ends, True, key=lambda n: not self._allows(piece, stretch[:n]))]

    def _allows(self, piece: Piece, stretch: range) -> bool:
        return self._voicer.allows(piece, stretch, self._plan(stretch))

    def _solve(self, piece: Piece, stretch: range) -> Piece | None:
        wishes = [wish for wish in self._wishes if wish[1] in stretch]
        return self._voicer.solve(piece, stretch, self._plan(stretch), wishes)

    def _plan(self, stretch: range) -> dict[int, Classes]:
        return {step: classes for step in stretch if (classes := self._classes(step))}

    def _classes(self, step: int) -> Classes | None:
        chord, leeway, draft = self._chords[step], self._leeway[step], self._voicer.draft
        if chord is None or leeway == Leeway.ANY_CHORD:
            return None
        root, third, fifth, *seventh = classes = chord.classes(draft.key)
        bass, needed = classes[chord.inversion], [third, *seventh, root, fifth]
        if leeway == Leeway.ANY_BASS and self._most[step] == Leeway.ANY_CHORD:
            return classes, None, [third, root]
        # A seventh chord and its resolution cannot both be complete, if the leading note rises.
        before = self._chords[step - 1] if step else None
        closes = before and before.seventh is not None and not draft.steps.left[step]
        if chord.shape[2] == MAJOR[2] and (leeway or (bass == root and (seventh or closes))):
            needed.remove(fifth)
        needed = list(dict.fromkeys([bass, *needed]))[: len(draft.pitches)]
        return classes, None if leeway == Leeway.ANY_BASS else bass, needed
