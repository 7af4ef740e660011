"""A usage line, a meaning and an example for each directive, mark and sign."""

from ...synth.midi.general_midi import DRUMS, INSTRUMENTS
from ...synth.score import LEVELS

ENTRIES = {
    "@key": ("@key TONIC major|minor", "the key of the block", "{@key Eb minor  1 3 5}"),
    "@tempo": ("@tempo BPM", "quarter notes a minute", "c d {@tempo 60  e f}"),
    "@time": ("@time N/D", "a plain note becomes 1/D of a whole note", "{@time 6/8  c d e g*.}"),
    "@instrument": (
        "@instrument NAME|1..128|drums",
        "a General MIDI instrument",
        "{@instrument flute  g a b}",
    ),
    "@play": ("@play NAME|1..128|drums", "the same as @instrument", "{@play marimba  c e g}"),
    "@dynamic": (
        "@dynamic LEVEL[..LEVEL]",
        f"{' '.join(LEVELS)} or 1 to 127; two make a ramp",
        "{@dynamic p..f  c d e f}",
    ),
    "@pickup": ("@pickup UNITS", "an upbeat, such as 1 or 1/2", "{@pickup 1  g | +c b a g |}"),
    "@title": ('@title "TEXT"', "the title of the piece", '{@title "Waltz"  c e g}'),
    "\\accent": ("X\\accent, X^", "strikes every note harder", "c^ d e f"),
    "\\staccato": ("X\\staccato", "halves how long every note sounds", "{c d e}\\staccato"),
    "\\legato": ("X\\legato", "a slur, with every note at its full length", "{c d e}\\legato"),
    "\\fermata": ("X\\fermata", "a pause sign on the last note; timing stays", "c d e*\\fermata"),
    "&": ("X & Y", "ties the notes of one pitch where the two meet", "c* & c d"),
    "%": ("X%N", "repeats, N times in all", "(c d)%4"),
    "|": ("|", "a bar check, which warns if no bar line falls there", "c d e f | g**"),
    "~": ("~", "a rest", "c ~ e"),
}


def explain(word: str) -> str | None:
    spellings = ("\\accent" if word == "^" else word, f"@{word}", f"\\{word}")
    if known := next((spelling for spelling in spellings if spelling in ENTRIES), None):
        usage, meaning, example = ENTRIES[known]
    elif word in DRUMS:
        key, drum = DRUMS[word]
        usage, meaning, example = word, f"the {drum}, on key {key}", f"{word} ~ ({word} {word}^)"
    elif word == "drums":
        usage, meaning, example = " ".join(DRUMS), "the drums", "bd hh sn^ hh"
    elif word in INSTRUMENTS:
        usage, meaning = f"@instrument {word}", f"General MIDI's number {INSTRUMENTS[word] + 1}"
        example = f"{{{usage}  c e g}}"
    elif word in LEVELS:
        usage, meaning = f"@dynamic {word}, X\\{word}", f"velocity {LEVELS[word]}"
        example = f"{{@dynamic {word}  c e g}}"
    else:
        return None
    return f"{usage}   {meaning}\n    motif> {example}"
