"""Lyrics and fermatas, between a MIDI file's events and the notes that they belong to.

Where writing a text anew would not give the same bytes at the same tick, its event is kept too.
"""

import re
from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import accumulate, dropwhile, pairwise
from operator import itemgetter
from typing import Any

from ...midi.constants import LYRIC, MARKER
from ...score import PERCUSSION, UNWRITTEN, Event, Note, Score, Voice
from .meta import kind_of, spaced_text_of, text_event
from .tracks import content

FERMATA = "fermata"
NUMERAL = "harmony: "  # opens the text event of a numeral
KARAOKE = (b"@K", b"@L", b"@T")  # open the headings of a file whose words are text events

_NEAR = 4  # a syllable belongs to a note within a quarter note over this


def _marked(note: Note, **changes: Any) -> Note:
    return note._replace(written=note.written._replace(**changes))


def _nearest(ticks: Sequence[int], tick: int) -> int:
    index = bisect_left(ticks, tick)
    return min(ticks[max(0, index - 1) : index + 1], key=lambda other: abs(other - tick))


def karaoke_words(texts: Sequence[Event]) -> list[Event]:
    """Return a track's text from its first sung line on. A slash or backslash opens a line."""
    sung = dropwhile(lambda event: not content(event.data).startswith((b"/", b"\\")), texts)
    return [event for event in sung if not content(event.data).startswith(b"@")]


def _syllables(events: Sequence[Event]) -> Iterator[str]:
    """Where a file ends its words with spaces, give a hyphen to each syllable that has none."""
    texts = [re.sub(r"^[/\\]", " ", spaced_text_of(event.data)) for event in events]
    raw = [content(event.data) for event in events]
    is_spaced = any(data.strip() and data != data.strip(b" ") for data in raw)
    for text, following in pairwise([*texts, " "]):
        goes_on = is_spaced and text[-1:].isalpha() and following[:1].isalpha()
        yield text.strip() + "-" * goes_on


def sing(voices: list[Voice], among: Sequence[int], events: Sequence[Event], quarter: int) -> None:
    """Give a track's lyrics to the player, among the voices at these indices, that fits best."""
    players: dict[object, dict[int, tuple[int, int]]] = defaultdict(dict)  # onset -> its top note
    for index in among:
        voice = voices[index]
        rising = sorted(enumerate(voice.notes), key=lambda pair: pair[1].pitch)
        players[voice.track, voice.channel] |= {n.start: (index, place) for place, n in rising}
    ticks = {event.time for event in events}

    def fit(tops: dict[int, tuple[int, int]]) -> tuple[bool, float]:
        is_tuned = voices[next(iter(tops.values()))[0]].program != PERCUSSION
        return is_tuned, len(tops.keys() & ticks) ** 2 / len(tops)

    tops = max(players.values(), key=fit)
    onsets = sorted(tops)
    verses: dict[int, list[str]] = defaultdict(list)
    sung: dict[int, list[Event]] = defaultdict(list)
    last = None
    for event, syllable in zip(events, _syllables(events), strict=True):
        onset = _nearest(onsets, event.time)
        sung[tops[onset][0]].append(event)
        if abs(onset - event.time) * _NEAR > quarter or (content(event.data) and not syllable):
            continue
        if verses[onset] and event.time != last:
            before = verses[onset].pop()
            syllable = before[:-1] + syllable if before.endswith("-") else f"{before} {syllable}"
        verses[onset].append(syllable.strip())
        last = event.time
    notes = {index: list(voices[index].notes) for index in sung}
    for onset, lyrics in verses.items():
        index, place = tops[onset]
        if any(lyrics):
            note = notes[index][place]
            notes[index][place] = _marked(note, lyrics=(*note.written.lyrics, *lyrics))
    for index, own in sung.items():
        voice = voices[index]._replace(notes=tuple(notes[index]))
        if kind_of(own[0].data) == LYRIC and list(lyric_events(voice, quarter)) != own:
            voice = voice._replace(events=tuple(sorted((*voice.events, *own), key=itemgetter(0))))
        voices[index] = voice


def lyric_events(voice: Voice, quarter: int) -> Iterator[Event]:
    """Yield an event for each verse of each note, unless the voice has kept its file's own."""
    kept = [event.time for event in voice.events if kind_of(event.data) == LYRIC]
    for note in voice.notes:
        if note.written is UNWRITTEN or not note.written.lyrics:
            continue
        if not kept or abs(_nearest(kept, note.start) - note.start) * _NEAR > quarter:
            yield from (Event(note.start, text_event(LYRIC, s)) for s in note.written.lyrics)


def _under_fermatas(notes: Sequence[Note], ticks: Sequence[int]) -> dict[int, range]:
    """Return, for each tick at which the last notes to start still sound, their indices."""
    starts = [note.start for note in notes]
    reach = list(accumulate((note.start + note.duration for note in notes), max))
    found = {}
    for tick in ticks:
        if (stop := bisect_right(starts, tick)) and reach[stop - 1] > tick:
            found[tick] = range(bisect_left(starts, starts[stop - 1]), stop)
    return found


def hold(voices: list[Voice], among: Sequence[int], ticks: Sequence[int]) -> set[int]:
    """Put fermatas on these voices' notes at these ticks. Return the ticks that found a note."""
    used: set[int] = set()
    for index in among:
        voice = voices[index]
        if found := _under_fermatas(voice.notes, ticks):
            held = set[int]().union(*set(found.values()))
            notes = (
                _marked(n, fermata=True) if i in held else n for i, n in enumerate(voice.notes)
            )
            voices[index] = voice._replace(notes=tuple(notes))
            used |= found.keys()
    return used


def fermata_events(score: Score) -> Iterator[tuple[int | None, Event]]:
    """Yield each marker with the index of its voice, or None if it is for all that sound."""
    marker = text_event(MARKER, FERMATA)
    held = [{note.start for note in v.notes if note.written.fermata} for v in score.voices]
    ticks = sorted(set[int]().union(*held))
    if not ticks:
        return
    sounding = [_under_fermatas(voice.notes, ticks) for voice in score.voices]
    for tick in ticks:
        holders = [index for index, own in enumerate(held) if tick in own]
        for_all = len(holders) == sum(tick in found for found in sounding)
        yield from ((index, Event(tick, marker)) for index in ([None] if for_all else holders))
