"""MusicXML as notation programs write it."""

import io
import zipfile

import pytest

from tests.support.reading import (
    direction,
    document,
    in_order,
    in_quarters,
    letters,
    musicxml,
    names,
    note,
    rhythm,
)
from tutti.synth.errors import TuttiError
from tutti.synth.formats.readers import read_music
from tutti.synth.score import PERCUSSION, Control, Key

C, D, E, F, G = (note(f"{letter}4", 4) for letter in "CDEFG")
OPEN = '<barline location="left"><repeat direction="forward"/></barline>'
CLOSE = '<barline><repeat direction="backward"/></barline>'
BACK = "<backup><duration>4</duration></backup>"
TIE = '<tie type="start"/>'


def ending(number):
    return f'<barline location="left"><ending type="start" number="{number}"/></barline>'


def words(text):
    return direction(f"<words>{text}</words>")


def key(fifths, inside=""):
    return f"<attributes><key><fifths>{fifths}</fifths></key>{inside}</attributes>"


def archive(files, method=zipfile.ZIP_DEFLATED):
    with zipfile.ZipFile(data := io.BytesIO(), "w", method) as packed:
        for name, text in files.items():
            packed.writestr(name, text)
    return data.getvalue()


@pytest.mark.parametrize(
    ("bars", "expected"),
    [
        ([C, OPEN + D + CLOSE, E + CLOSE], "CDDEE"),
        ([C + CLOSE.replace("/>", ' times="3"/>'), D], "CCCD"),
        ([C, ending("1, 2") + D, E + CLOSE, ending(3) + F, G], "CDECDECFG"),
        ([C + '<sound fine="yes"/>' + CLOSE, D + '<sound dacapo="yes"/>' + CLOSE], "CCDDC"),
        ([C + words("Fine"), D + words("D.C. al Fine")], "CDC"),
        (
            [
                C,
                '<sound segno="s"/>' + D + '<sound tocoda="c"/>',
                E + '<sound dalsegno="s"/>',
                '<sound coda="c"/>' + F,
            ],
            "CDEDF",
        ),
        (
            [
                C + direction("<segno/>"),
                D + words("To Coda") + direction("<coda/>"),
                E + words("D.S. al Coda"),
                direction("<coda/>") + F,
            ],
            "CDEDF",
        ),
    ],
)
def test_the_top_part_steers_all(bars, expected):
    plain = [note("A2", 4)] * len(bars)
    assert letters(musicxml(bars, plain).score) == "".join(f"A{each}" for each in expected)


def test_voices_keep_their_staves_and_ties():
    def on(voice, staff):
        return f"<voice>{voice}</voice><staff>{staff}</staff>"

    first = note("C3", 4, TIE + on(5, 2)) + BACK + note("E4", 4, TIE + on(1, 1))
    first += note("G4", 4, on(1, 1), "<chord/>") + BACK + note("C4", 4, TIE + on(2, 1))
    second = note("E4", 4, on(1, 1)) + note("C4", 4, on(1, 1), "<chord/>")
    score = musicxml([first, second + BACK + note("C3", 4, on(5, 2))]).score
    assert [(v.name, v.staff, [n[:3] for n in v.notes]) for v in score.voices] == [
        ("Part", 0, [(0, 8, 64), (0, 4, 67)]),
        ("Part", 0, [(0, 8, 60)]),
        ("Part", 1, [(0, 8, 48)]),
    ]


def test_unnumbered_voices_and_namesakes_are_told_apart():
    score = musicxml([C + BACK + E], [G], listing="<part-name>Violin</part-name>").score
    assert [voice[:2] for voice in score.voices] == [(f"Violin {n}", 40) for n in (1, 1, 2)]


def test_a_chords_note_is_shorter_than_the_first_only_if_it_is_written_so():
    dotted, chord = "<type>half</type><dot/>", "<chord/>"
    later = note("E4", 2, dotted, chord) + note("G4", 2, "<type>half</type>", chord)
    score, _ = musicxml([note("C4", 3, dotted) + later])
    assert rhythm(score) == "0+3 0+3 0+2"


def test_rounded_tuplets_are_made_exact():
    ratio = "<actual-notes>3</actual-notes><normal-notes>2</normal-notes>"
    third = note("C4", 85, f"<type>eighth</type><time-modification>{ratio}</time-modification>")
    bar = third * 3 + "<backup><duration>255</duration></backup>" + note("E4", 256)
    assert rhythm(musicxml([bar], beats=1, divisions=256).score) == "0+1/3 0+1 1/3+1/3 2/3+1/3"


def test_divisions_may_change():
    finer = "<attributes><divisions>3</divisions></attributes>"
    assert rhythm(musicxml([note("C4") + finer + note("D4", 2)]).score) == "0+1 1+2/3"


def test_a_transposing_instrument_is_spelled_as_it_sounds():
    steps = "<diatonic>-1</diatonic><chromatic>-2</chromatic><octave-change>-1</octave-change>"
    score = musicxml([key(1, f"<transpose>{steps}</transpose>") + note("C5") + note("F#5")]).score
    assert (names(score), score.key) == ("Bb3 E4", Key(-1))


def test_the_key_is_that_of_a_part_at_concert_pitch():
    horn = key(0, "<transpose><diatonic>-4</diatonic><chromatic>-7</chromatic></transpose>")
    score = musicxml([horn + C, C], [key(2) + D, key(-3) + D]).score
    assert (score.key, in_quarters(score, score.keys)) == (Key(2), [(4, Key(-3))])


def test_an_upbeat_beside_a_whole_rest_and_a_bar_that_a_repeat_splits():
    rest = note("r", 4)
    tune = [note("G4"), C, note("D4", 3) + CLOSE, note("E4"), F]
    score = musicxml(tune, [rest, rest + rest, note("r", 3), note("r"), rest]).score
    assert (score.pickup, score.metres, score.quarters) == (1, (), 21)


def test_tempos_and_markers():
    mark = "<beat-unit>quarter</beat-unit><beat-unit-dot/><per-minute>c. 60</per-minute>"
    later = direction(
        "<rehearsal>B</rehearsal>", '<offset sound="yes">2</offset><sound tempo="72"/>'
    )
    score = musicxml([direction(f"<metronome>{mark}</metronome>") + C, C], [D, later + D]).score
    assert (score.tempo, score.tempos, score.markers) == (90, ((6, 72),), ((6, "B"),))


def test_marks_lyrics_and_the_pedal():
    lyrics = (
        '<lyric number="1"><syllabic>begin</syllabic><text>Ky</text></lyric>'
        '<lyric number="part1verse3"><text>e</text></lyric>'
    )
    marks = "<notations><fermata/><articulations><accent/><staccato/></articulations></notations>"
    bar = direction("<dynamics><p/></dynamics>") + direction('<pedal type="start"/>')
    bar += note("C4", 2, lyrics) + note("D4", 0) + note("E4", 2, marks)
    score = musicxml([bar + note("G4", 2, before="<chord/>")]).score
    first, grace, *chord = in_order(score)
    assert rhythm(score) == "0+2 15/8+1/8 2+1 2+1"
    assert (first.velocity, first.written.lyrics, grace.written.grace) == (
        48,
        ("Ky-", "", "e"),
        True,
    )
    assert {(each.velocity, each.written.fermata) for each in chord} == {(64, True)}
    assert score.voices[0].controls == (Control(0, 64, 127),)


def test_percussion():
    listing = "".join(
        f'<midi-instrument id="{name}"><midi-channel>10</midi-channel>'
        "<midi-program>26</midi-program>"
        f"<midi-unpitched>{pitch + 1}</midi-unpitched></midi-instrument>"
        for name, pitch in (("a", 36), ("b", 42))
    )
    bar = "".join(
        f'<note><unpitched/><duration>1</duration><instrument id="{n}"/></note>' for n in "ba"
    )
    (voice,) = musicxml([bar], listing=listing).score.voices
    assert (voice.program, voice.kit, [n.pitch for n in voice.notes]) == (PERCUSSION, 25, [42, 36])


def test_what_is_left_out_is_named_in_one_notice():
    trill = note("C4", 1, "<notations><ornaments><trill-mark/></ornaments></notations>")
    reading = musicxml(["<harmony/>" + words("dolce") + trill + note("D4", before="<cue/>")])
    assert names(reading.score) == "C4"
    assert reading.notices == (
        "left out of `a.musicxml`: chord symbols, cue notes, ornaments, written directions",
    )


def test_timewise():
    measures = "".join(
        f'<measure><part id="a">{a}</part><part id="b">{b}</part></measure>'
        for a, b in ((C, E), (D, F))
    )
    score = read_music(f"<score-timewise>{measures}</score-timewise>".encode(), "a.xml").score
    assert [[n.pitch for n in voice.notes] for voice in score.voices] == [[60, 62], [64, 65]]


@pytest.mark.parametrize(
    ("declared", "encoding", "name"),
    [
        ("UTF-8", "utf-8-sig", "Flûte"),
        ("UTF-16", "utf-16", "笛"),
        ("UTF-16", "utf-16-be", "笛"),
        ("UTF-32", "utf-32", "笛"),
        ("Shift_JIS", "shift_jis", "笛"),
        ("ISO-8859-2", "iso-8859-2", "Flétna ř"),
        ("UTF-16", "utf-8", "Flûte"),
        ("UTF-8", "cp1252", "Flûte"),
        ("rot13", "utf-8", "Flûte"),
    ],
)
def test_encodings(declared, encoding, name):
    text = f'<?xml version="1.0" encoding="{declared}"?>' + document(
        [C], listing=f"<part-name>{name}</part-name>"
    )
    assert read_music(text.encode(encoding), "a.xml").score.voices[0].name == name


def test_an_archive_is_read_by_its_container_or_without_one():
    files = {"a.xml": document([C]), "b/b.xml": document([D])}
    container = '<container><rootfiles><rootfile full-path="b/b.xml"/></rootfiles></container>'
    assert letters(read_music(archive(files), "a.mxl").score) == "C"
    assert (
        letters(read_music(archive(files | {"META-INF/container.xml": container}), "a").score)
        == "D"
    )


def test_an_archive_is_refused_by_its_unpacked_size(monkeypatch):
    data = archive({"a.xml": " " * 50_000_001})
    monkeypatch.delattr(zipfile.ZipFile, "open")
    with pytest.raises(TuttiError, match="50 MB"):
        read_music(data, "a.mxl")


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        ("", "empty"),
        ("<html/>", "not MusicXML: its root is `html`"),
        (document([C])[:-9], "XML is broken"),
        ("<score-partwise/>", "no part"),
        ('<!DOCTYPE a [<!ENTITY b "bb"><!ENTITY c "&b;&b;">]>' + document([C]), "entities"),
        ('<!DOCTYPE a [<!ENTITY b SYSTEM "words.txt">]>'.encode("utf-16"), "entities"),
        (document([C, note("H4")]), "in bar 2 of part `Part`, `H4` is no pitch"),
        (document([note("C4", -1)]), "`-1` is no duration"),
        (document([C], divisions=0), "no number of divisions"),
        (document([C + CLOSE.replace("/>", ' times="999999999"/>')]), "200,000 bars"),
        (archive({"a.txt": ""}), "holds no score"),
        (archive({"a.xml": document([C])})[:-30], "damaged"),
        (archive({"a.xml": document([C])}, zipfile.ZIP_BZIP2), "method"),
    ],
    ids=lambda value: str(len(value)),
)
def test_a_fault_is_named(data, cause):
    with pytest.raises(TuttiError, match=f"cannot read `a.xml`: .*{cause}"):
        read_music(data if isinstance(data, bytes) else data.encode(), "a.xml")


def test_no_note_starts_after_the_end():
    unmeasured = "<attributes><time><senza-misura/></time></attributes>"
    score = musicxml([unmeasured + note("C4", 0) + note("E4", before="<chord/>")]).score
    assert max(note.start for note in in_order(score)) <= score.length


def test_a_sign_that_repeats_bars_plays_them():
    def sign(kind):
        style = f'<measure-style><measure-repeat type="{kind}">2</measure-repeat></measure-style>'
        return f"<attributes>{style}</attributes>"

    rest = note("r", 4)
    score = musicxml([C, D, sign("start") + rest, rest, rest, sign("stop") + rest, E]).score
    assert letters(score) == "CDCDCE"


def test_rare_signs_that_change_the_sound_are_named():
    doubled = "<attributes><transpose><chromatic>0</chromatic><double/></transpose></attributes>"
    once = C.replace("<note>", '<note time-only="2">')
    (notice,) = musicxml([doubled + once + CLOSE.replace("/>", ' after-jump="yes"/>')]).notices
    assert all(words in notice for words in ("doubling", "passes", "after a jump"))
