"""Keep a performance's changes of tempo, metre and key, and all else that is no note.

Times are quarter notes at the opening tempo. One line of events leads: each of them is the first to
start once the one before has ended. What sounds beside it is written against it.
"""

from collections import defaultdict
from collections.abc import Hashable, Sequence
from fractions import Fraction
from operator import itemgetter
from typing import Any

from ....synth.arrange import changes_from, unfold
from ....synth.score import Control, Event, Key, Score, Text
from .origin import VOICE_FIELDS, Origin, Passage
from .tags import Setting

Entry = tuple[Fraction, Hashable, str, Any]  # a time, a voice or None, a field and a value
_CHANGES = {"tempos": "tempo", "metres": "metre", "keys": "key"}
_KINDS: dict[str, Any] = {
    "controls": Control,
    "voice events": Event,
    "events": Event,
    "markers": Text,
    "numerals": Text,
}
_MOST_FOLLOWERS = 256


class Conductor:
    def __init__(self, blank: Score) -> None:
        self.setting: Setting | None = None  # of the event that led last
        self.has_changed_tempo = False
        self.pending: list[Entry] = []
        self._heading = blank.tempo, blank.metre, blank.key
        self._is_first = True  # whether the latest event is the first
        self._phrase: object = None  # the borrowed one that leads
        self._opening: dict[str, Any] = dict(zip(_CHANGES, self._heading, strict=True))
        self._latest = dict(self._opening)
        self._followers: dict[int, Fraction] = {}  # until when each `tempo` plays beside the lead
        self._controllers: defaultdict[Hashable, dict[int, int]] = defaultdict(dict)

    def follow(
        self,
        start: Fraction,
        end: Fraction,
        setting: Setting,
        passage: Passage | None,
        is_next: bool,
    ) -> bool:
        """Tell whether an event leads, as it may if it `is_next` after the last that did."""
        block, self._is_first = id(setting.block), self.setting is None
        if setting.block and self._followers.get(block, -1) >= start:
            is_next = False  # it was playing already
        is_in_phrase = passage is not None and passage.phrase is self._phrase
        if not is_next and not (is_in_phrase and self.setting and setting[:2] == self.setting[:2]):
            if self.setting and setting.tempo != self.setting.tempo:
                if len(self._followers) >= _MOST_FOLLOWERS:
                    self._followers.clear()
                self._followers[block] = max(end, self._followers.get(block, end))
            return False
        time = Fraction(0) if self._is_first else start  # the first event heads any silence too
        self.setting, self._phrase = setting, passage and passage.phrase
        tempo, metre, key = setting.tempo, setting.metre, setting.key
        if passage:
            tempo *= passage.pace
            metre = None if passage.is_upbeat and not self._is_first else metre or passage.metre
            key = passage.key if not key or key == Key(passage.key.sharps) else key
        for field, value in zip(_CHANGES, (tempo, metre, key), strict=True):
            self._change(time, field, value)
        return True

    def _change(self, time: Fraction, field: str, value: Any) -> None:
        if value is not None and value != self._latest[field]:
            self._latest[field] = value
            self.has_changed_tempo |= field == "tempos"
            self.pending.append((time, None, field, value))

    def carry(
        self, start: Fraction, times: list[Fraction], origin: Origin, voice: Hashable, leads: bool
    ) -> None:
        """Take an event's controllers, and its riders at these times."""
        controllers = self._controllers[voice]
        riders = sorted(zip(times, origin.riders, strict=True), key=itemgetter(0))
        # After `skip` or `retro`, what set a controller may not have come.
        early = {r.value[0] for time, r in riders if r.field == "controls" and time <= start}
        for number, value in origin.controllers.items():
            if controllers.get(number) != value and number not in early:
                controllers[number] = value
                self.pending.append((start, voice, "controls", (number, value)))
        for time, (_, field, value) in riders:
            if field == "controls":
                controllers[value[0]] = value[1]
            if field not in (*_CHANGES, "pickup"):
                self.pending.append((time, voice if field in VOICE_FIELDS else None, field, value))
            elif field in _CHANGES and leads and self.setting:
                self._change(
                    time, field, self.setting.tempo * value if field == "tempos" else value
                )
            elif field == "pickup" and self._is_first:
                self.pending.append((time, None, field, None))

    def due(self, until: Fraction | None) -> list[Entry]:
        """Hand over, in order, what happens before a time, or with None, all."""
        due: list[Entry] = []
        entries, self.pending = self.pending, []
        for entry in entries:
            is_due = until is None or entry[0] < until or entry[2] == "pickup"
            (due if is_due else self.pending).append(entry)
        return sorted(due, key=itemgetter(0))

    def completed(
        self, score: Score, voices: Sequence[Hashable], due: list[tuple[Any, ...]]
    ) -> Score:
        """Add to a Score at the opening tempo what is due, by its ticks, and count its beats."""
        maps = {field: {0: value} for field, value in self._opening.items()}
        marks: defaultdict[tuple[Hashable, str], list[Any]] = defaultdict(list)
        fields: dict[str, Any] = {}
        for tick, voice, field, value in due:
            if field in maps:
                self._opening[field] = maps[field][tick] = value
            elif field == "pickup":
                fields[field] = tick
            elif (mark := _KINDS[field](tick, *value)) not in marks[voice, field][-1:]:
                marks[voice, field].append(mark)
        parts = dict(zip(voices, score.voices, strict=True))
        for (voice, field), items in marks.items():
            if voice is None:
                fields[field] = tuple(items)
            elif voice in parts:
                parts[voice] = parts[voice]._replace(**{VOICE_FIELDS[field]: tuple(items)})
        for field in ("metres", "keys"):
            fields[_CHANGES[field]] = opening = maps[field][0]
            fields[field] = changes_from(opening, maps[field])
        score = score._replace(voices=tuple(parts.values()), **fields)
        is_steady = list(maps["tempos"].values()) == [score.tempo]
        return score if is_steady else unfold(score, maps["tempos"])

    @property
    def has_changed(self) -> bool:
        """Whether the next Score opens otherwise than the first event said."""
        return tuple(self._opening.values()) != self._heading

    @property
    def is_in_phrase(self) -> bool:
        return self._phrase is not None
