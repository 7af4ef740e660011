"""A Score with changes survives being written as MusicXML or ABC and read back."""

from fractions import Fraction
from pathlib import Path
from random import Random

import pytest

from tests.support.reading import in_quarters
from tutti.synth.arrange import changes_from
from tutti.synth.formats import Options, writer_for
from tutti.synth.formats.readers import read_music
from tutti.synth.pitch import spell_from
from tutti.synth.score import PERCUSSION, Key, Note, Score, Style, Text, Voice, Written

QUARTER = 12
METRES = [(4, 4), (3, 4), (2, 4), (6, 8), (5, 8), (2, 2), (9, 8)]
BEATS = [[12], [6, 6], [9, 3], [4, 4, 4], [3, 3, 6], [8, 4]]
WORDS = ["la", "Ky-", "ri-", "für", "a b", "100%", "R&B", "é", "x-y"]


def line(random, bars, ends, drums):
    """Fill the bars with notes, chords and rests, which may last over a bar line."""
    onsets = []
    for start, end in zip(bars, [*bars[1:], ends], strict=True):
        while start < end:
            for length in random.choice(BEATS) if end - start >= QUARTER else [end - start]:
                onsets += [start] * (start == 0 or drums or random.random() < 0.8)
                start += length
    level = None
    for start, end in zip(onsets, [*onsets[1:], ends], strict=True):
        if start and random.random() < 0.15:
            continue
        if drums:
            yield Note(start, end - start, random.choice([36, 38, 42, 46]))
            continue
        level = random.choice([32, 48, 96]) if random.random() < 0.1 else level
        accent, fermata = random.random() < 0.1, random.random() < 0.1
        style = Style(dynamic=level, accent=accent) if level or accent else None
        lyrics = (random.choice(WORDS),) * (random.random() < 0.5)
        for pitch in random.sample(range(60, 80, 3), random.choice([1, 1, 1, 2])):
            pitch += start % 3
            written = Written(spell_from(pitch, random.randint(-8, 0)), None, fermata, lyrics)
            yield Note(start, end - start, pitch, (level or 80) + 16 * accent, style, written)


def piece(seed):
    random = Random(seed)

    def key():
        return Key(random.randint(-7, 7), random.random() < 0.5)

    opening = metre = random.choice(METRES)
    tick = pickup = random.choice([0, 0, 6, 12])
    bars, metres, keys, tempos = [0] * bool(pickup), {}, {}, {}
    for number in range(random.randint(2, 7)):
        if number and random.random() < 0.4:
            metre = metres[tick] = random.choice(METRES)
        if number and random.random() < 0.3:
            keys[tick] = key()
        bars.append(tick)
        tick += 4 * QUARTER * metre[0] // metre[1]
    programs = random.sample([0, 19, 40, 73], random.randint(1, 3)) + [PERCUSSION] * (seed % 4 == 0)
    voices = tuple(
        Voice(f"Part {program}", program, tuple(line(random, bars, tick, program == PERCUSSION)))
        for program in programs
    )
    onsets = sorted({note.start for note in voices[0].notes} - {0})
    for start in random.sample(onsets, min(2, len(onsets))):
        tempos[start] = Fraction(random.randint(40, 200))
    tempo, first_key = Fraction(random.randint(40, 200)), key()
    return Score(
        *(voices, tick, QUARTER, tempo, opening, first_key, "Él & <I> 100%"),
        tempos=changes_from(tempo, tempos),
        metres=changes_from(opening, metres),
        keys=changes_from(first_key, keys),
        pickup=pickup,
        markers=tuple(Text(start, "Trio") for start in onsets[-1:]),
    )


def facts(score):
    def quarters(ticks):
        return Fraction(ticks, score.resolution)

    notes = [(voice, note) for voice in score.voices for note in voice.notes]
    pitched = [
        (voice.name, quarters(n.start), n) for voice, n in notes if voice.program != PERCUSSION
    ]
    return {
        "heading": (score.title, score.tempo, score.metre, score.key, quarters(score.pickup)),
        "length": score.quarters,
        "changes": [in_quarters(score, each) for each in (score.tempos, score.metres, score.keys)],
        "markers": in_quarters(score, score.markers),
        "onsets": sorted((v.name, v.program, quarters(n.start), n.pitch) for v, n in notes),
        "notes": sorted(
            (name, start, n.pitch, quarters(n.duration), n.velocity, n.spelling, n.written.fermata)
            for name, start, n in pitched
        ),
        "lyrics": {
            (name, start, n.written.lyrics) for name, start, n in pitched if n.written.lyrics
        },
    }


@pytest.mark.parametrize("name", ["a.musicxml", "a.abc"])
@pytest.mark.parametrize("seed", range(40))
def test_a_score_with_changes_comes_back(name, seed):
    score = piece(seed)
    back, _ = read_music(writer_for(Path(name))(score, Options()), name)
    assert facts(back) == facts(score)
