"""Play a written piece out as a Score."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from fractions import Fraction
from math import lcm
from operator import itemgetter
from typing import Any

from ...arrange import changes_from
from ...errors import TuttiError, quote
from ...limits import check_bars, check_division, check_notes
from ...midi.general_midi import program_title
from ...score import PERCUSSION, Key, Metre, Score, Text, Voice
from .barring import barring
from .piece import ZERO, Bar, Change, Kind, Part, Piece
from .repeats import playing_order
from .voices import GRACE, ticks, voices_of

Played = list[tuple[int, Bar]]  # each with its tick
Timeline = list[tuple[int, Change]]

_LASTING = ("tempo", "key", "level")  # what a jump takes up again as it stood there


def to_score(piece: Piece, name: str) -> tuple[Score, tuple[str, ...]]:
    """Return the Score, and the one notice of what it leaves out."""
    _drop_unplayable(piece)
    resolution = _resolution(piece.parts)
    played, bars = _play(piece, resolution)
    timelines = {part: _timeline(part, played[part], resolution) for part in piece.parts}
    voices = {
        part: list(voices_of(part, played[part], timelines[part], resolution))
        for part in piece.parts
    }
    last_starts = (voice.notes[-1].start for own in voices.values() for voice in own)
    length = max([sum(size for size, _ in bars), *last_starts])  # a note may overflow its bar

    def values(kind: Kind, timeline: Timeline) -> dict[int, Any]:
        return {t: c.value for t, c in timeline if c.kind == kind and t < max(1, length)}

    def texts(kind: Kind) -> tuple[Text, ...]:
        found = ((t, c.value) for each in timelines.values() for t, c in each if c.kind == kind)
        return tuple(Text(*pair) for pair in sorted(dict.fromkeys(found), key=itemgetter(0)))

    tempos: dict[int, Fraction] = {}
    for timeline in reversed(timelines.values()):
        tempos |= values("tempo", timeline)
    keys = values("key", timelines[min(piece.parts, key=_doubt_of_key)])
    pickup, metres = barring(bars, resolution)
    if tempos and min(tempos) <= pickup:  # the first mark often stands over the first full bar
        tempos[0] = tempos[min(tempos)]
    tempo, key = tempos.get(0, Score().tempo), keys.get(0, Key())
    score = Score(
        tuple(_named(voices)),
        length,
        resolution,
        tempo,
        metres.pop(0),
        key,
        piece.title,
        tempos=changes_from(tempo, tempos),
        metres=tuple(metres.items()),
        keys=changes_from(key, keys),
        pickup=pickup,
        markers=texts("marker"),
        numerals=texts("numeral"),
    )
    notice = f"left out of {quote(name, 200)}: {', '.join(sorted(piece.left_out))}"
    return score, (notice,) if piece.left_out else ()


def unreadable(name: str, error: TuttiError) -> TuttiError:
    return type(error)(f"cannot read {quote(name, 200)}: {error.message}", error.hint)


def _doubt_of_key(part: Part) -> tuple[bool, bool, bool]:
    """Horns and drums often have no signature at all, so any other part knows the key better."""
    has_key = any(change.kind == "key" for bar in part.bars for change in bar.changes)
    is_pitched = any(tone.program != PERCUSSION for bar in part.bars for tone in bar.tones)
    return not has_key, not is_pitched, part.transposes


def _drop_unplayable(piece: Piece) -> None:
    for part in piece.parts:
        for bar in part.bars:
            if not all(0 <= tone.pitch <= 127 for tone in bar.tones):
                bar.tones = [tone for tone in bar.tones if 0 <= tone.pitch <= 127]
                piece.left_out.add("notes beyond MIDI's range")


def _resolution(parts: Sequence[Part]) -> int:
    denominators = set()
    for bar in (bar for part in parts for bar in part.bars):
        denominators.add(bar.length.denominator)
        denominators.update(change.start.denominator for change in bar.changes)
        for tone in bar.tones:
            length = 4 * GRACE.denominator if tone.grace else tone.length.denominator
            denominators.update((tone.start.denominator, length))
    resolution = 1
    for denominator in denominators:
        check_division(resolution := lcm(resolution, denominator))
    tones = (tone for part in parts for bar in part.bars for tone in bar.tones)
    return 2 * resolution if any("staccato" in tone.marks for tone in tones) else resolution


def _play(
    piece: Piece, resolution: int
) -> tuple[dict[Part, Played], list[tuple[int, Metre | None]]]:
    """Return each part's bars as they are played, and the length and metre of the piece's."""
    written: dict[int, dict[Part, list[Bar]]] = defaultdict(lambda: defaultdict(list))
    for part in piece.parts:
        for bar in part.bars:
            written[bar.section][part].append(bar)
    played: dict[Part, Played] = {part: [] for part in piece.parts}
    longest_bars: list[tuple[int, Metre | None]] = []
    start = size = 0
    for section in piece.sections:
        end, longest = start, []
        for part, bars in written[section].items():
            order = [bars[i] for i in playing_order([bar.signs for bar in bars], piece.left_out)]
            check_notes(size := size + sum(1 + len(b.tones) + len(b.changes) for b in order))
            tick = start
            for bar in order:
                played[part].append((tick, bar))
                tick += ticks(bar.length, resolution)
            if tick > end:
                end, longest = tick, order
        longest_bars += [
            (ticks(bar.length, resolution), bar.metre) for bar in longest if bar.length
        ]
        check_bars(len(longest_bars))
        start = end
    return played, longest_bars


def _timeline(part: Part, played: Played, resolution: int) -> Timeline:
    in_force: dict[Kind, Change] = {}
    entries: dict[Bar, tuple[Bar | None, dict[Kind, Change]]] = {}
    last = None
    for bar in part.bars:
        entries[bar], last = (last, in_force), bar
        bar.changes.sort(key=itemgetter(0))
        if lasting := {c.kind: c for c in bar.changes if c.kind in _LASTING}:
            in_force = in_force | lasting
    timeline: Timeline = []
    last, opening_tempo = None, None
    for tick, bar in played:
        before, standing = entries[bar]
        if before is not last:
            if opening_tempo:
                standing = {"tempo": opening_tempo, **standing}
            timeline += [(tick, change) for change in standing.values()]
        for change in bar.changes:
            timeline.append((tick + ticks(change.start, resolution), change))
            if change.kind == "tempo" and not opening_tempo:
                is_early = bar in part.bars[:1] or (bar in part.bars[:2] and not change.start)
                opening_tempo = change if is_early else Change(ZERO, "tempo", Score().tempo)
        last = bar
    timeline.sort(key=itemgetter(0))
    return timeline


def _named(voices: dict[Part, list[Voice]]) -> Iterator[Voice]:
    """Name the voices. Parts of one name are numbered, or they would be printed as one."""
    names: dict[Part, str] = {}
    for part, own in voices.items():
        if own:
            head = part.joins or part
            names.setdefault(head, head.name or program_title(own[0].program))
    namesakes, seen = Counter(names.values()), Counter[str]()
    for part, name in names.items():
        if namesakes[name] > 1:
            seen[name] += 1
            names[part] = f"{name} {seen[name]}"
    for part, own in voices.items():
        yield from (voice._replace(name=names[part.joins or part]) for voice in own)
