"""Write a Score as an ABC 2.1 tune that abcm2ps prints and abc2midi plays."""

from collections.abc import Iterator
from typing import NamedTuple

from ...midi.constants import MELODIC_CHANNELS, PERCUSSION_CHANNEL
from ...notation.drums import drum, drum_head
from ...notation.layout import lay_out
from ...notation.sheet import Conventions, Part, Staff
from ...score import Score
from .. import Options
from .body import Body
from .page import page
from .symbols import clef_field, drum_key, escaped, key_field, letter, quoted, tempo_field

# abc2midi cannot play a tuplet inside another, and programs disagree about octave clefs.
_CONVENTIONS = Conventions(nested_tuplets=False, octave_signs=False, tempos_within_notes=False)
_NOTEHEADS = {"x": "^", "circle-x": "_"}  # on a drum staff, accidentals choose the notehead


class _Voice(NamedTuple):
    label: int
    part: Part
    staff: Staff
    number: int  # on its staff


def encode(score: Score, options: Options | None = None) -> bytes:
    conventions = _CONVENTIONS._replace(hymn=bool(options and options.hymn))
    title, (opening, *_), parts = sheet = lay_out(score, conventions)
    voices: list[_Voice] = []
    groups = []
    for part in parts:
        staves = []
        for staff in part.staves:
            added = [_Voice(len(voices) + n + 1, part, staff, n) for n in range(staff.voice_count)]
            labels = " ".join(str(voice.label) for voice in added)
            staves.append(f"({labels})" if len(added) > 1 else labels)
            voices += added
        groups.append(f"{{{' | '.join(staves)}}}" if len(staves) > 1 else staves[0])
    scale, systems = page(sheet)
    lines = [
        "%abc-2.1",
        "X:1",
        f"T:{escaped(title)}",
        "M:{}/{}".format(*opening.metre),
        "L:1/8",
        f"Q:{tempo_field(opening.tempos[0][1])}",
        "%%score " + ("[{}]" if sheet.bracketed else "{}").format(" ".join(groups)),
        "%%measurenb 0",
        f"%%scale {scale:.2f}",
        *map(_drum_map, sorted({pitch for part in parts for pitch in part.drums})),
        *map(_declaration, voices),
        f"K:{key_field(opening.key)}",
    ]
    # abc2midi doubles a note with a fermata, so voices would drift unless all have the same.
    apart = len(set(map(_fermatas, voices))) > 1
    for voice, channel in zip(voices, _channels(voices), strict=True):
        lines += [f"V:{voice.label}", f"%%MIDI channel {channel + 1}", "%%MIDI chordattack 0"]
        if voice.part.drums:
            lines += ["%%voicemap kit", "K:none"]
        else:
            lines.append(f"%%MIDI program {voice.part.program}")
        body = Body(sheet, voice.staff, voice.number, bool(voice.part.drums), apart)
        lines += body.lines(systems)
    return "\n".join([*lines, ""]).encode()


def _fermatas(voice: _Voice) -> tuple[tuple[int, int, int], ...]:
    return tuple(
        (index, entry.slot.start, entry.slot.length)
        for index, bar in enumerate(voice.staff.bars)
        for entry in bar.get(voice.number, ())
        if entry.marks.fermata
    )


def _declaration(voice: _Voice) -> str:
    words = [f"V:{voice.label}", clef_field(voice.staff.clefs[0])]
    if not voice.number and voice.staff is voice.part.staves[0]:
        words.append(f"name={quoted(voice.part.name)}")
        if voice.part.short_name:
            words.append(f"subname={quoted(voice.part.short_name)}")
    return " ".join(words)


def _channels(voices: list[_Voice]) -> Iterator[int]:
    """Yield a channel for each voice, or if there are too many voices for each program."""
    crowded = sum(not voice.part.drums for voice in voices) > MELODIC_CHANNELS
    taken: dict[int, int] = {}
    for voice in voices:
        if voice.part.drums:
            yield PERCUSSION_CHANNEL
        else:
            index = taken.setdefault(voice.part.program if crowded else voice.label, len(taken))
            index %= MELODIC_CHANNELS
            yield index + (index >= PERCUSSION_CHANNEL)


def _drum_map(pitch: int) -> str:
    notehead = _NOTEHEADS.get(drum(pitch).notehead, "")
    return f"%%map kit {drum_key(pitch)} print={notehead}{letter(drum_head(pitch).step)}"
