"""A Score survives the trip through a MIDI file."""

from fractions import Fraction
from random import Random

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tutti.synth.arrange import changes_from, rescaled
from tutti.synth.formats.midi.reader import read_midi
from tutti.synth.formats.midi.writer import encode
from tutti.synth.score import (
    BEND,
    PERCUSSION,
    Bank,
    Control,
    Key,
    Note,
    Score,
    Text,
    Voice,
    Written,
    alike,
)

NAMES = st.text(st.characters(categories=["L", "N"]), min_size=1, max_size=8)
TIMES = st.integers(0, 12)
NOTES = st.builds(
    Note, TIMES, st.integers(1, 6), st.integers(60, 62), st.integers(1, 127), st.none()
)
CONTROLS = st.builds(Control, TIMES, st.sampled_from([1, 7, 64, BEND]), st.integers(0, 127))
PROGRAMS = st.integers(0, 127)


def in_order(items, **sizes):
    return st.lists(items, **sizes).map(lambda found: tuple(sorted(found, key=lambda i: i[0])))


def scores(programs, most_voices, most_notes, most_controls=0, finest=8191):
    notes = in_order(NOTES, min_size=1, max_size=most_notes)
    voice = st.builds(Voice, NAMES, programs, notes, in_order(CONTROLS, max_size=most_controls))
    sizes = st.integers(0, most_voices)
    return st.builds(
        Score,
        sizes.flatmap(lambda size: st.tuples(*[voice] * size)),
        st.integers(18, 30),
        st.integers(1, finest),
        st.fractions(Fraction(1, 2), 9000, max_denominator=100),
        st.tuples(st.integers(1, 255), st.sampled_from([1, 2, 4, 8, 64])),
        st.builds(Key, st.integers(-7, 7), st.booleans()),
        NAMES,
    )


def trip(score):
    """Return the score as read back, and a function that gives its times in the first's ticks."""
    back = read_midi(encode(score), "trip.mid")
    return back, lambda time: round(time * back.tick_seconds / score.tick_seconds)


def parts(score, ticks=int):
    """Map each name and program to its notes; one voice may have needed several channels."""
    found = {}
    for name, program, notes, _ in score.voices:
        found.setdefault((name, program), []).extend(
            (ticks(n.start), n.pitch, n.velocity, ticks(n.start + n.duration)) for n in notes
        )
    return {part: sorted(notes) for part, notes in found.items()}


@given(scores(PROGRAMS, most_voices=5, most_notes=3))
def test_with_channels_to_spare_nothing_changes(score):
    back, ticks = trip(score)
    assert parts(back, ticks) == parts(score)
    assert (back.metre, back.key, back.title) == (score.metre, score.key, score.title)
    assert float(back.seconds) == pytest.approx(float(score.seconds), rel=1e-4)


# Coarse ticks hide the one tick of the file by which a note may wait for another track's to end.
@given(scores(st.sampled_from([0, 24, 40, PERCUSSION]), most_voices=30, most_notes=4, finest=48))
def test_on_shared_channels_a_unison_may_only_ring_longer(score):
    found = parts(*trip(score))
    assert found.keys() == parts(score).keys()
    for part, notes in parts(score).items():
        assert [note[:3] for note in found[part]] == [note[:3] for note in notes]
        assert all(back[3] >= note[3] for back, note in zip(found[part], notes, strict=True))


@given(scores(PROGRAMS, most_voices=5, most_notes=1, most_controls=5))
def test_controllers_and_bends_stay_with_their_voice(score):
    back, ticks = trip(score)
    found = [tuple(c._replace(time=ticks(c.time)) for c in v.controls) for v in back.voices]
    assert found == [voice.controls for voice in score.voices]


def changing(random):
    """Return a Score with an upbeat or none, changes, lyrics, fermatas, banks and kits."""

    def changes(opening, draw):
        return changes_from(opening, {random.randint(1, 90): draw() for _ in range(3)})

    def metre():
        return random.randint(1, 7), random.choice([2, 4, 8])

    def key():
        return Key(random.randint(-7, 7), random.random() < 0.5)

    def voice(channel):
        notes, start = [], 0
        for _ in range(random.randint(1, 12)):
            lyrics = tuple(random.choices(["la", "Hal-", "愛"], k=random.randint(0, 2)))
            written = Written(fermata=random.random() < 0.2, lyrics=lyrics)
            duration = random.randint(1, 8)
            notes.append(Note(start, duration, random.randint(40, 80), written=written))
            start += duration + random.randint(0, 2)
        number, bank = random.randint(0, 127), random.choice([None, Bank(8), Bank(0, 3)])
        program, kit = (PERCUSSION, number) if channel == 9 else (number, None)
        later = {"explicit": True, "bank": bank, "kit": kit, "channel": channel}
        return Voice(f"on {channel}", program, tuple(notes), **later)

    voices = tuple(map(voice, random.sample(range(16), random.randint(1, 5))))
    score = Score(voices, 300, 12, Fraction(random.randint(30, 200)), metre(), key(), "Trip")
    pickup = random.choice([0, random.randint(1, int(12 * score.bar) - 1)])
    later = changes(score.metre, metre)
    return score._replace(
        tempos=changes(score.tempo, lambda: Fraction(random.randint(30, 200))),
        metres=tuple((pickup + tick, new) for tick, new in later),
        keys=changes(score.key, key),
        pickup=pickup,
        markers=(Text(random.randint(0, 90), "Trio"),),
        numerals=(Text(0, "I"), Text(12, "V7")),
    )


@pytest.mark.parametrize("seed", range(60))
def test_a_score_with_changes_comes_back(seed):
    score = changing(Random(seed))
    back = rescaled(read_midi(encode(score), "trip.mid"), score.resolution)
    back = back._replace(voices=tuple(voice._replace(track=None) for voice in back.voices))
    assert alike(back, score)
    for theirs, ours in zip(back.voices, score.voices, strict=True):
        assert [note.written for note in theirs.notes] == [note.written for note in ours.notes]
