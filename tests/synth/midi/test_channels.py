from fractions import Fraction

from hypothesis import given
from hypothesis import strategies as st

from tutti.synth.midi.render import timed_messages
from tutti.synth.score import PERCUSSION, Note, Score, Style, Voice

notes = st.builds(
    Note, st.integers(0, 12), st.integers(1, 6), st.integers(60, 63), st.just(80), st.none()
)
voices = st.builds(
    Voice,
    st.just("voice"),
    st.sampled_from([*range(15), PERCUSSION]),
    st.lists(notes, min_size=1, max_size=6).map(lambda some: tuple(sorted(some))),
)


def messages(*voices):
    return list(timed_messages(Score(voices, 20), Fraction(1)))


@given(st.lists(voices, min_size=1, max_size=40))
def test_every_note_sounds_in_full_on_its_own_program(voices):
    programs, struck, ends, balance = {9: PERCUSSION}, [], [], [0] * len(voices)
    for time, voice, (status, number, *_) in messages(*voices):
        kind, channel = status & 0xF0, status & 0x0F
        if kind == 0xC0:
            assert channel != 9
            programs[channel] = number
        elif kind == 0x90:
            assert programs[channel] == voices[voice].program
            struck.append((voice, time, number, channel))
        elif kind == 0x80:
            ends.append((time, number, channel))
        balance[voice] += {0x90: 1, 0x80: -1}.get(kind, 0)
    written = [(index, note) for index, voice in enumerate(voices) for note in voice.notes]
    assert not any(balance) and len(struck) == len(written)
    struck.sort(key=lambda event: event[:2])
    for (index, note), (voice, time, pitch, channel) in zip(written, struck, strict=True):
        assert (voice, time, pitch) == (index, note.start, note.pitch)
        assert not any((t, pitch, channel) in ends for t in range(time + 1, time + note.duration))


def channels_of(*voices):
    return [data[0] & 0x0F for _, _, data in messages(*voices) if data[0] & 0xF0 == 0x90]


def test_voices_get_their_own_channels_and_then_share():
    crowd = [Voice("", 0, (Note(0, 4, 40 + index),)) for index in range(17)]
    assert channels_of(*crowd) == [*range(9), *range(10, 16), 0, 1]
    assert channels_of(*crowd[:1] * 17) == channels_of(*crowd)


def test_a_channel_is_kept_for_a_program_that_enters_late():
    crowd = [Voice("", 0, (Note(0, 4, 40 + index),)) for index in range(20)]
    *others, late = channels_of(*crowd, Voice("", 40, (Note(2, 1, 80),)))
    assert late not in others


def test_overlapping_bends_take_further_channels_and_are_undone():
    bent = Note(0, 2, 64, style=Style(bend=0.5))
    voice = Voice("", 0, (bent, Note(1, 1, 67), Note(2, 1, 60)))
    assert channels_of(voice) == [0, 1, 0]
    bends = [(time, data) for time, _, data in messages(voice) if data[0] & 0xF0 == 0xE0]
    assert bends == [(0, (0xE0, 0, 80)), (2, (0xE0, 0, 64))]
