"""ABC as people type it."""

from fractions import Fraction

import pytest

from tests.support.reading import abc, in_order, in_quarters, letters, names, rhythm
from tutti.synth.errors import TuttiError
from tutti.synth.formats.readers import read_music
from tutti.synth.metre import Bars
from tutti.synth.score import PERCUSSION, Key


@pytest.mark.parametrize(
    ("key", "body", "expected"),
    [
        ("C", "C, C c c' C' c,", "C3 C4 C5 C6 C5 C4"),
        ("D", "^G G g =F|G F __B ^^F", "G#4 G#4 G#5 F4 G4 F#4 Bbb4 F##4"),
        ("C", "z3 ^F-|F F", "F#4 F4"),
        ("C", "{^F}F", "F#4 F#4"),
        ("Ador", "F C", "F#4 C4"),
        ("E Phrygian", "F", "F4"),
        ("Bbm", "G C", "Gb4 C4"),
        ("f#min", "G D", "G#4 D4"),
        ("D =c", "F C", "F#4 C4"),
        ("D exp _b", "F B", "F4 Bb4"),
        ("HP", "F C G", "F#4 C#4 G4"),
        ("G bass", "F [K:clef=alto] F [K:F] B", "F#4 F#4 Bb4"),
        ("C treble-8", "C", "C3"),
        ("D transpose=-2", "D F", "C4 E4"),
        ("C octave=1", "C", "C5"),
        ("C shift=CD", "E", "F#4"),
        ("C", "%%propagate-accidentals octave\n^F f F", "F#4 F5 F#4"),
        ("C", "%%MIDI nobarlines\n^F F", "F#4 F4"),
        ("C", '"Am" u!trill!~C +fermata+D y `E ! $ F % G', "C4 D4 E4 F4"),
        ("C", "+CE+ [r: G] A", "C4 E4 A4"),
    ],
)
def test_pitches(key, body, expected):
    assert names(abc(body, f"L:1/4\nK:{key}").score) == expected


@pytest.mark.parametrize(
    ("body", "expected"),
    [
        ("C2 D/ E3/2 F// z G/3", "0+2 2+1/2 5/2+3/2 4+1/4 21/4+1/3"),
        ("C>D E<F G>>A", "0+3/2 3/2+1/2 2+1/2 5/2+3/2 4+7/4 23/4+1/4"),
        ("(3CDE F", "0+2/3 2/3+2/3 4/3+2/3 2+1"),
        ("(3:2:2C2D (2EF", "0+4/3 4/3+2/3 2+3/2 7/2+3/2"),
        ("[CE]2 [D2F2]/ G", "0+2 0+2 2+1 2+1 3+1"),
        ("C-C [D-F] [DF]", "0+2 2+2 2+1 3+1"),
        ('C2 -"G"C D-E', "0+3 3+1 4+1"),
        ("Z2|C", "8+1"),
        ("C2 E2 & G4|A", "0+2 0+4 2+2 4+1"),
        ("C {de}F", "0+1 3/4+1/8 7/8+1/8 1+1"),
        ("{d}C D", "0+1/8 1/8+7/8 1+1"),
        ("C [L:1/8] D .E", "0+1 1+1/2 3/2+1/4"),
    ],
)
def test_rhythm(body, expected):
    assert rhythm(abc(body).score) == expected


@pytest.mark.parametrize(
    ("metre", "unit"),
    [("2/4", "1/4"), ("3/4", "1/2"), ("none", "1/2"), ("FREI2/4", "1/4"), ("O", "1/2")],
)
def test_the_metre_gives_the_unit(metre, unit):
    assert rhythm(abc("C", f"M:{metre}\nK:C").score) == f"0+{unit}"


@pytest.mark.parametrize(
    ("body", "expected"),
    [
        ("C|:D|E:|F", "CDEDEF"),
        ("C|D::E:|:F:||:G:|", "CDCDEEFFGG"),
        ("|::C::|D", "CCCD"),
        ("|:C|1D:|2E||F", "CDCEF"),
        ("|:C [1D:| [2E|]", "CDCE"),
        ("|:C|1,3D:|2,4E:|F", "CDCECDCEF"),
        ("|:C|1-2D:|3E|]", "CDCDCE"),
        ("|:C|1D:|E", "CDCE"),
        ("C|1D:|2E||F|1G:|2A|]", "CDCEFGFA"),
        ("C|1D:|2E|F|G|A:|", "CDCEFGAFGA"),
        ("C||D:|E||F:|", "CDCDEFF"),
        ("|:C|:D:|", "CCDD"),
        ("|:C!fine!:|D!D.C.!|]", "CCDC"),
        ("|:C|1D:|2E!fine!||F!D.C.!|]", "CDCEFCE"),
        ('C"Fine"||D"D.C. al Fine"|]', "CDC"),
        ('C|D"D.C."|]', "CD"),
        ("C|SD!dacoda!|E!D.S.!||O|:F:|", "CDEDFF"),
        ("C!segno!|D!coda!|E!D.S.!||!coda!F|]", "CDEDF"),
        ("C|D!D.S.!|E", "CDE"),
        ("|:C|1D-:|2E-|E", "CDCE"),
    ],
)
def test_repeats_and_jumps(body, expected):
    assert letters(abc(body).score) == expected


def test_parts_are_played_in_the_order_of_the_header():
    score = abc("G|\nP:A\nC:|\nP:B\nD|", "P:(AB)2.A\nK:C").score
    assert letters(score) == "GCCDCCDCC"
    assert [marker.text for marker in score.markers][:3] == ["A", "A", "B"]


def test_a_short_bar_at_a_repeat_keeps_the_bar_lines():
    score = abc("G|C4|D3:|\n|:A|E4|F3:|").score
    assert (score.pickup, score.metres, score.quarters) == (score.resolution, (), 32)


def test_a_bar_of_the_wrong_length_keeps_the_bar_lines():
    score = abc("G|C4|D4:|E5|F4|").score
    starts = [note.start for note in in_order(score)][1:]
    assert [Bars(score).beat(start) for start in starts] == [1] * 7


def test_a_jump_takes_up_the_key_and_tempo_again():
    body = "!p!F4!fine!|[K:F][Q:1/4=60][M:3/4]!f!B3!D.C.!|]"
    score = abc(body, 'M:C\nL:1/4\nQ:"Lively" 3/8=80\nK:Em').score
    assert (score.tempo, score.metre, score.key) == (120, (4, 4), Key(1, True))
    assert in_quarters(score, score.tempos) == [(4, 60), (7, 120)]
    assert in_quarters(score, score.metres) == [(4, (3, 4)), (7, (4, 4))]
    assert in_quarters(score, score.keys) == [(4, Key(-1)), (7, Key(1, True))]
    assert [note.velocity for note in in_order(score)] == [48, 96, 48]


def test_marks():
    notes = in_order(abc("!p!!<(!(C D) E!<)! !f!LF|H^/G").score)
    assert [note.velocity for note in notes] == [48, 64, 80, 112, 96]
    assert notes[0].style.slur_start and notes[1].style.slur_end and notes[3].style.accent
    assert (notes[4].written.fermata, notes[4].style.bend) == (True, 0.5)


@pytest.mark.parametrize(
    ("body", "expected"),
    [
        ("C D z E F|G A\nw:Ky-ri_ | \\'e~a x\\-y", ["Ky-", "ri", "", "", "é a", "x-y"]),
        ("C D|\nw:a b\nw:* d", ["a", "b/d"]),
        ("C D|\nE F|\nw:a b", ["", "", "a", "b"]),
        ("C D|\nE F|\nw:a b c\n+:d", ["", "", "a", "b"]),
        ("C D|\nE F|\nw:a b c d", ["a", "b", "c", "d"]),
        ("C {A}D:|\nw:a b\nw:c d", ["a", "", "b", "c", "", "d"]),
    ],
)
def test_lyrics(body, expected):
    assert ["/".join(note.written.lyrics) for note in in_order(abc(body).score)] == expected


def test_voices():
    header = (
        '%%score {(1 2) | 3} Fl D\nV:1 name="Piano"\nV:2\nV:3 bass\nV:Fl\n%%MIDI program 73\nK:G'
    )
    body = "[V:1] c:|\n[V:2] A|\n[V:3] F,|\nV:D\n%%MIDI channel 10\n=F,,|\nV:Fl\nf|"
    voices = abc(body, header).score.voices
    assert [(v.name, v.program, v.staff, [n.pitch for n in v.notes]) for v in voices] == [
        ("Piano", 0, 0, [72, 72]),
        ("Piano", 0, 0, [69, 69]),
        ("Piano", 0, 1, [54, 54]),
        ("Fl", 73, 0, [78, 78]),
        ("D", PERCUSSION, 0, [41, 41]),
    ]


BOOK = b"L:1/4\nSome words.\n\nX:7\nT:One\nK:C\nC\n\nA bad cafe.\n\nX:1\nT:Two\nK:C\nD\nX:9\nK:C\nE"


def test_a_tune_is_chosen_by_its_number_or_else_its_place():
    score, notices = read_music(BOOK, "a.abc")
    assert (score.title, names(score), score.quarters) == ("One", "C4", Fraction(1))
    assert notices == ("`a.abc` holds 3 tunes: this is the first, and `a.abc#1` is the next",)
    assert [letters(read_music(BOOK, "a.abc", n).score) for n in (1, 7, 9, 3)] == list("DCEE")
    with pytest.raises(TuttiError, match="no tune 4"):
        read_music(BOOK, "a.abc", 4)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_as_editors_save_it(encoding, line_end):
    text = 'X: 1\nT: F\\"ur &Eacute;lise é\n\nK: D\n  C\\\n% so\nF\n'.replace("\n", line_end)
    score, notices = read_music(text.encode(encoding), "a.abc")
    assert (score.title, names(score), notices) == ("Für Élise é", "C#4 F#4", ())


def test_a_book_may_mix_encodings():
    book = "X:1\nT:Für\nK:C\nC\n".encode() + "X:2\nT:Für\nK:C\nC".encode("cp1252")
    assert [read_music(book, "a.abc", number).score.title for number in (1, 2)] == ["Für", "Für"]


def test_what_is_left_out_is_named_in_one_notice():
    assert abc("\"G\"~C \"_slowly\"D c'''''''\nW:la").notices == (
        "left out of `a.abc`: chord symbols, notes beyond MIDI's range, ornaments, "
        "words after the tune, written directions",
    )


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        ("", "no music"),
        ("C\nK:X", "on line 6, `X` is no key"),
        ("[M:0/0]C", "no metre"),
        ("[L:1/0]C", "no note length"),
        ("C/0", "no length"),
        ("C" + "9" * 5000, "no length"),
        ("Z999999999", "200,000 bars"),
        ("(3" * 300, "200 deep"),
        ("".join(f"C/{10**9 + n}" for n in range(9)), "parts to a quarter note"),
    ],
    ids=lambda value: value[:20],
)
def test_a_fault_is_named(body, cause):
    with pytest.raises(TuttiError, match=cause):
        abc(body)


def test_an_order_of_parts_cannot_grow_without_bound():
    with pytest.raises(TuttiError, match="200,000 bars"):
        abc("P:A\nC", "P:(((A999)999)999)999\nK:C")


def test_a_line_of_symbols_decorates_the_line_above():
    score, notices = abc("C D z E|F G\ns:!p! H | * !f!L\n|A B\ns:* !trill!")
    notes = in_order(score)
    assert [note.velocity for note in notes] == [48, 48, 48, 48, 112, 96, 96]
    assert [note.pitch for note in notes if note.written.fermata] == [62]
    assert notices == ("left out of `a.abc`: ornaments",)
