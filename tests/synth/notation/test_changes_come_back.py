"""Scores with changes and words, in any place, suit other programs and our own readers."""

import random
from fractions import Fraction
from xml.etree import ElementTree

import pytest

from tests.support.notation import (
    abc2midi_notes,
    abcm2ps,
    assert_close,
    compile_lilypond,
    written_notes,
)
from tutti.synth.arrange import changes_from
from tutti.synth.formats import lilypond, svg
from tutti.synth.formats.abc import writer as abc
from tutti.synth.formats.musicxml import writer as musicxml
from tutti.synth.formats.readers import read_music
from tutti.synth.metre import Bars
from tutti.synth.score import Key, Note, Score, Text, Voice, Written

METRES = [(4, 4), (3, 4), (6, 8), (2, 2), (5, 8)]
SYLLABLES = ["la", "a-", "", "x y", '%_*|\\"~-', "-"]


def piece(seed, *, wild=False):
    """A wild piece has odd ticks, changes of metre within bars, and all that can be written."""
    chance = random.Random(seed)
    ticks = chance.choice([3, 4, 7, 97] if wild else [2, 4, 6])
    length = chance.randint(8, 16) * ticks

    def written():
        lyrics = tuple(chance.choices(SYLLABLES, k=chance.randrange(3)))
        fermata, grace, fault = (chance.random() < 0.1 for _ in range(3))
        return Written(chance.randint(-15, 19), None, fermata, lyrics, grace, 'a; "b"' * fault)

    def notes(time=0):
        while time < length:
            duration = min(chance.randint(1, 2 * ticks), length - time)
            note = Note(time, duration, chance.randint(40, 80))
            yield note._replace(written=written()) if wild else note
            time += duration + chance.choice([0, 0, 0, ticks])

    def changes(opening, make):
        return changes_from(opening, {chance.randrange(1, length): make() for _ in range(2)})

    voices = tuple(Voice(name, 0, tuple(notes())) for name in chance.choices("AB", k=3))
    score = Score(voices, length, ticks, metre=chance.choice(METRES))
    score = score._replace(
        pickup=chance.randrange(2 * ticks),
        tempos=changes(score.tempo, lambda: Fraction(chance.randint(30, 200))),
        keys=changes(score.key, lambda: Key(chance.randint(-7, 7), chance.random() < 0.5)),
    )
    if wild:
        texts = (Text(chance.randrange(length), "V7"),)
        metres = changes(score.metre, lambda: chance.choice([*METRES, (3, 5)]))
        return score._replace(metres=metres, markers=texts, numerals=texts)
    metre = chance.choice([each for each in METRES if each != score.metre])
    return score._replace(metres=((int(Bars(score).at(2 * ticks).end), metre),))


def changes_of(score):
    maps = (score.tempo_map().tempos, score.metre_map(), score.key_map())
    found = [{Fraction(tick, score.resolution): new for tick, new in m.items()} for m in maps]
    return Fraction(score.pickup, score.resolution), found


@pytest.mark.parametrize(("writer", "name"), [(musicxml, "a.musicxml"), (abc, "a.abc")])
def test_our_readers_find_the_same_notes_and_changes(writer, name):
    for seed in range(40):
        score = piece(seed)
        back = read_music(writer.encode(score), name).score
        assert written_notes(back) == written_notes(score), seed
        assert changes_of(back) == changes_of(score), seed


@pytest.mark.parametrize(("writer", "name"), [(musicxml, "a.musicxml"), (abc, "a.abc")])
def test_our_readers_find_what_was_written(writer, name):
    marks = [
        Written(6, grace=True),
        Written(-5, lyrics=("Glo-", "Sing")),
        Written(13),
        Written(0, fermata=True, lyrics=("ry", "out loud")),
    ]
    times = [(7, 1, 66), (8, 32, 61), (40, 8, 67), (48, 16, 60)]
    notes = tuple(Note(*time, written=each) for time, each in zip(times, marks, strict=True))
    texts = {"markers": (Text(8, "Verse"),), "numerals": (Text(8, "V7"), Text(48, "I"))}
    score = Score((Voice("Tune", 0, notes),), 64, 8, **texts)
    back = read_music(writer.encode(score), name).score
    assert [note.written for note in back.voices[0].notes] == marks
    assert [text for _, text in back.markers + back.numerals] == ["Verse", "V7", "I"]


def test_abc2midi_plays_the_same_notes():
    for seed in range(15):
        assert_close(abc2midi_notes(abc.encode(piece(seed))), written_notes(piece(seed)), 0.05)


def test_wild_pieces_suit_the_engravers():
    scores = [piece(seed, wild=True) for seed in range(12)]
    for score in scores:
        assert "%%Pages:" in abcm2ps(abc.encode(score))
    for score in scores[:2]:
        picture = ElementTree.fromstring(svg.encode(score))
        assert len(picture.findall(".//{*}g[@class='notehead']")) >= score.note_count
    compile_lilypond(*map(lilypond.encode, scores[:4]))
