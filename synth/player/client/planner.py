"""Turn requests into cues. The live and the offline player differ only in their clock."""

from abc import ABC, abstractmethod
from collections.abc import Collection, Iterator, Mapping
from fractions import Fraction
from itertools import count
from threading import RLock
from typing import NamedTuple

from ...score import Music, Score, Stream
from ..api import Player
from ..chunks import Page, loop_pages, no_length, phrase_pages
from ..loop import Loop
from ..plan import Cue, Phrase, Plan, Take
from .limits import Load, check_channels, check_density, load_of


class Reel(NamedTuple):
    """Music that the player has taken on, from the beat `start` of its own."""

    music: Music
    load: Load
    loop: str | None = None
    start: Fraction = Fraction(0)

    def pages(self) -> Iterator[Page]:
        return (phrase_pages if self.loop is None else loop_pages)(self.music, self.start)


class Planner(Player, ABC):
    def __init__(self) -> None:
        self._plan = Plan()
        self._reels: dict[int, Reel] = {}  # those that have not finished, oldest first
        self._loads: dict[str, Load] = {}  # of the loops
        self._asked: dict[str, Loop] = {}
        self._numbers = count()
        self._lock = RLock()

    @abstractmethod
    def _now(self) -> Fraction:
        """Return the time at which a request takes effect."""

    @abstractmethod
    def _opening(self, stream: Stream) -> Score | None:
        """Return a stream's first Score, if it has one."""

    @abstractmethod
    def _deliver(self, cue: Cue, reels: Mapping[int, Reel]) -> None:
        """Pass on a cue with its new reels, or raise `TuttiError` and do nothing."""

    def _entrance(self, *, looping: bool) -> Fraction:
        """Return the time at which new music is taken on."""
        return self._now()

    def play(self, music: Music, *, replace: bool) -> None:
        load = load_of(music) if isinstance(music, Score) else Load()
        with self._lock:
            check_channels([load, *self._loads.values()])
            number = next(self._numbers)
            time = self._entrance(looping=False)
            cue = Cue(time, self._plan, cut=replace, phrases=(Phrase(number),))
            self._issue(cue, {number: Reel(music, load)})

    def loop(self, phrases: Mapping[str, Music]) -> None:
        if not phrases:
            return
        openings, loads, takes = [], {}, {}
        for name, music in phrases.items():
            opening = music if isinstance(music, Score) else self._opening(music)
            if opening is None or (opening is music and not opening.length):
                raise no_length()
            openings.append(opening)
            loads[name] = load_of(opening)
            period = music.quarters if isinstance(music, Score) else None
            programs = tuple(dict.fromkeys(voice.program for voice in opening.voices))
            takes[name] = Take(next(self._numbers), period, programs)
        with self._lock:
            loads = self._loads | loads
            check_channels(loads.values())
            time = self._entrance(looping=True)
            plan = self._plan.with_takes(time, takes, openings[0])
            check_density(loads.values(), plan.pulse.tempo)
            reels = {}
            for name, music in phrases.items():
                loop = plan.loops[name]
                take = loop.takes[-1]
                reels[take.reel] = Reel(music, loads[name], name, take.start - loop.origin)
            self._issue(Cue(time, plan), reels)
            self._loads = loads

    def set_loops(self, loops: Mapping[str, Loop], *, together: bool = False) -> None:
        old = {name: loop for name, loop in self._asked.items() if self.is_looping(name)}
        self.loop(
            {n: new.music for n, new in loops.items() if n not in old or old[n].music != new.music}
        )
        for name in old.keys() - loops.keys():
            self.stop(name)
        for name, loop in loops.items():
            if loop.muted != (name in self._plan.muted):
                self.mute(name, loop.muted)
        self._asked = dict(loops)

    def end_loops(self) -> None:
        for name in self._plan.loops:
            self.stop(name)

    def send_clock(self, ports: Collection[str | None]) -> None:
        self.set_clock(bool(ports))

    def is_looping(self, name: str) -> bool:
        return name in self._plan.loops

    def mute(self, name: str, muted: bool) -> None:
        with self._lock:
            names = self._plan.muted | {name} if muted else self._plan.muted - {name}
            self._issue(Cue(self._now(), self._plan._replace(muted=names)))

    def stop(self, name: str | None = None) -> None:
        self._stop(name, cut=name is None)

    def panic(self) -> None:
        self._stop(None, cut=True, panic=True)

    def set_tempo(self, tempo: Fraction | None) -> None:
        with self._lock:
            time = self._now()
            plan = self._plan.with_override(time, tempo)
            check_density(self._loads.values(), plan.pulse.tempo)
            self._issue(Cue(time, plan))

    def set_clock(self, sending: bool) -> None:
        with self._lock:
            self._issue(Cue(self._now(), self._plan._replace(clock=sending)))

    def _stop(self, name: str | None, *, cut: bool, panic: bool = False) -> None:
        with self._lock:
            time = self._now()
            plan = self._plan.without(time, name)
            self._issue(Cue(time, plan, cut=cut, panic=panic))
            self._loads = {name: self._loads[name] for name in plan.loops}

    def _issue(self, cue: Cue, reels: Mapping[int, Reel] = {}) -> None:
        self._deliver(cue._replace(reels=tuple(reels)), reels)
        self._plan = cue.plan
        self._reels.update(reels)
