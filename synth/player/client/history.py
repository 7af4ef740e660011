"""What the live player has played in the last hour, packed small, for `:capture`."""

import math
import pickle
import time
import zlib
from collections import deque
from collections.abc import Hashable, Iterator
from fractions import Fraction
from threading import Lock

from ...clocks.clock import USUAL_TEMPO
from ..events import ControlChange, Event, Lead, Mark, Parts, Step, Stop
from ..limits import CAPTURE_SECONDS
from ..transcript import Transcript

_BLOCK_BYTES = 1 << 18
_MOST_BYTES = 32 << 20  # packed; only music of hundreds of notes a second comes to this in an hour
_FINEST = 10_080  # parts of a beat; a position that needs more is the chance moment of a keystroke
_ROUNDED = 960
_NEW_PLAYER = b""


def _plain(position: Fraction) -> Fraction:
    if position.denominator <= _FINEST:
        return position
    return Fraction(round(position * _ROUNDED), _ROUNDED)


def _subject(event: Event) -> Hashable:
    """Return what an event settles until further notice, if anything."""
    match event:
        case Lead():
            return Lead
        case Mark("tempos" | "metres" | "keys" as field):
            return field
        case ControlChange(part, number):
            return part.key, number
    return None


class History:
    """It is given the pickled steps of each report, and unpickles them only when it must."""

    def __init__(self) -> None:
        self._lock = Lock()
        self._blocks: deque[tuple[float, bytes]] = deque()
        self._latest: list[bytes] = []
        self._packed_bytes = self._latest_bytes = 0
        self._forgotten = _Unpacker()
        self._standing: dict[Hashable, Step] = {
            "tempos": Step(0.0, Fraction(0), [Mark("tempos", USUAL_TEMPO)])
        }

    def add(self, steps: bytes) -> None:
        with self._lock:
            self._latest.append(steps)
            self._latest_bytes += len(steps)
            if self._latest_bytes > _BLOCK_BYTES:
                self._pack()

    def restart(self) -> None:
        """Another player, with a count of its own, has taken over."""
        self.add(_NEW_PLAYER)

    def transcript(self, now: Fraction) -> tuple[Transcript, Fraction]:
        """Return it all, with the player's position `now` as it is counted there."""
        with self._lock:
            blocks, latest = [block for _, block in self._blocks], list(self._latest)
            standing, unpacker = list(self._standing.values()), self._forgotten.copy()
        transcript = Transcript()
        for step in standing:
            transcript.take(step)
        for reports in (*map(_unpacked, blocks), latest):
            for step in unpacker.steps(reports):
                transcript.take(step)
        return transcript, unpacker.counted(now)

    def _pack(self) -> None:
        now, block = time.monotonic(), zlib.compress(pickle.dumps(self._latest))
        self._blocks.append((now, block))
        self._packed_bytes += len(block)
        self._latest, self._latest_bytes = [], 0
        while self._blocks[0][0] < now - CAPTURE_SECONDS or self._packed_bytes > _MOST_BYTES:
            _, block = self._blocks.popleft()
            self._packed_bytes -= len(block)
            for step in self._forgotten.steps(_unpacked(block)):
                self._keep_standing(step)

    def _keep_standing(self, step: Step) -> None:
        for event in step.events:
            if subject := _subject(event):
                self._standing.pop(subject, None)
                self._standing[subject] = step._replace(events=[event])
            elif isinstance(event, Parts) and not event.parts:
                self._standing = {
                    subject: old
                    for subject, old in self._standing.items()
                    if not isinstance(control := old.events[0], ControlChange)
                    or control.part.key[0] != event.owner
                }


def _unpacked(block: bytes) -> list[bytes]:
    reports: list[bytes] = pickle.loads(zlib.decompress(block))
    return reports


class _Unpacker:
    """Joins the counts of one player after another."""

    def __init__(self, shift: int | None = None, last: Fraction = Fraction(0)) -> None:
        self._shift, self._last = shift, last

    def copy(self) -> "_Unpacker":
        return _Unpacker(self._shift, self._last)

    def counted(self, position: Fraction) -> Fraction:
        if self._shift is None:
            self._shift = math.ceil(self._last) - math.floor(position)
        return _plain(position + self._shift)

    def steps(self, reports: list[bytes]) -> Iterator[Step]:
        for report in reports:
            if report == _NEW_PLAYER:
                self._shift = None
                yield Step(0.0, self._last, [Stop()])
                continue
            for step in pickle.loads(report):
                self._last = max(self._last, self.counted(step.position))
                events = [
                    e._replace(downbeat=self.counted(e.downbeat)) if isinstance(e, Lead) else e
                    for e in step.events
                ]
                yield Step(0.0, self._last, events)
