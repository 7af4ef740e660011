"""Changes, upbeats, spellings, words and staves reach the page as they were written."""

import re
from fractions import Fraction
from pathlib import Path
from xml.etree import ElementTree

import pytest

from tests.support.notation import lilypond_voices, line, score_of, with_written
from tutti.synth.arrange import steady
from tutti.synth.errors import TuttiError
from tutti.synth.formats import Options, lilypond, svg
from tutti.synth.formats.abc import writer as abc
from tutti.synth.formats.musicxml import writer as musicxml
from tutti.synth.score import Key, Text, Written

FOUR = line(*[(1, 72)] * 4)


@pytest.fixture
def render(tutti):
    def render(text, ending, *options):
        tutti("render", tutti.file("motif", text), "-o", f"out.{ending}", *options).ok()
        written = Path(f"out.{ending}").read_text()
        return ElementTree.fromstring(written) if ending in ("musicxml", "svg") else written

    return render


def drawn(picture, kind):
    found = picture.findall(f".//{{*}}g[@class='{kind}']")
    return ["".join(each.itertext()).strip() for each in found]


def test_changes_are_printed_in_every_format(render):
    text = "{@tempo 120 c d e f} {@tempo 100 @time 3/4 @key E major 1 2 3}"
    page = render(text, "musicxml")
    assert len(page.findall(".//measure")) == 2 and page.find(".//time-modification") is None
    found = [[each.text for each in page.iter(tag)] for tag in ("per-minute", "beats", "fifths")]
    assert found == [["120", "100"], ["4", "3"], ["0", "4"]]
    source = " ".join(render(text, "ly").split())
    assert r"""f'4 \bar "||" | \key e \major \time 3/4 \tempo 4 = 100 e'4 fis'4""" in source
    assert "F2 || [K:E] [M:3/4] [Q:1/4=100]E2 F2 G2 |]" in render(text, "abc")
    picture = render(text, "svg")
    assert drawn(picture, "tempo") == ["= 120", "= 100"]
    assert (len(drawn(picture, "meterSig")), len(drawn(picture, "keyAccid"))) == (2, 4)


def test_a_score_that_was_folded_to_one_tempo_is_printed_as_it_was():
    score = score_of(FOUR, tempos=((2, Fraction(100)),))
    assert lilypond.text(steady(score)) == lilypond.text(score)


def test_a_tempo_may_change_within_a_note():
    score = score_of(line((4, 72)), tempos=((2, Fraction(60)),))
    assert lilypond_voices(score) == [r"\after 2 \tempo 4 = 60 c''1"]
    assert '<offset sound="yes">2</offset><sound tempo="60"/>' in musicxml.text(score)
    assert b"c4- [Q:1/4=60]c4 |]" in abc.encode(score)


def test_a_gradual_change_is_one_word():
    slowing = [(4 + beat, Fraction(110 - 10 * beat)) for beat in range(4)]
    score = score_of(line(*[(1, 72)] * 12), tempos=(*slowing, (8, Fraction(120))))
    assert drawn(ElementTree.fromstring(svg.encode(score)), "tempo")[:2] == ["= 120", "rit."]
    assert re.findall(r'\\tempo "(.*?)"', lilypond.text(score)) == ["rit.", "a tempo"]
    assert musicxml.text(score).count("<sound tempo") == 6


def test_in_abc_a_crowd_of_tempos_waits_for_the_next_note():
    tempos = tuple((tick, Fraction(120 - tick)) for tick in range(1, 16))
    score = score_of(line((4, 72), ("1/4", 72)), tempos=tempos)
    assert b"c8 | \\\n%%writefields Q 0\n[Q:1/4=105]c/2" in abc.encode(score)


def test_a_key_may_change_within_a_bar():
    score = score_of(line(*[(1, 66)] * 8), keys=((2, Key(1)),))
    assert b"^F2 F2 [K:G]^F2 F2 | F2" in abc.encode(score)
    assert r"fis'4 \key g \major fis'4" in lilypond.text(score)
    bars = ElementTree.fromstring(svg.encode(score)).findall(".//{*}g[@class='measure']")
    shown = [(len(drawn(bar, "keyAccid")), len(drawn(bar, "note"))) for bar in bars]
    assert shown == [(0, 2), (1, 2), (0, 4)]


def test_a_change_of_metre_cuts_its_bar_short():
    score = score_of(line(*[(1, 72)] * 9), metres=((6, (3, 4)),))
    bars = ElementTree.fromstring(musicxml.text(score)).iter("measure")
    assert [len(bar.findall("note")) for bar in bars] == [4, 2, 3]


@pytest.mark.parametrize(
    ("lengths", "partial", "written"),
    [
        ("3 4 1", "1*3/4", r"c2. | c1 | \set Timing.measureLength = #(ly:make-moment 1/4) c4"),
        ("1/4 4", "16", "c16 | c1"),
        ("1/3 4", "1*1/12", r"\tuplet 3/2 { c8 } | c1"),
    ],
)
def test_an_upbeat_has_any_length_and_the_last_bar_may_make_it_up(lengths, partial, written):
    score = score_of(line(*((length, 72) for length in lengths.split())))
    score = score._replace(pickup=score.voices[0].notes[0].duration)
    assert f"\\partial {partial} " in lilypond.text(score)
    assert lilypond_voices(score)[0].replace("''", "") == written


@pytest.mark.parametrize(
    ("text", "partial"),
    [
        ("g a b [{+c b a g +c b a g +c b a g +c**} {-c** -g** -c** -c**}]", ["1*3/4"]),
        ("g [{+c* b g +c* b g +c* b g +c*.} {-c** -g** -c** -c*.}]", ["4"]),
        ("@time 3/4 (e f) e [{d*. e*. c*.} {-g*. -g*. -c*.}]", ["2"]),
        ("[{g* a* g* a* g* a* g* a*} {~ -c*. ~ -c*. ~ -c*. ~ -c*.}]", []),
    ],
)
def test_an_evident_upbeat_need_not_be_declared(render, text, partial):
    assert re.findall(r"\\partial (\S+)", render(text, "ly"))[:1] == partial


def test_pickup_title_and_fermata_from_motif(render):
    page = render('@title "A & B" @time 3/4 @pickup 1 g | +c b a | g*.\\fermata', "musicxml")
    assert [bar.get("number") for bar in page.iter("measure")] == ["0", "1", "2"]
    assert len(page.findall(".//fermata")) == 1 and page.findtext(".//work-title") == "A & B"


@pytest.mark.parametrize(
    ("text", "names"),
    [
        ("[db f ab]", "<des' f' aes'>4"),
        ("[c e g] [f# a# +c#]", "<c' e' g'>4 <fis' ais' cis''>4"),
        ("c f## g e#", "c'4 fisis'4 g'4 eis'4"),
        ("cb b#", "ces'4 bis'4"),
    ],
)
def test_the_written_spelling_is_kept(render, text, names):
    assert names in render(text, "ly")


def test_a_spelling_that_no_longer_fits_is_guessed_again():
    score = with_written(score_of(line((4, 62))), {(0, 0): Written(spelling=-5)})
    assert lilypond_voices(score) == ["d'1"]


def test_a_voice_keeps_its_staff(render):
    page = render("{@time 3/4 [{a (g f) d e*.} -{-b [d f] [d a] [e g]*.}]}", "musicxml")
    upper = (note for note in page.iter("note") if note.findtext("staff") == "1")
    assert [note.findtext("pitch/step") for note in upper] == list("AGFDE")


def test_a_staff_that_was_written_wins_over_pitch():
    score = score_of(line((4, 48)), line((4, 79)))
    crossed = tuple(voice._replace(staff=n) for n, voice in enumerate(score.voices))
    assert lilypond_voices(score._replace(voices=crossed)) == ["c1", "g''1"]


def test_verses_follow_their_notes_past_ties_and_melismas():
    words = {0: ("Glo-", "Sing"), 2: ("ri-",), 3: ("a", "out loud")}
    score = score_of(line((3, 72), (2, 74), (1, 76), (2, 77)))
    score = with_written(score, {(0, n): Written(lyrics=each) for n, each in words.items()})
    lyrics = ElementTree.fromstring(musicxml.text(score)).iter("lyric")
    assert [(each.get("number"), *each.itertext()) for each in lyrics] == [
        ("1", "begin", "Glo"),
        ("2", "single", "Sing"),
        ("1", "middle", "ri"),
        ("1", "end", "a"),
        ("2", "single", "out loud"),
    ]
    assert abc.encode(score).endswith(b"w:Glo-* * ri-a\nw:Sing * * * out~loud\n")
    assert r'"Glo" -- \skip 1 \skip 1 "ri" -- "a"' in " ".join(lilypond.text(score).split())


@pytest.mark.parametrize(
    "notes",
    [
        [(0, 1, 72), ("3/4", "1/8", 77), ("7/8", "1/8", 76), (1, 3, 74)],
        [(0, "1/8", 77), ("1/8", "1/8", 76), ("1/4", "11/4", 74), (3, 1, 72)],
    ],
)
def test_grace_notes_take_no_time(notes):
    graces = {(0, n): Written(grace=True) for n, note in enumerate(notes) if note[2] > 74}
    score = with_written(score_of(notes), graces)
    assert r"\grace { f''16 e''16 } d''2." in lilypond_voices(score)[0]
    assert b"{fe}d6" in abc.encode(score) and musicxml.text(score).count("<grace/>") == 2


def exercise():
    names = ("Bass", "tenor", "alto", "soprano")
    lines = (line((2, pitch), (2, pitch + 2)) for pitch in (48, 55, 64, 72))
    marks = {(voice, n): Written(fault="parallel fifths") for voice in (0, 1) for n in (0, 1)}
    marks |= {(voice, 1): Written(fermata=True, lyrics=("men",)) for voice in (2, 3)}
    score = score_of(*((name, 0, notes) for name, notes in zip(names, lines, strict=True)))
    texts = {"numerals": (Text(0, "I"), Text(2, "ii")), "markers": (Text(0, "Amen"),)}
    return with_written(score, marks)._replace(**texts)


def test_faults_are_coloured_and_named_once_and_numerals_stand_under_the_bass():
    score, options = exercise(), Options(hymn=True)
    picture = ElementTree.fromstring(svg.encode(score, options))
    assert len(picture.findall(".//{*}g[@class='note'][@color]")) == 4
    found = [drawn(picture, kind) for kind in ("dir", "harm", "reh")]
    assert found == [["parallel fifths"], ["I", "ii"], ["Amen"]]
    parts = ElementTree.fromstring(musicxml.encode(score, options)).iter("part")
    assert [len(part.findall(".//harmony")) for part in parts] == [0, 2]
    assert b'%%voicecolor #D01818\n"_I"C,4 "_ii"D,4' in abc.encode(score, options)
    source = lilypond.text(score)
    assert source.count(r"\tweak color") == 4 and '"I"2 "ii"2' in source


def test_two_staves_are_asked_for_by_a_flag(tutti, render):
    amen = "[{+c* +c*} {a* g*} {f* e*} {-f* c*}]"
    assert render(amen, "ly", "--two-staves").count(r"\new Voice") == 4
    forms = ("--two-staves a.ly x", "b.ly --two-staves x", "c.ly x --two-staves")
    tutti.script(f"x = {amen}", *(f":write {form}" for form in forms)).ok()
    assert all("tenor, bass" in Path(f"{name}.ly").read_text() for name in "abc")


def test_four_voices_stand_on_four_staves_or_on_two():
    assert lilypond.text(exercise()).count(r"\new Staff") == 4
    upper, lower = ElementTree.fromstring(musicxml.encode(exercise(), Options(hymn=True)))[-2:]
    notes = [
        [(note.findtext("pitch/step"), note.findtext("stem")) for note in part.iter("note")][::2]
        for part in (upper, lower)
    ]
    assert notes == [[("C", "up"), ("E", "down")], [("G", "up"), ("C", "down")]]
    assert len(upper.findall(".//lyric")) == len(upper.findall(".//fermata")) == 1
    with pytest.raises(TuttiError, match="needs four voices, and this music has 1"):
        musicxml.encode(score_of(FOUR), Options(hymn=True))
