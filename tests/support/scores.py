"""Random Scores for the printers, and what counts as the same notes."""

from fractions import Fraction

from hypothesis import strategies as st

from tutti.synth.score import Key, Note, Score, Voice

TEMPOS = st.builds(Fraction, st.integers(1, 400), st.sampled_from([1, 1, 2, 3, 7, 11]))


@st.composite
def scores(draw, tempos=TEMPOS):
    """Melodies, with chords, overlaps and silences, in any rhythm."""
    resolution = draw(st.sampled_from([1, 2, 3, 4, 5, 6, 8, 12, 96]))
    ticks = st.integers(1, draw(st.sampled_from([3, 8, 4 * resolution])))
    voices = []
    for program in draw(st.lists(st.sampled_from([0, 0, 11, 127]), max_size=3)):
        notes, time = [], draw(st.just(0) | ticks)
        for duration in draw(st.lists(ticks, max_size=12)):
            notes.append(Note(time, duration, draw(st.integers(0, 127))))
            time += draw(st.sampled_from([duration, duration, 0]) | ticks)
        voices.append(Voice("part", program, tuple(notes)))
    length = draw(ticks) * draw(st.integers(1, 12))
    metre = draw(st.sampled_from([(4, 4), (3, 4), (6, 8), (2, 2), (5, 3)]))
    key = Key(draw(st.integers(-7, 7)), draw(st.booleans()))
    return Score(tuple(voices), length, resolution, Fraction(draw(tempos)), metre, key)


def heard(score):
    """List the notes' exact start and duration in seconds, their pitch and their program."""
    tick = score.tick_seconds
    return sorted(
        (note.start * tick, note.duration * tick, note.pitch, voice.program)
        for voice in score.voices
        for note in voice.notes
    )
