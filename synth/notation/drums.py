"""Where General MIDI's percussion sounds stand on a five-line drum staff, and for how long."""

from itertools import groupby
from typing import NamedTuple

from ..pitch import LETTERS
from .measures import Measures
from .pulse import Pulse
from .sheet import Head
from .tones import Tone, in_order


class Drum(NamedTuple):
    name: str
    step: int  # as under a treble clef
    notehead: str  # `normal`, `x`, `circle-x`, `diamond` or `triangle`


FEET = (35, 36, 44)
_FIRST = 35
_KIT = """
    acoustic_bass_drum E4, bass_drum F4, side_stick C5 x, acoustic_snare C5,
    hand_clap C5 triangle, electric_snare C5 diamond, low_floor_tom G4, closed_hi_hat G5 x,
    high_floor_tom A4, pedal_hi_hat D4 x, low_tom B4, open_hi_hat G5 circle-x, low_mid_tom D5,
    high_mid_tom E5, crash_cymbal A5 x, high_tom F5, ride_cymbal F5 x, chinese_cymbal B5 circle-x,
    ride_bell F5 diamond, tambourine B4 x, splash_cymbal A5 diamond, cowbell E5 triangle,
    crash_cymbal_b B5 x, vibraslap G4 diamond, ride_cymbal_b E5 x, high_bongo E5 diamond,
    low_bongo D5 diamond, mute_high_conga B4 circle-x, open_high_conga B4 diamond,
    low_conga A4 diamond, high_timbale D5 circle-x, low_timbale C5 circle-x,
    high_agogo G5 triangle, low_agogo F5 triangle, cabasa A4 x, maracas G4 x,
    short_whistle B5 triangle, long_whistle B5 diamond, short_guiro F4 x, long_guiro F4 circle-x,
    claves D5 x, high_wood_block D5 triangle, low_wood_block B4 triangle, mute_cuica E4 x,
    open_cuica E4 circle-x, mute_triangle A5 circle-x, open_triangle A5 triangle
"""


def _drum(name: str, place: str, notehead: str = "normal") -> Drum:
    return Drum(name.replace("_", " "), LETTERS.index(place[0]) + 7 * int(place[1]), notehead)


_DRUMS = {pitch: _drum(*row.split()) for pitch, row in enumerate(_KIT.split(","), _FIRST)}


def drum(pitch: int) -> Drum:
    return _DRUMS.get(pitch) or _drum(f"percussion_{pitch}", "A4", "triangle")


def drum_head(pitch: int) -> Head:
    return Head(pitch, drum(pitch).step)


def strokes(tones: list[Tone], measures: Measures) -> list[Tone]:
    """Make lines of chords that never overlap: one, or two if hands and feet strike together.

    A stroke has no length to be heard, so it is written up to the next, or to the end of its beat.
    """
    kicks = {tone.start for tone in tones if tone.pitch in FEET}
    apart = FEET if any(tone.start in kicks and tone.pitch not in FEET for tone in tones) else ()
    result = []
    for line in (0, 1):
        own = (tone for tone in tones if (tone.pitch in apart) == line)
        chords = [list(group) for _, group in groupby(own, lambda tone: tone.start)]
        for index, chord in enumerate(chords, 1):
            start, measure = chord[0].start, measures.at(chord[0].start)
            beat_end = Pulse.of_metre(measure.metre).beat_end(start - measure.origin)
            end = max(measure.origin + min(beat_end, measure.end), *(tone.end for tone in chord))
            end = min(end, chords[index][0].start) if index < len(chords) else end
            result += [tone._replace(end=end, line=line) for tone in chord]
    return in_order(result)
