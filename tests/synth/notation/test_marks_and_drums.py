"""Hairpins, drum parts and the rests that a page leaves out."""

from pathlib import Path
from xml.etree import ElementTree

import pytest

from tests.support.command import SCORES
from tests.support.notation import (
    abc2midi_notes,
    abcm2ps,
    compile_lilypond,
    lilypond_voices,
    line,
    midi_notes,
    peer,
    score_of,
    with_written,
)
from tutti.synth.formats.musicxml import writer as musicxml
from tutti.synth.formats.readers import read_music
from tutti.synth.score import Written

SWELL = "{@dynamic p..f c d e f g a b} {@dynamic f +c} {@dynamic ff..pp +c b a g}"


@pytest.fixture
def render(tutti):
    def render(text, ending):
        tutti("render", tutti.file("motif", text), "-o", f"out.{ending}").ok()
        return Path(f"out.{ending}").read_bytes()

    return render


def signs(document):
    marks = ElementTree.fromstring(document).iterfind(".//direction-type/*")
    return [m.get("type") or m[0].tag for m in marks if m.tag in ("wedge", "dynamics")]


def velocities(data, name):
    return [note.velocity for note in read_music(data, name).score.voices[0].notes]


def test_a_ramp_is_a_hairpin_in_every_format(render):
    printed = ["p", "crescendo", "stop", "f", "ff", "diminuendo", "stop", "pp"]
    assert signs(render(SWELL, "musicxml")) == printed
    assert render(SWELL, "svg").count(b'class="hairpin"') == 2
    source, tune = render(SWELL, "ly"), render(SWELL, "abc")
    assert rb"c'4\p\< d'4" in source and rb"c''4\ff\> b'4" in source
    compile_lilypond(source)
    assert b"!p!!<(!C2" in tune and b"!<)!!f!B2" in tune
    assert "%%Pages:" in abcm2ps(tune) and len(abc2midi_notes(tune)) == 12


@pytest.mark.parametrize("ending", ["musicxml", "abc"])
def test_a_hairpin_comes_back_and_is_printed_again(render, ending):
    data, name = render(SWELL, ending), f"a.{ending}"
    assert velocities(data, name) == pytest.approx(velocities(render(SWELL, "mid"), "a.mid"), abs=1)
    assert signs(musicxml.encode(read_music(data, name).score)) == signs(render(SWELL, "musicxml"))


def test_steps_stay_dynamics_and_two_hands_share_a_hairpin(render):
    steps = "{@dynamic p c c} {@dynamic mp c c} {@dynamic mf c c}"
    assert signs(render(steps, "musicxml")) == ["p", "mp", "mf"]
    hands = "@dynamic p..f [{+c +d +e +f +g +a +b ++c} -{-c* -d* -e* -f*}]"
    assert signs(render(hands, "musicxml")) == ["p", "crescendo", "stop", "f"]


def test_a_groove_has_hands_up_feet_down_and_no_dynamic_for_a_ghost_note(render):
    document = render((SCORES / "groove.mtf").read_text(), "musicxml")
    page = ElementTree.fromstring(document)
    struck = [note for note in page.iter("note") if note.find("instrument") is not None]
    feet = {(n.find("instrument").get("id").endswith("I36"), n.findtext("voice")) for n in struck}
    assert feet == {(False, "1"), (True, "2")}
    assert signs(document)[:6] == ["f", "p", "crescendo", "stop", "ff", "f"]


def test_a_stroke_is_written_up_to_the_next_or_the_end_of_its_beat(render):
    assert b"bassdrum8. bassdrum16 acousticsnare4 r2" in render("(bd ~* bd) (sn ~*.) ~*", "ly")


def test_a_voice_that_is_silent_for_a_bar_beside_another_has_no_rest():
    score = score_of(line((4, 76), (4, None)), line((2, 67), (6, 69)))
    assert lilypond_voices(score)[0].endswith("| s1")


def test_the_verses_of_a_chord_may_be_on_different_notes():
    words = {(0, 0): Written(lyrics=("one",)), (0, 1): Written(lyrics=("", "two"))}
    page = ElementTree.fromstring(
        musicxml.encode(with_written(score_of([(0, 4, 60), (0, 4, 64)]), words))
    )
    assert [text.text for text in page.iter("text")] == ["one", "two"]


def test_two_voices_on_a_staff_keep_their_own_words():
    words = {(0, 0): Written(lyrics=("one",)), (1, 0): Written(lyrics=("two",))}
    score = with_written(score_of(line((4, 72)), line((4, 67))), words)
    page = ElementTree.fromstring(musicxml.encode(score))
    assert [text.text for text in page.iter("text")] == ["one", "two"]


def test_grace_notes_that_open_musicxml_move_no_note():
    written = musicxml.encode(read_music(b"X:1\nL:1/4\nK:C\n{de}C D|", "a.abc").score)
    score = read_music(written, "a.musicxml").score
    notes = [note for note in score.voices[0].notes if not note.written.grace]
    assert [note[:2] for note in notes] == [(0, score.resolution), (score.resolution,) * 2]
    assert musicxml.encode(score) == written


def test_a_grace_note_within_a_tied_note_keeps_its_time():
    score = read_music(b"X:1\nL:1/4\nK:C\nC2-{e}C {g}D|", "a.abc").score
    back = read_music(musicxml.encode(score), "a.musicxml").score

    def starts(score):
        return sorted((n.start / score.resolution, n.pitch) for v in score.voices for n in v.notes)

    assert starts(back) == starts(score)


def test_a_fermata_in_one_voice_delays_none_in_abc2midi(render):
    tune = render(r"[{+c +d\fermata +e +f} {@instrument cello c* [d f]*\fermata}]", "abc")
    Path("a.abc").write_bytes(tune)
    peer("abc2midi", "a.abc", "-o", "a.mid")
    assert sorted(round(note[0]) for note in midi_notes("a.mid")) == [0, 0, 1, 2, 2, 2, 3]
    assert "%%Pages:" in abcm2ps(tune)
    voices = read_music(tune, "a.abc").score.voices
    assert [[n.pitch for n in v.notes if n.written.fermata] for v in voices] == [[74], [62, 65]]


def test_a_silent_alto_has_a_rest_in_a_hymn(tutti):
    text = "[{+c** +c**} {g** ~**} {e** e**} {-c** -c**}]"
    tutti("render", tutti.file("motif", text), "-o", "out.musicxml", "--two-staves").ok()
    rests = ElementTree.parse("out.musicxml").findall(".//note[rest]")
    assert [rest.findtext("voice") for rest in rests] == ["2"]


@pytest.mark.parametrize(("name", "staves"), [("Piano left", 1), ("L.H.", 1), ("Piano", 2)])
def test_a_track_that_is_one_hand_has_one_staff(name, staves):
    notes = [(beat, 1, pitch) for beat in range(8) for pitch in (36, 64, 76)]
    page = ElementTree.fromstring(musicxml.encode(score_of((name, 0, notes))))
    assert int(page.findtext(".//staves", "1")) == staves
