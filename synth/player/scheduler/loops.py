"""Play one loop: its versions in turn, through its effects."""

from collections.abc import Hashable, Iterator, Mapping
from fractions import Fraction
from typing import Any

from ...clocks.clock import Grid
from ...devices.output import Part
from ...midi.constants import SUSTAIN
from ...midi.controllers import resting
from ...score import PERCUSSION, Control, Note
from ..chunks import Buffer, Chunk
from ..effects import shaped, swung
from ..events import ControlChange, Mark, Parts, Swap
from ..plan import LoopPlan, Version
from .queue import Queue, Rank, Task, Timebase
from .track import Track


class LoopTrack(Track):
    def __init__(self, loop: "Looper", version: Version, buffer: Buffer) -> None:
        super().__init__(loop.queue, version.source, buffer, loop.timebase, version.zero)
        self.too_late: Fraction | None = None  # notes before this beat are passed over
        self.has_begun = False
        # If its cue came late, the version before it has played its first beats already.
        self.overlap = loop.played if loop.played and loop.played >= version.start else None
        self._loop = loop
        self.expect_chunk(version.start)

    def _open(self, chunk: Chunk, now: Task) -> None:
        self._loop.seat(chunk.parts, now.beat, is_swap=not self.has_begun)
        self.has_begun = True

    def _mark(self, field: str, value: Any, now: Task) -> None:
        if self._loop.leads:
            self._queue.events.append(Mark(field, value))

    def _run_out(self, now: Task) -> None: ...

    def _warp(self, beat: Fraction) -> Fraction:
        return swung(beat, self._loop.plan.swing.at(beat), self._loop.grid)

    def _shape(self, part: Part, note: Note, beat: Fraction) -> Note | None:
        plan = self._loop.plan
        is_missed = self.too_late is not None and beat < self.too_late
        if plan.muted.at(beat) or is_missed or (self.overlap and beat <= self.overlap):
            return None
        self._loop.played = beat
        semitones = 0 if part.setup.program == PERCUSSION else plan.transpose.at(beat)
        return shaped(note, plan.level_at(beat), semitones)

    def _passes(self, part: Part, control: Control, beat: Fraction) -> bool:
        loop = self._loop
        if control.number == SUSTAIN and loop.plan.muted.at(beat):
            return False
        loop.written[part.key, control.number] = control.value
        return (part.key, control.number) not in loop.sent


class Looper:
    """`leads` is whether its keys and markers are those of the whole performance."""

    def __init__(
        self, name: str, plan: LoopPlan, grid: Grid, queue: Queue, timebase: Timebase
    ) -> None:
        self.plan, self.grid, self.queue, self.timebase = plan, grid, queue, timebase
        self.leads = False
        self.tracks: list[LoopTrack] = []
        self.played: Fraction | None = None  # the beat of its last note
        # Controllers by part and number: as the music has them, and as the effects have sent them.
        self.written: dict[tuple[Hashable, int], int] = {}
        self.sent: dict[tuple[Hashable, int], int] = {}
        self._name = name
        self._parts: tuple[Part, ...] = ()
        self._retired: set[int] = set()

    def follow(
        self, plan: LoopPlan, grid: Grid, buffers: Mapping[int, Buffer], beat: Fraction
    ) -> None:
        """Take a new plan, with the buffers of the sources that are new."""
        self.played = self.played if grid == self.grid else None
        old, self.plan, self.grid = self.plan, plan, grid
        if old.swing != plan.swing:
            for track in self.tracks:
                track.requeue()
        versions = (version for version in plan.versions if version.source in buffers)
        self.tracks += [LoopTrack(self, version, buffers[version.source]) for version in versions]
        self._attend(beat)

    def end(self) -> None:
        self.queue.cancel(self, Rank.CHANGE)
        for track in self.tracks:
            track.end()
        self.queue.events.append(Parts(self._name, ()))

    def hush(self) -> None:
        for track in self.tracks:
            track.hush()

    def places(self) -> tuple[int, ...]:
        notes = (note for track in self.tracks for note in track.sounding.values())
        return tuple({n.written.place for n in notes if n.written.place is not None})

    def seat(self, parts: tuple[Part, ...], beat: Fraction, *, is_swap: bool) -> None:
        """Take on a chunk's parts. After a swap they are the only ones."""
        if is_swap and self.written:
            self.queue.events.append(Swap(self._name))
            self.written, self.sent = {}, {}
        elif parts == self._parts:
            return
        parts = parts if is_swap else tuple(dict.fromkeys(self._parts + parts))
        if parts != self._parts:
            self._parts = parts
            self.queue.events.append(Parts(self._name, parts))
            keys = {part.key for part in parts}
            self.sent = {place: value for place, value in self.sent.items() if place[0] in keys}
        self._send_controls(beat)

    def _attend(self, beat: Fraction) -> None:
        """Do what the plan says for this beat, and wait for the next that it says anything of."""
        plan = self.plan
        version = plan.version_at(beat)
        # A late cue may count on a version that has given way, whose successor then stands in.
        heir = next((t for t in self.tracks if t.source == version.source), None)
        if heir and heir.source in self._retired:
            heir = None
        for track in self.tracks:
            if track is heir or track.source == plan.versions[-1].source:
                continue
            if not track.has_begun or (heir and version.cuts and not heir.overlap):
                track.end()
            elif heir and track.source not in self._retired:
                self._retired.add(track.source)
                track.ring_out(beat)
        self.tracks = [track for track in self.tracks if not track.is_over]
        self._retired.intersection_update(track.source for track in self.tracks)
        if plan.muted.at(beat) or not plan.level_at(beat):
            self.hush()
        self._send_controls(beat)
        self.queue.cancel(self, Rank.CHANGE)
        if later := [change for change in self._changes(beat) if change and change > beat]:
            self.queue.add(self.timebase, min(later), Rank.CHANGE, self, self._wake)

    def _wake(self, now: Task) -> None:
        self._attend(now.beat)

    def _changes(self, beat: Fraction) -> Iterator[Fraction | None]:
        plan = self.plan
        yield from (plan.versions[-1].start, plan.muted.beat)
        yield from (plan.level.beat, plan.level.at(beat).end)
        for control in plan.controls.values():
            ramp = control.at(beat)
            yield from (control.beat, ramp.next_step(beat) if ramp else None)

    def _send_controls(self, beat: Fraction) -> None:
        """Send what has changed. A controller that is let go returns to the music's own value."""
        ramps = {number: control.at(beat) for number, control in self.plan.controls.items()}
        for number in sorted(ramps.keys() | {number for _, number in self.sent}):
            ramp = ramps.get(number)
            for part in self._parts:
                place = part.key, number
                if ramp and self.sent.get(place) != ramp.step_at(beat):
                    value = self.sent[place] = ramp.step_at(beat)
                elif not ramp and self.sent.pop(place, None) is not None:
                    value = self.written.get(place, resting(number) or 0)
                else:
                    continue
                self.queue.events.append(ControlChange(part, number, value))
