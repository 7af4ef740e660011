"""Small MusicXML and ABC files, and a Score's notes in a form that is easy to compare."""

from fractions import Fraction
from importlib.util import find_spec
from pathlib import Path

from tutti.synth.formats.readers import read_music
from tutti.synth.pitch import octave, spelling_name

CORPUS = Path(find_spec("music21").origin).parent / "corpus"


def abc(body, header="M:4/4\nL:1/4\nK:C"):
    return read_music(f"X:1\n{header}\n{body}\n".encode(), "a.abc")


def note(name, duration=1, inside="", before=""):
    """Write a note such as `F#4`, or the rest `r`. A duration of 0 makes a grace note."""
    alter = name.count("#") - name.count("b")
    pitch = (
        f"<pitch><step>{name[0]}</step><alter>{alter}</alter><octave>{name[-1]}</octave></pitch>"
    )
    length = f"<duration>{duration}</duration>" if duration else ""
    sound = "<rest/>" if name == "r" else pitch
    return f"<note>{'' if duration else '<grace/>'}{before}{sound}{length}{inside}</note>"


def direction(mark, after=""):
    return f"<direction><direction-type>{mark}</direction-type>{after}</direction>"


def document(*parts, listing="<part-name>Part</part-name>", beats=4, divisions=1):
    """Write a score of parts, each a list of the contents of its measures."""
    time = f"<time><beats>{beats}</beats><beat-type>4</beat-type></time>"
    opening = f"<attributes><divisions>{divisions}</divisions>{time}</attributes>"
    listed = "".join(f'<score-part id="P{n}">{listing}</score-part>' for n in range(len(parts)))
    music = "".join(
        f'<part id="P{n}"><measure>{opening}{"</measure><measure>".join(bars)}</measure></part>'
        for n, bars in enumerate(parts)
    )
    return f"<score-partwise><part-list>{listed}</part-list>{music}</score-partwise>"


def musicxml(*parts, **settings):
    return read_music(document(*parts, **settings).encode(), "a.musicxml")


def in_order(score):
    return sorted((note for voice in score.voices for note in voice.notes), key=lambda n: n[:3:2])


def names(score):
    """Return the notes as they are spelled, such as `C4 F#4`."""
    notes = in_order(score)
    return " ".join(f"{spelling_name(n.spelling)}{octave(n.pitch, n.spelling)}" for n in notes)


def letters(score):
    return "".join(name[0] for name in names(score).split())


def rhythm(score):
    """Return each note's start and duration in quarter notes, such as `0+1 1+1/2`."""
    return " ".join(
        f"{Fraction(note.start, score.resolution)}+{Fraction(note.duration, score.resolution)}"
        for note in in_order(score)
    )


def in_quarters(score, pairs):
    return [(Fraction(tick, score.resolution), value) for tick, value in pairs]
