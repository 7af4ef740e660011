"""`:as motif`."""

import io
from fractions import Fraction
from pathlib import Path
from random import Random

import music21
import pytest
from hypothesis import given, note, settings
from hypothesis import strategies as st

from tests.support.command import SCORES
from tests.support.scores import scores
from tutti.languages.motif.to_source import print_score
from tutti.shell import Session
from tutti.synth.formats.readers import read_music
from tutti.synth.score import BEND, PERCUSSION, Control, Key, Note, Score, Style, Voice, Written

MIDI_FILES = sorted((Path(music21.__file__).parent / "midi/testPrimitive").glob("*.mid"))


def read(text):
    """Return the music of an expression, whose bar checks must all hold."""
    with Session(port="none", err=(err := io.StringIO())) as session:
        session.run(f":motif phrase = {text}")
        score = session.phrase("phrase")
    assert not err.getvalue()
    return score.unfolded or score


def facts(score):
    def beats(changes):
        return [(Fraction(tick, score.resolution), *value) for tick, *value in changes]

    notes = [
        (*(Fraction(t, score.resolution) for t in n[:2]), n.pitch, n.velocity, voice.program)
        for voice in score.voices
        for n in voice.notes
    ]
    maps = score.tempo_map().tempos, score.metre_map(), score.key_map(), {score.pickup: 0}
    return sorted(notes), score.quarters, score.title, *(beats(each.items()) for each in maps)


def melody(*notes, program=0, controls=(), **fields):
    return Score((Voice("Piano", program, notes, controls),), 1)._replace(**fields)


@pytest.mark.parametrize(
    "text",
    [
        "c",
        "~*",
        "{e d c d | e d c*}",
        "(c d e)",
        "[c e g]*",
        "[-g c e]",
        "{(c. d) c. d' (c d e) | (c d e)* (c* d) ~}",
        "((c d e) f)",
        "+{(e d#) (e d#) (e -b) (d c) | -a}",
        "{@key Eb major  @tempo 90  @time 6/8  e g b a!* b | +c*.}",
        "{@key F# minor  f e# f}",
        "{[db f ab] c## cb b#}",
        "{@instrument flute  c d}",
        "{@instrument piano  c d}",
        "[{e f g a}  -{@instrument cello  c d e f}]",
        "[c** ~]",
        "{c {@tempo 24  d}}",
        "{c d e f | {@key E major  @time 3/4  e f g}}",
        '{@title "A \\"B\\""  @time 3/4  @pickup 1  g | +c b a | g*.\\fermata}',
        "{@pickup 1/2  g' | c d e f & | f* ~*}",
        "{c d e f & | {@tempo 60  f g}}",
        "{c^ d\\staccato e\\p [c e^]}",
        "{{c d e}\\legato f | {g a}\\staccato}",
        "{{@dynamic p..f  c d e f} | {@dynamic 90  g g g}}",
        "{@dynamic pp  c d}",
        "{{[bd hh] hh sn^ (hh oh) |}%3 crash}",
        "{@instrument drums  bd -c}",
    ],
)
def test_what_a_musician_wrote_comes_back(tutti, text):
    assert tutti.script(f":as motif {text}").ok()[1:] == (f"{text}\n", "")


@st.composite
def pieces(draw):
    """Scores with changes at any tick, and with every mark."""
    score = draw(scores(st.integers(1, 400).map(Fraction)).filter(lambda s: s.resolution < 96))
    random = Random(draw(st.integers(0, 2**32)))

    def changes(opening, values):
        ticks = sorted({random.randrange(score.length) for _ in range(random.randrange(4))} - {0})
        return tuple(
            (tick, opening := random.choice([value for value in values if value != opening]))
            for tick in ticks
        )

    def marked(plain):
        accent, level = random.random() < 0.2, random.choice([None, 48, 48, 48, 101])
        gate, slur = Fraction(1, random.choice([1, 1, 2])), random.randrange(5)
        style = Style(0, None, gate, level, accent, slur == 0, slur == 1)
        written = Written(fermata=random.random() < 0.1)
        return Note(*plain[:3], (level or 80) + 16 * accent, style, written)

    voices = [v._replace(notes=tuple(map(marked, v.notes))) for v in score.voices]
    voices[2:] = [voice._replace(program=PERCUSSION) for voice in voices[2:]]
    return score._replace(
        voices=tuple(voices),
        title=random.choice(["", 'a "b" \\ // c']),
        pickup=random.randrange(2 * score.resolution),
        tempos=changes(score.tempo, [Fraction(60), Fraction(77), Fraction(200)]),
        metres=changes(score.metre, [(4, 4), (3, 4), (7, 8), (2, 2)]),
        keys=changes(score.key, [Key(), Key(-4, True), Key(6)]),
    )


@given(pieces())
@settings(max_examples=200)
def test_a_score_with_changes_survives_motif_and_back(score):
    def marks(music):
        notes = [n for voice in music.voices for n in voice.notes]
        return sorted((n.pitch, n.written.fermata, bool(n.style and n.style.accent)) for n in notes)

    text, notice = print_score(score)
    note(text)
    back = read(text)
    assert (facts(back), marks(back)) == (facts(score), marks(score))
    assert "rounds" not in (notice or "")


def test_the_directives_and_names_in_force_do_not_change_what_is_printed(tutti):
    given = "@key Db minor @tempo 77 @time 5/8 @instrument oboe @dynamic p @pickup 1 bd = c\n"
    tutti.script(":write x.mid c d e f g bd sn").ok()
    text = tutti.script(given, ":as motif x.mid").ok().out
    assert facts(read(f"{{{given} {text}}}"))[:2] == facts(read("{c d e f g bd sn}"))[:2]


@pytest.mark.parametrize("name", ["minuet.mtf", "ground.bmb"])
def test_a_long_piece_is_wrapped_into_rows(tutti, name):
    text = tutti.script(f":as motif {name}").ok().out
    assert len(text.splitlines()) > 5 and max(map(len, text.splitlines())) <= 80
    original = tutti.notes(name[-3:], (SCORES / name).read_text())
    assert [n[:3] for n in tutti.notes("motif", text)] == [n[:3] for n in original]


@pytest.mark.parametrize("path", Random(1).sample(MIDI_FILES, 5), ids=lambda path: path.name)
def test_other_peoples_files_keep_their_notes(path):
    score = read_music(path.read_bytes(), path.name).score
    ours, theirs = facts(read(print_score(score).text))[0], facts(score)[0]
    assert sorted(n[2:] for n in ours) == sorted(n[2:] for n in theirs)
    assert all(abs(a[0] - b[0]) <= Fraction(1, 4) for a, b in zip(ours, theirs, strict=True))


PLAYED = [Note(480 * n + 3 * n, 431 + n, 60 + n) for n in (0, 2, 4, 5, 7)]


@pytest.mark.parametrize(
    ("score", "text", "words"),
    [
        (melody(Note(0, 1, 60), tempo=Fraction(476, 5)), "{@tempo 95  c}", "rounds the tempo"),
        (melody(Note(0, 1, 60, style=Style(bend=0.4))), "c", "rounds microtones"),
        (melody(Note(0, 1, 60), controls=(Control(0, BEND, 0),)), "c", "leaves out pitch bends"),
        (melody(Note(0, 1, 60, written=Written(lyrics=("la",)))), "c", "leaves out lyrics"),
        (melody(*PLAYED, resolution=480, length=3840), "{c ~ d ~ | e f ~ g}", "rounds the rhythm"),
        (Score(), "~", "the length"),
        (melody(Note(2**40, 1, 60), length=2**40 + 1), "{~*40 | c}", None),
        (melody(Note(0, 1, 60), resolution=3), "[(c ~*) {@time 1/12 ~}]", None),
    ],
)
def test_any_music_gives_something_and_says_what_it_lost(score, text, words):
    printed = print_score(score)
    assert printed.text == text
    assert words in printed.notice if words else not printed.notice


def test_the_notice_goes_to_standard_error(tutti):
    result = tutti.script(":vitry v = pan 1 c4", ":as motif v").ok()
    assert (result.out, "leaves out pan" in result.err) == ("c\n", True)
