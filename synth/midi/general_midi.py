"""General MIDI facts: the names of programs, drums and pitches."""

import re

from ..errors import TuttiError, quote, suggest
from ..score import PERCUSSION

_NAMES = """
    acoustic_grand_piano bright_acoustic_piano electric_grand_piano honky_tonk_piano
    electric_piano_1 electric_piano_2 harpsichord clavi celesta glockenspiel music_box
    vibraphone marimba xylophone tubular_bells dulcimer drawbar_organ percussive_organ
    rock_organ church_organ reed_organ accordion harmonica tango_accordion acoustic_guitar_nylon
    acoustic_guitar_steel electric_guitar_jazz electric_guitar_clean electric_guitar_muted
    overdriven_guitar distortion_guitar guitar_harmonics acoustic_bass electric_bass_finger
    electric_bass_pick fretless_bass slap_bass_1 slap_bass_2 synth_bass_1 synth_bass_2 violin
    viola cello contrabass tremolo_strings pizzicato_strings orchestral_harp timpani
    string_ensemble_1 string_ensemble_2 synth_strings_1 synth_strings_2 choir_aahs voice_oohs
    synth_voice orchestra_hit trumpet trombone tuba muted_trumpet french_horn brass_section
    synth_brass_1 synth_brass_2 soprano_sax alto_sax tenor_sax baritone_sax oboe english_horn
    bassoon clarinet piccolo flute recorder pan_flute blown_bottle shakuhachi whistle ocarina
    lead_1_square lead_2_sawtooth lead_3_calliope lead_4_chiff lead_5_charang lead_6_voice
    lead_7_fifths lead_8_bass_lead pad_1_new_age pad_2_warm pad_3_polysynth pad_4_choir
    pad_5_bowed pad_6_metallic pad_7_halo pad_8_sweep fx_1_rain fx_2_soundtrack fx_3_crystal
    fx_4_atmosphere fx_5_brightness fx_6_goblins fx_7_echoes fx_8_sci_fi sitar banjo shamisen
    koto kalimba bag_pipe fiddle shanai tinkle_bell agogo steel_drums woodblock taiko_drum
    melodic_tom synth_drum reverse_cymbal guitar_fret_noise breath_noise seashore bird_tweet
    telephone_ring helicopter applause gunshot
"""
PROGRAM_NAMES = tuple(_NAMES.split())
INSTRUMENTS = {name: program for program, name in enumerate(PROGRAM_NAMES)} | {
    "piano": 0,
    "clavinet": 7,
}
# Each drum's short name, with its key and what it is.
DRUMS = {
    "bd": (36, "bass drum"),
    "sn": (38, "snare drum"),
    "hh": (42, "closed hi-hat"),
    "oh": (46, "open hi-hat"),
    "cp": (39, "hand clap"),
    "rim": (37, "side stick"),
    "lt": (45, "low tom"),
    "mt": (47, "middle tom"),
    "ht": (50, "high tom"),
    "crash": (49, "crash cymbal"),
    "ride": (51, "ride cymbal"),
    "cowbell": (56, "cowbell"),
}
PITCH_CLASSES = ("C", "C#", "D", "D#", "E", "F", "F#", "G", "G#", "A", "A#", "B")


def _folded(name: str) -> str:
    return "".join(filter(str.isalnum, name.lower()))


_BY_FOLDED_NAME = {_folded(name): program for name, program in INSTRUMENTS.items()}
_BY_FOLDED_NAME["drums"] = PERCUSSION


def find_program(instrument: str) -> int:
    """Return the program, from 0, for a name in any spelling or a number counted from 1."""
    if instrument.isascii() and instrument.isdigit():
        number = instrument.lstrip("0")
        if not 1 <= len(number) <= 3 or int(number) > 128:
            raise TuttiError(f"an instrument number is from 1 to 128, not {quote(instrument)}")
        return int(number) - 1
    if _folded(instrument) not in _BY_FOLDED_NAME:
        raise TuttiError(f"no instrument is called {quote(instrument)}", _advice(instrument))
    return _BY_FOLDED_NAME[_folded(instrument)]


def _advice(instrument: str) -> str | None:
    """List the instruments that have these words in their names, or else offer the nearest."""
    known = [*INSTRUMENTS, "drums"]
    words = _stems(instrument.lower().replace("saxophone", "sax"))
    family = [name for name in known if words and words <= _stems(name)]
    if len(family) > 1:
        return f"there are {', '.join(map(quote, family))}"
    return f"did you mean {quote(family[0])}?" if family else suggest(instrument, known)


def _stems(name: str) -> set[str]:
    return {word.removesuffix("s") for word in re.findall("[a-z]+", name)}


def program_name(program: int) -> str:
    """Return a program's name as one word, such as `french_horn`."""
    if program == PERCUSSION:
        return "drums"
    return PROGRAM_NAMES[program] if program else "piano"


def program_title(program: int) -> str:
    """Return a program's name as a staff or track shows it, such as `French Horn`."""
    return program_name(program).replace("_", " ").title()


def pitch_name(pitch: int) -> str:
    """Name a MIDI pitch with sharps: 60 is `C4`."""
    return f"{PITCH_CLASSES[pitch % 12]}{pitch // 12 - 1}"
