"""Write down a timeline's steps as a Score, in exact time."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator, Mapping
from fractions import Fraction
from itertools import chain
from typing import Any, TypeVar

from ..arrange import changes_from, common_resolution
from ..clocks.clock import USUAL_TEMPO
from ..devices.output import Owner, Part
from ..limits import check_notes
from ..metre import bar_length
from ..midi.controllers import Controllers
from ..score import Control, Event, Metre, Score, Text
from .api import nothing_heard
from .events import ControlChange, Lead, Mark, NoteOff, NoteOn, PartEvent, Parts, Step, Stop, Swap
from .limits import CAPTURE_SECONDS

Value = TypeVar("Value")

_SHORTEST = Fraction(1, 96)  # of a note that a late cue has ended before it began
_HAIR = Fraction(1, 10**9)
_TEXTS = {"markers": Text, "numerals": Text, "events": Event}


def _since(values: Mapping[Fraction, Value], position: Fraction) -> Fraction:
    """Return where the value in force at a position begins. The first holds before it too."""
    return max((start for start in values if start <= position), default=min(values))


class Transcript:
    def __init__(self) -> None:
        self.count = 0
        self._title: str | None = None
        self._notes: dict[Part, list[list[Any]]] = {}  # each with its start and its end
        self._sounding: dict[int, list[Any]] = {}
        self._controls: dict[Hashable, list[tuple[Fraction, int, int]]] = defaultdict(list)
        self._events: dict[Part, list[tuple[Fraction, bytes]]] = defaultdict(list)
        self._changes: dict[str, dict[Fraction, Any]] = defaultdict(dict)
        self._texts: dict[str, list[tuple[Fraction, Any]]] = defaultdict(list)
        self._parts: dict[Owner, tuple[Part, ...]] = {}
        # By key: the controllers that the music has given, and those that its voices stand at.
        self._given: dict[Hashable, Controllers] = defaultdict(Controllers)
        self._standing: dict[Hashable, Controllers] = {}

    def take(self, step: Step) -> None:
        position = step.position
        for event in step.events:
            match event:
                case NoteOn(number, part, note, _):
                    if self._standing and (standing := self._standing.pop(part.key, None)):
                        changes = standing.adopt(self._given[part.key].values)
                        self._controls[part.key] += [(position, *change) for change in changes]
                    entry = self._sounding[number] = [position, None, note]
                    self._notes.setdefault(part, []).append(entry)
                    self._counted()
                case NoteOff(number) if number in self._sounding:
                    self._sounding.pop(number)[1] = position
                case ControlChange(part, number, value):
                    self._controls[part.key].append((position, number, value))
                    self._given[part.key].take(number, value)
                    self._standing.get(part.key, Controllers()).take(number, value)
                    self._counted()
                case PartEvent(part, data):
                    self._events[part].append((position, data))
                    self._counted()
                case Parts(owner, parts):
                    keys = {part.key for part in parts}
                    self._forget(p for p in self._parts.pop(owner, ()) if p.key not in keys)
                    self._parts |= {owner: parts} if parts else {}
                case Swap(owner):
                    self._forget(self._parts.get(owner, ()))
                case Lead():
                    self._lead(event, position)
                case Mark(field, value) if field in _TEXTS:
                    self._texts[field].append((position, value))
                case Mark(field, value):
                    self._change(field, value, position)
                case Stop():
                    while self._sounding:
                        self._sounding.popitem()[1][1] = position

    def score(self, end: Fraction, start: Fraction = Fraction(0), *, cut: bool = False) -> Score:
        """Return it all, with its length to `end`; or with `cut`, what lies from `start` on."""

        def within(entries: Iterable[Any]) -> list[Any]:
            return [entry for entry in entries if start <= entry[0] < end] if cut else [*entries]

        def span(began: Fraction, ended: Fraction | None) -> tuple[Fraction, Fraction]:
            if not cut and ended is not None:
                return began, ended
            ended = end if ended is None else min(ended, end)
            return began, ended if ended > began else began + _SHORTEST

        notes = {
            part: [(*span(began, ended), note) for began, ended, note in within(line)]
            for part, line in self._notes.items()
        }
        notes = {part: line for part, line in notes.items() if line}
        controls = {p.key: within(self._controls_from(p.key, start)) for p in notes}
        events = {part: within(self._events.get(part, ())) for part in notes}
        texts = {field: within(self._texts[field]) for field in _TEXTS}
        first = min((line[0][0] for line in notes.values()), default=start)
        blank = Score()
        tempos = self._changes["tempos"] or {start: USUAL_TEMPO}
        keys = self._changes["keys"] or {start: blank.key}
        changes = {
            "tempos": [(start, tempos[_since(tempos, start)]), *within(tempos.items())],
            "keys": [(start, keys[_since(keys, start)]), *within(keys.items())],
        }
        downbeat, metre, metres = self._metres(start, end)
        lines = chain(*(group.values() for group in (controls, events, texts, changes)), [metres])
        times = chain(
            (start, end, downbeat),
            (time for line in notes.values() for entry in line for time in entry[:2]),
            (entry[0] for line in lines for entry in line),
        )
        resolution = common_resolution(times)
        offset = start.numerator * (resolution // start.denominator)

        def tick(time: Fraction) -> int:
            return time.numerator * (resolution // time.denominator) - offset

        voices = tuple(
            part.voice._replace(
                notes=tuple(
                    n.at(tick(began), tick(ended) - tick(began)) for began, ended, n in line
                ),
                controls=tuple(Control(tick(t), *change) for t, *change in controls[part.key]),
                events=tuple(Event(tick(time), data) for time, data in events[part]),
            )
            for part, line in notes.items()
        )
        opening = {"tempos": tempos[_since(tempos, first)], "keys": keys[_since(keys, first)]}
        later = {
            field: changes_from(opening[field], {tick(time): value for time, value in line})
            for field, line in changes.items()
        }
        for field, line in texts.items():
            later[field] = tuple(_TEXTS[field](tick(time), value) for time, value in line)
        return Score(
            *(voices, tick(end), resolution, opening["tempos"], metre, opening["keys"]),
            title=self._title or "",
            pickup=tick(downbeat),
            metres=tuple((tick(time), new) for time, new in metres),
            **later,
        )

    def capture(self, now: Fraction, bars: int | None, *, is_looping: bool) -> Score:
        """Return the last whole bars that were heard by `now`, or all of the last hour."""
        heard = [entry for line in self._notes.values() for entry in line if entry[0] < now]
        if not heard:
            raise nothing_heard()
        last = min(now, max(now if ended is None else ended for _, ended, _ in heard))
        end = now if is_looping else last
        hour = self._an_hour_before(end)
        first = min((entry[0] for entry in heard if entry[0] >= hour), default=hour)
        start = first if first < min(self._changes["metres"], default=0) else self._bar_line(first)
        if bars:
            line = self._bar_line(end) if is_looping else self._bar_line(end - _HAIR, after=True)
            end = line = line if line > first else end
            while bars and line > start:
                line, bars = self._bar_line(line - _HAIR), bars - 1
            start = max(start, line)
        return self.score(end, start, cut=True)

    def _counted(self) -> None:
        self.count += 1
        check_notes(self.count)

    def _forget(self, parts: Iterable[Part]) -> None:
        """A part's controllers go back to rest, if it plays again."""
        for part in parts:
            if given := self._given.pop(part.key, None):
                self._standing.setdefault(part.key, given)

    def _change(self, field: str, value: object, position: Fraction) -> None:
        values = self._changes[field]
        if not values and field == "tempos":
            values[min(Fraction(0), position)] = value
        if not values or field == "tempos" or value != next(reversed(values.values())):
            values[position] = value

    def _lead(self, lead: Lead, position: Fraction) -> None:
        self._title = lead.heading.title if self._title is None else self._title
        self._change("keys", lead.heading.key, position)
        self._change("metres", lead.heading.metre, lead.downbeat)
        if lead.is_grid and self._bar_line(lead.downbeat) != lead.downbeat:
            self._changes["metres"][lead.downbeat] = lead.heading.metre

    def _bar_line(self, position: Fraction, *, after: bool = False) -> Fraction:
        """Return the bar line at or before a position, or the one after that."""
        metres: dict[Fraction, Metre] = self._changes["metres"] or {Fraction(0): Score().metre}
        origin = _since(metres, position)
        bar = bar_length(metres[origin])
        line = origin + ((position - origin) // bar + after) * bar
        return min([line, *(start for start in metres if start > position)]) if after else line

    def _metres(
        self, start: Fraction, end: Fraction
    ) -> tuple[Fraction, Metre, list[tuple[Fraction, Metre]]]:
        """Return the first bar line from `start`, the metre there, and its changes."""
        metres = self._changes["metres"] or {start: Score().metre}
        origin = _since(metres, start)
        later = sorted(item for item in metres.items() if max(start, origin) < item[0] < end)
        return start + (origin - start) % bar_length(metres[origin]), metres[origin], later

    def _controls_from(self, key: Hashable, start: Fraction) -> Iterator[tuple[Fraction, int, int]]:
        """Yield a part's controls, with those before `start` as they stand there."""
        standing, line = Controllers(), self._controls.get(key, ())
        for position, number, value in line:
            if position < start:
                standing.take(number, value)
        yield from ((start, *change) for change in Controllers().adopt(standing.values))
        yield from line

    def _an_hour_before(self, position: Fraction) -> Fraction:
        left = Fraction(CAPTURE_SECONDS)
        for start, tempo in sorted(self._changes["tempos"].items(), reverse=True):
            seconds = max(Fraction(0), position - start) * 60 / tempo
            if seconds >= left:
                return position - left * Fraction(tempo) / 60
            position, left = min(start, position), left - seconds
        return position
