"""Seeded samples of music21's bundled files, against music21's notes and abc2midi's pitches."""

import re
import subprocess
from collections import Counter
from fractions import Fraction
from pathlib import Path
from random import Random

import mido
import pytest

from tests.support.command import require
from tests.support.reading import CORPUS, in_order
from tutti.synth.errors import TuttiError
from tutti.synth.formats.readers import read_music

SUITE = CORPUS.parent / "musicxml" / "lilypondTestSuite"
BOOKS = ["airdsAirs/book2.abc", "essenFolksong/kinder0.abc", "oneills1850/1276-1375.abc"]


def sample(paths, count):
    return Random(11).sample(sorted(paths), count)


def tunes(book):
    return re.split(rb"(?m)^(?=X:)", (CORPUS / book).read_bytes())[1:]


@pytest.mark.parametrize(
    "path",
    [*sample(CORPUS.glob("bach/bwv[34]??.mxl"), 6), *sample(CORPUS.glob("trecento/*Kyrie*"), 1)],
    ids=lambda path: path.name,
)
def test_music21_hears_the_same_notes(path):
    import music21

    theirs = music21.converter.parse(path, forceSource=True, storePickle=False)
    expected = Counter(
        (Fraction(note.offset), Fraction(note.quarterLength), pitch.midi)
        for part in theirs.toSoundingPitch().parts
        for note in part.expandRepeats().stripTies().flatten().notes
        for pitch in note.pitches
        if note.quarterLength
    )
    score = read_music(path.read_bytes(), path.name).score
    assert expected == Counter(
        (Fraction(n.start, score.resolution), Fraction(n.duration, score.resolution), n.pitch)
        for n in in_order(score)
        if not n.written.grace
    )


@pytest.mark.parametrize("book", BOOKS)
def test_abc2midi_plays_the_same_pitches(book):
    require("abc2midi")
    plain = [
        tune for tune in tunes(book) if not re.search(rb"[~{TMPR]", tune.partition(b"\nK:")[2])
    ]
    same = 0
    for tune in sample(plain, 20):
        Path("a.abc").write_bytes(tune)
        subprocess.run(["abc2midi", "a.abc", "-NGUI", "-o", "a.mid"], capture_output=True)
        theirs = [m.note for m in mido.MidiFile("a.mid") if m.type == "note_on" and m.velocity]
        same += theirs == [note.pitch for note in in_order(read_music(tune, "a.abc").score)]
    assert same >= 18


@pytest.mark.parametrize("name", ["a.abc", "a.xml"])
def test_a_damaged_file_is_read_or_refused(name):
    random = Random(name)
    if name == "a.abc":
        files, token = tunes(BOOKS[0]), rb"[^\n]"
        strays = rb"|: :| [2 (3 & > - { [ Z9 0 / ^/ !D.S.! S O [V:2] [M:none] [K:] \ " + b'"'
    else:
        files, token = (
            [path.read_bytes() for path in sample(SUITE.glob("*.xml"), 40)],
            rb'(?<=[>"])\w+',
        )
        strays = b"0 -1 2.5 7 1e9 99999999999999999 start <chord/> <grace/> <rest/>"
    outcomes = Counter()
    for data in random.choices(files, k=150):
        spans = [found.span() for found in re.finditer(token, data)]
        for start, end in sorted(random.sample(spans, 4), reverse=True):
            data = data[:start] + random.choice(strays.split()) + data[end:]
        try:
            score = read_music(data, name).score
        except TuttiError:
            outcomes["refused"] += 1
            continue
        outcomes["read"] += 1
        for note in in_order(score):
            assert 0 <= note.start <= score.length and note.duration > 0 and 0 <= note.pitch < 128
    assert outcomes["read"] > 30 and outcomes["refused"]
