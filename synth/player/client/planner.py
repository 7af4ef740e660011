"""Turn requests into cues. The live and the offline player differ only in their clock."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping
from fractions import Fraction
from itertools import count
from threading import RLock

from ...clocks.clock import Grid, Pulse, pulse_through
from ...score import Music, Score, Stream
from ..api import Player
from ..chunks import heading_of
from ..limits import MOST_BARS, check_channels, check_density, check_effects, check_range
from ..loop import Loop
from ..plan import Cue, LoopPlan, Phrase, Plan, Version
from .edits import Moments, begun, differs, edited, ended, moments, moved
from .sources import Source, loop_source, phrase_source

_INSTANT = Fraction(1, 10**9)

Sources = dict[int, Source]


class Planner(Player, ABC):
    def __init__(self) -> None:
        self._plan = Plan()
        self._pulse = Pulse()  # as the player's will be, once it has followed the cues
        self._halted: Fraction | None = None  # the beat at which it stands still
        self._is_following = False  # a clock from outside
        self._sources: Sources = {}  # those that have not finished, oldest first
        self._loops: dict[str, Source] = {}  # each as it was last asked for
        self._quantum: int | None = None
        self._replaceable: int | None = None  # the source of the last phrase that cut in
        self._numbers = count()
        self._lock = RLock()

    @property
    def _is_halted(self) -> bool:
        return self._halted is not None

    @abstractmethod
    def _now(self) -> Fraction:
        """Return the beat at which a request takes effect."""

    @abstractmethod
    def _opening(self, stream: Stream) -> Score | None:
        """Return a stream's first Score, if it has one."""

    @abstractmethod
    def _deliver(self, cue: Cue, sources: Sources) -> None:
        """Pass on a cue with its new sources, or raise `TuttiError` and do nothing."""

    def _entrance(self, *, looping: bool) -> Fraction:
        """Return the beat at which new music is taken on."""
        return self._now()

    def _open_ports(self, sources: Iterable[Source]) -> None:
        """Get ready the outputs that this music is routed to."""

    def play(self, music: Music, *, replace: bool) -> None:
        self._play(phrase_source(music), replace=replace, on_grid=False)

    def once(self, music: Music, *, replace: bool = False) -> None:
        self._play(phrase_source(music), replace=replace, on_grid=True)

    def set_loops(self, loops: Mapping[str, Loop], *, together: bool = False) -> None:
        wanted = {name: self._source(name, loop) for name, loop in loops.items()}
        check_channels(source.load for source in wanted.values())
        self._open_ports(wanted.values())
        with self._lock:
            if self._stands(wanted):
                self._loops |= wanted
                return
            is_start = any(name not in self._plan.loops for name in wanted)
            beat = self._entrance(looping=True) if is_start else self._now()
            sources: Sources = {}
            plan = self._arranged(wanted, beat, sources, together=together)
            check_density((source.load for source in wanted.values()), plan.tempo)
            self._issue(Cue(beat, plan), sources)
            self._loops = {name: wanted.get(name) or self._loops[name] for name in plan.loops}

    def set_quantize(self, bars: int | None) -> None:
        if bars is not None:
            check_range("a number of bars", bars, 1, MOST_BARS)
        self._quantum = bars

    def is_looping(self, name: str) -> bool:
        loop = self._plan.loops.get(name)
        return loop is not None and loop.end is None

    def end_loops(self) -> None:
        with self._lock:
            if self._plan.loops:
                self._issue(Cue(self._now(), self._plan.with_loops({})))

    def stop(self) -> None:
        with self._lock:
            self._issue(Cue(self._now(), self._plan.with_loops({}), stop=True))

    def panic(self) -> None:
        with self._lock:
            self._issue(Cue(self._now(), self._plan.with_loops({}), stop=True, panic=True))

    def set_tempo(self, tempo: Fraction | None) -> None:
        with self._lock:
            beat = self._now()
            plan = self._plan.at(beat)._replace(override=tempo)
            check_density((self._loops[name].load for name in plan.loops), plan.tempo)
            self._issue(Cue(beat, plan, tempo=plan.tempo))

    def _beats(self, count: Fraction, *, bars: bool) -> Fraction:
        """Return the length of a wait that begins now, at the tempo that holds now."""
        beat = self._now()
        if (plan := self._plan.at(beat)).grid != self._plan.grid:
            self._issue(Cue(beat, plan))
        return count * (plan.grid.bar if plan.grid else Score().bar) if bars else count

    def _play(self, source: Source, *, replace: bool, on_grid: bool) -> None:
        self._open_ports([source])
        with self._lock:
            check_channels([source.load, *(self._loops[name].load for name in self._plan.loops)])
            beat = self._entrance(looping=False)
            plan, phrase = self._plan.at(beat), Phrase(next(self._numbers))
            if on_grid and plan.grid:
                line = moments(plan.grid, beat, None, together=True, is_halted=self._is_halted).bar
                line += plan.grid.bar if line - source.upbeat < beat else 0
                phrase = phrase._replace(zero=line - source.upbeat)
                source = source._replace(owner=phrase.source, zero=phrase.zero)
                check_density([source.load], plan.tempo)
            cue = Cue(beat, plan, phrases=(phrase,), cut=replace, drop=self._replaceable)
            self._issue(cue, {phrase.source: source})
            if replace:
                self._replaceable = phrase.source

    def _source(self, name: str, loop: Loop) -> Source:
        check_effects(loop.effects)
        old = self._loops.get(name)
        if old and old.plays(loop):
            return old._replace(asked=loop)
        return loop_source(name, loop, self._opening)

    def _stands(self, wanted: Mapping[str, Source]) -> bool:
        def is_same(old: Source, new: Source) -> bool:
            assert old.asked and new.asked
            return old.plays(new.asked) and not differs(old.asked, new.asked)

        looping = {name for name in self._plan.loops if self.is_looping(name)}
        return looping == wanted.keys() and all(is_same(self._loops[n], wanted[n]) for n in wanted)

    def _arranged(
        self, wanted: Mapping[str, Source], beat: Fraction, sources: Sources, *, together: bool
    ) -> Plan:
        """Return the plan that has these loops from a beat on, and add its new `sources`."""
        plan = self._plan.at(beat)
        if plan.grid:
            when = moments(
                plan.grid, beat, self._quantum, together=together, is_halted=self._is_halted
            )
            loops = {n: old if n in wanted else ended(old, when) for n, old in plan.loops.items()}
            plan = plan._replace(loops=loops).at(beat)
        if not wanted:
            return plan
        if (grid := plan.grid) is None:
            heading = heading_of(next(iter(wanted.values())).opening)
            origin = beat + max(source.upbeat for source in wanted.values())
            grid = Grid(origin, heading.tempo, heading.metre)
            plan, when = plan._replace(grid=grid, heading=heading), Moments(beat, *[origin] * 4)
        loops = dict(plan.loops)
        for name, source in wanted.items():
            assert source.asked
            old, was = loops.get(name), self._loops.get(name, source).asked
            if old and was and (old.start < beat or (old.start == beat and not self._is_halted)):
                old = old._replace(versions=self._swapped(old, source, when, sources))
                loops[name] = edited(old, was, source.asked, when, grid)
                continue
            downbeat = old.downbeat if old else when.music
            if old and self._plays(old.versions[-1], source):
                version = old.versions[-1]
            else:
                zero = downbeat - source.upbeat
                start = zero if zero >= beat else max(downbeat, beat)
                version = self._version(source, start, zero, sources)
            loops[name] = begun(source.asked, version, downbeat, grid)
        return plan._replace(loops=loops)

    def _plays(self, version: Version, source: Source) -> bool:
        old = self._sources.get(version.source)
        return old is not None and source.asked is not None and old.plays(source.asked)

    def _swapped(
        self, loop: LoopPlan, source: Source, when: Moments, sources: Sources
    ) -> tuple[Version, ...]:
        """Return the version in force, and any that has to follow it."""
        current, last = loop.version_at(when.now), loop.versions[-1]
        if self._plays(last, source):
            return tuple(dict.fromkeys((current, last)))
        assert source.asked
        heard, awaited = self._sources.get(current.source), self._sources.get(last.source)
        if heard is None or not heard.sounds_like(source.asked):
            is_awaited = awaited and awaited.sounds_like(source.asked)
            start = last.start if is_awaited else when.music
            return current, self._version(source, start, loop.downbeat - source.upbeat, sources)
        # The music is the one that is heard, so its notes ring on and its next pass may be fresh.
        fresh_from = heard.fresh_from if heard.take else when.bar - current.zero
        version = self._version(source, when.bar, current.zero, sources, fresh_from)
        return current, version._replace(cuts=False)

    def _version(
        self,
        source: Source,
        start: Fraction,
        zero: Fraction,
        sources: Sources,
        fresh_from: Fraction | None = None,
    ) -> Version:
        number = next(self._numbers)
        fresh_from = start - zero + _INSTANT if fresh_from is None else fresh_from
        sources[number] = source._replace(start=start - zero, fresh_from=fresh_from)
        programs = tuple(dict.fromkeys(voice.program for voice in source.opening.voices))
        return Version(number, start, zero, source.period, programs)

    def _revive(self, name: str) -> None:
        """Start again a loop that has ended, since the cue to keep it came too late."""
        beat, loop, sources = self._now(), self._plan.loops[name], Sources()
        version = self._version(self._loops[name], beat, loop.versions[-1].zero, sources)
        loops = {**self._plan.loops, name: loop._replace(versions=(version,))}
        self._issue(Cue(beat, self._plan._replace(loops=loops)), sources)

    def _jump(self, number: int, position: Fraction) -> None:
        """Move every loop to where it would be at a position of the song."""
        beat = self._now()
        plan = self._plan.with_loops({n: p for n, p in self._plan.loops.items() if p.end is None})
        sources: Sources = {}
        if plan.grid:
            grid, loops = plan.grid._replace(origin=beat - position), {}
            for name, loop in plan.loops.items():
                source = self._loops[name]
                version = self._version(source, beat, grid.origin - source.upbeat, sources)
                loops[name] = moved(loop, version, grid)
            plan = plan._replace(grid=grid, loops=loops)
        self._issue(Cue(beat, plan, jumps=number), sources)

    def _issue(self, cue: Cue, sources: Sources | None = None) -> None:
        plan, old, sources = cue.plan, self._plan, sources or {}
        if plan.tempo != old.tempo or (plan.grid and not old.grid):
            cue = cue._replace(tempo=plan.tempo)
        self._deliver(cue._replace(sources=tuple(sources)), sources)
        self._plan = plan
        self._sources.update(sources)
        if cue.tempo and not self._is_following:
            self._pulse = pulse_through(self._pulse.time(cue.beat), cue.beat, cue.tempo)
