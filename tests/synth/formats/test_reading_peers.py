"""Seeded samples of music21's bundled files, against music21's notes and abc2midi's pitches."""

import re
from collections import Counter
from random import Random

import pytest

from tests.support.command import require
from tests.support.peers import (
    abc2midi_agrees,
    is_plain,
    music21_notes,
    music21_score,
    our_notes,
    tunes,
)
from tests.support.reading import CORPUS, in_order
from tutti.synth.errors import TuttiError
from tutti.synth.formats.readers import read_music

SUITE = CORPUS.parent / "musicxml" / "lilypondTestSuite"
BOOKS = ["airdsAirs/book2.abc", "essenFolksong/kinder0.abc", "oneills1850/1276-1375.abc"]


def sample(paths, count):
    return Random(11).sample(sorted(paths), count)


@pytest.mark.parametrize(
    "path",
    [*sample(CORPUS.glob("bach/bwv[34]??.mxl"), 6), *sample(CORPUS.glob("trecento/*Kyrie*"), 1)],
    ids=lambda path: path.name,
)
def test_music21_hears_the_same_notes(path):
    assert our_notes(path) == music21_notes(music21_score(path))


@pytest.mark.parametrize("book", BOOKS)
def test_abc2midi_plays_the_same_pitches(book):
    require("abc2midi")
    assert sum(map(abc2midi_agrees, sample(filter(is_plain, tunes(book)), 20))) >= 18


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
