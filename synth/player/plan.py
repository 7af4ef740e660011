"""What the loops are to do, as immutable data. All times are beats of the player's clock."""

from collections.abc import Mapping
from fractions import Fraction
from typing import NamedTuple

from ..clocks.clock import USUAL_TEMPO, Grid
from ..score import Score
from .api import LoopStatus, Port, Status
from .effects import Ramp, Setting
from .loop import Swing


class Version(NamedTuple):
    """A loop's music, heard from the beat `start` until the next version starts."""

    source: int  # the number under which its chunks come
    start: Fraction
    zero: Fraction  # where its first pass would have begun
    period: Fraction | None  # None for a stream
    programs: tuple[int, ...]
    cuts: bool = True  # whether it ends the notes that the version before it holds


class LoopPlan(NamedTuple):
    downbeat: Fraction  # its first bar line
    start: Fraction  # earlier, if it has an upbeat
    versions: tuple[Version, ...]  # the one in force, and perhaps one that waits for a bar line
    muted: Setting[bool]
    swing: Setting[Swing]
    transpose: Setting[int]
    level: Setting[Ramp]
    controls: Mapping[int, Setting[Ramp | None]]
    end: Fraction | None = None

    def version_at(self, beat: Fraction) -> Version:
        return self.versions[-1] if self.versions[-1].start <= beat else self.versions[0]

    def level_at(self, beat: Fraction) -> Fraction | int:
        return self.level.at(beat).at(beat)

    def status(self, name: str, beat: Fraction) -> LoopStatus:
        version = self.version_at(beat)
        position = max(Fraction(0), beat - version.zero)
        return LoopStatus(
            name,
            float(position % version.period if version.period else position),
            float(version.period) if version.period else None,
            version.programs,
            started=beat >= self.start,
            swapping=version is not self.versions[-1],
            stopping=self.end is not None,
            muted=self.muted.at(beat),
            level=float(self.level_at(beat)),
        )


class Plan(NamedTuple):
    override: Fraction | None = None
    grid: Grid | None = None
    heading: Score = Score()  # the metre, key and title of the loop that made the grid
    loops: Mapping[str, LoopPlan] = {}
    clock_ports: tuple[Port, ...] = ()

    @property
    def tempo(self) -> Fraction:
        """The tempo that it asks for. Beats pass with no loops too, for `:wait` to count."""
        return self.override or (self.grid.tempo if self.grid else USUAL_TEMPO)

    def with_loops(self, loops: Mapping[str, LoopPlan]) -> "Plan":
        return self._replace(loops=loops, grid=self.grid if loops else None)

    def at(self, beat: Fraction) -> "Plan":
        """Leave out the loops that have ended by a beat."""
        loops = {n: loop for n, loop in self.loops.items() if loop.end is None or loop.end > beat}
        return self if len(loops) == len(self.loops) else self.with_loops(loops)

    def status(self, beat: Fraction, tempo: Fraction) -> Status:
        plan = self.at(beat)
        if plan.grid is None:
            return Status(tempo=float(self.override) if self.override else None)
        beat = max(beat, min(loop.start for loop in plan.loops.values()))
        return Status(
            tempo=float(tempo),
            metre=plan.grid.metre,
            beat=float(max(Fraction(0), beat - plan.grid.origin)),
            loops=tuple(loop.status(name, beat) for name, loop in plan.loops.items()),
        )


class Phrase(NamedTuple):
    """A one-off phrase, to be played from its own beat `start`."""

    source: int
    start: Fraction = Fraction(0)
    zero: Fraction | None = None  # if it keeps time with the loops, their beat at its beginning


class Cue(NamedTuple):
    """An order to follow `plan` from `beat` on. It comes before any note that starts then."""

    beat: Fraction
    plan: Plan
    sources: tuple[int, ...] = ()  # those that are new; their chunks follow
    phrases: tuple[Phrase, ...] = ()
    tempo: Fraction | None = None  # if it is to change
    cut: bool = False  # whether to end the one-off phrases that keep their own time
    drop: int | None = None  # the source of one in time with the loops, which a cut ends too
    stop: bool = False  # whether to end all phrases, and leave the outputs at rest
    panic: bool = False
    jumps: int | None = None  # the count of the jump that it answers: see `Jump`
