"""Round what Motif cannot say exactly, and name what it cannot say at all."""

from collections.abc import Iterator
from fractions import Fraction
from math import gcd, lcm

from ....synth.arrange import changes_from, rescaled
from ....synth.errors import plural
from ....synth.midi.general_midi import program_title
from ....synth.score import BEND, Score, Voice
from ..marks import PLAIN
from .chords import written_end

_MOST_ODD_TIMES = 2  # in a voice that is still written exactly
_FINEST = 10_000  # division of a quarter note that is ever written
_SIXTEENTHS = 4
_DIVISIONS = {odd << n for odd in range(1, 16, 2) for n in range(9) if odd << n <= 64 or odd == 1}


def fitted(score: Score) -> tuple[Score, list[str]]:
    """Return a Score that Motif can give, and what was rounded to get it."""
    rounded = []
    if played := [index for index, v in enumerate(score.voices) if _is_played(v, score.resolution)]:
        score = _on_the_grid(score, played)
        rounded.append(f"the rhythm of {plural(len(played), 'voice')}")
    if not score.length:
        score = score._replace(length=score.end or score.resolution)
        rounded.append("the length, which was 0")
    exact = score.tempo_map().tempos
    score = rescaled(score, lcm(score.resolution, _SIXTEENTHS))
    step = score.resolution // _SIXTEENTHS

    def near(tick: int) -> int:
        return tick if _is_plain(tick, score.resolution) else (tick + step // 2) // step * step

    tempos = {near(t): Fraction(max(1, round(bpm))) for t, bpm in score.tempo_map().tempos.items()}
    keys = {near(tick): key.written for tick, key in score.key_map().items()}
    # A MIDI file holds a whole tempo only to the nearest microsecond for a beat.
    if uneven := [
        bpm for bpm in exact.values() if abs(60 / bpm - Fraction(60, max(1, round(bpm)))) > 1e-6
    ]:
        rounded.append(plural(len(uneven), "tempo") if score.tempos else "the tempo")
    if any(near(tick) != tick for tick, _ in (*score.tempos, *score.keys)):
        rounded.append("the times of changes")
    if any(note.style.bend for voice in score.voices for note in voice.notes if note.style):
        rounded.append("microtones")
    return score._replace(
        tempo=tempos[0],
        tempos=changes_from(tempos[0], tempos),
        key=keys[0],
        keys=changes_from(keys[0], keys),
    ), rounded


def _is_plain(tick: int, resolution: int) -> bool:
    return resolution // gcd(tick, resolution) <= 16


def _is_played(voice: Voice, resolution: int) -> bool:
    times = {time for note in voice.notes for time in (note.start, written_end(note))}
    divisions = (resolution // gcd(time, resolution) for time in times)
    odd = [division for division in divisions if division not in _DIVISIONS]
    return len(odd) > _MOST_ODD_TIMES or max(odd, default=0) > _FINEST


def _on_the_grid(score: Score, played: list[int]) -> Score:
    from ....synth.notation.quantise import quantised

    tidy = quantised(score._replace(voices=tuple(score.voices[index] for index in played)))
    resolution = lcm(score.resolution, tidy.resolution)
    score, tidy = rescaled(score, resolution), rescaled(tidy, resolution)
    voices = dict(enumerate(score.voices)) | dict(zip(played, tidy.voices, strict=True))
    length = score.length if _is_plain(score.length, resolution) else tidy.length
    return score._replace(voices=tuple(voices.values()), length=length)


def left_out(score: Score) -> Iterator[str]:
    voices = [voice for voice in score.voices if voice.notes]
    notes = [note for voice in voices for note in voice.notes]
    numbers = {control.number for voice in voices for control in voice.controls}
    facts = {
        "lyrics": any(note.written.lyrics for note in notes),
        "the signs of grace notes": any(note.written.grace for note in notes),
        "pitch bends": BEND in numbers,
        "the pedal": 64 in numbers,
        "controllers": numbers - {BEND, 64},
        "pan": any((note.style or PLAIN).pan is not None for note in notes),
        "banks and kits": any(any(voice.bank or ()) or voice.kit for voice in voices),
        "channels": any(voice.channel is not None for voice in voices),
        "the names of voices": any(v.name != program_title(v.program) for v in voices),
        "markers": score.markers,
        "numerals": score.numerals,
        "other MIDI events": score.events or any(voice.events for voice in voices),
    }
    return (fact for fact, is_there in facts.items() if is_there)
