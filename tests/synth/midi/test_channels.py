from fractions import Fraction

from hypothesis import given
from hypothesis import strategies as st

from tutti.synth.midi.channels import Channels
from tutti.synth.midi.parts import Setup
from tutti.synth.midi.render import timed_messages
from tutti.synth.score import BEND, PERCUSSION, Bank, Control, Event, Note, Score, Style, Voice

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


def voice(*pitches, program=0, start=0, controls=(), **later):
    notes = tuple(Note(start + index, 1, pitch) for index, pitch in enumerate(pitches))
    return Voice("", program, notes, tuple(Control(*c) for c in controls), **later)


def sent(*voices):
    return [data for _, _, data in messages(*voices) if data[0] & 0xF0 != 0x80]


def test_a_voice_has_its_own_channel_where_that_is_free():
    assert channels_of(voice(60), voice(62, channel=0), voice(64, channel=4)) == [1, 0, 4]
    rivals = [voice(60, channel=4), voice(62, program=40, channel=4), voice(64, channel=0)]
    assert channels_of(*rivals) == [4, 1, 0]


def test_a_program_is_sent_only_where_it_is_wanted():
    assert sent(voice(60)) == [(0xC0, 0), (0x90, 60, 80)]
    assert sent(voice(60, channel=4)) == [(0x94, 60, 80)]
    assert sent(voice(60, channel=4, routed=True)) == [(0x94, 60, 80)]
    assert sent(voice(60, channel=4, routed=True, explicit=True))[0] == (0xC4, 0)


def test_others_keep_off_a_route_that_enters_late():
    crowd = [Voice("", 0, (Note(0, 4, 40 + index),)) for index in range(20)]
    *others, late = channels_of(*crowd, voice(80, start=2, channel=0, routed=True))
    assert late == 0 and 0 not in others


def test_each_port_has_its_own_channels():
    band = [voice(60, program=n, port=port) for port in (None, "two") for n in range(15)]
    assert channels_of(*band) == [*range(9), *range(10, 16)] * 2


def test_the_bank_goes_before_the_program_and_a_kit_is_a_program():
    assert sent(voice(60, program=4, bank=Bank(8, 1)))[:3] == [
        (0xB0, 0, 8),
        (0xB0, 32, 1),
        (0xC0, 4),
    ]
    jazz, plain = voice(36, program=PERCUSSION, kit=32), voice(38, program=PERCUSSION, start=1)
    assert sent(jazz, plain) == [(0xC9, 32), (0x99, 36, 80), (0xC9, 0), (0x99, 38, 80)]


def test_a_part_that_changes_program_keeps_its_channel_and_its_pan():
    bowed = voice(60, program=48, channel=2, controls=[(0, 10, 20)])
    plucked = voice(62, program=45, start=1, channel=2, controls=[(0, 10, 20)])
    assert sent(bowed, plucked) == [
        (0xC2, 48), (0xB2, 10, 20), (0x92, 60, 80), (0xC2, 45), (0x92, 62, 80),
    ]  # fmt: skip


def test_events_follow_their_voice_to_another_channel():
    pressed = voice(62, program=1, channel=0, events=(Event(0, b"\xa0\x3e\x09"),))
    assert sent(voice(60, channel=0), pressed)[-2:] == [(0x91, 62, 80), (0xA1, 62, 9)]


def play(channels, part, setup):
    *before, note_on = channels.note_on(part, setup, Note(0, 1, 60), 1)
    channels.note_off(note_on[0] & 0x0F, 60)
    return before


def test_no_program_is_sent_again_while_it_stands():
    channels, flute = Channels(), Setup(73)
    assert play(channels, "a", flute) == [(0xC0, 73)]
    channels.leave("a")
    assert play(channels, "b", flute) == []
    channels.stop()
    assert play(channels, "c", flute) == []
    channels.silence()
    assert play(channels, "d", flute) == [(0xC0, 73)]
    channels.stop()
    assert play(channels, "file", Setup(channel=0)) == [(0xC0, 0)]


def test_parts_on_one_route_leave_each_others_controls_alone():
    channels, routed = Channels(), Setup(channel=4, routed=True)
    assert channels.control("a", routed, 64, 127) == [(0xB4, 64, 127)]
    assert play(channels, "b", routed) == play(channels, "a", routed) == []


def test_what_was_changed_goes_back_to_rest():
    channels, setup = Channels(), Setup(4, Bank(8))
    changes = [(101, 0), (100, 0), (6, 12), (100, 2), (6, 70), (99, 1), (98, 32), (6, 9), (74, 90)]
    for change in [*changes, (99, 99), (6, 1), (BEND, 0)]:
        channels.control("a", setup, *change)
    channels.relay((0xF0, 0x7F, 0x7F, 4, 4, 0, 66, 0xF7))
    channels.leave("a")
    *undone, master = channels.rest()
    assert [message[1:] for message in undone] == [
        (101, 0), (100, 0), (6, 2), (101, 0), (100, 2), (6, 64), (99, 1), (98, 32), (6, 64),
        (74, 64), (0, 64), (101, 127), (100, 127), (0, 0),
    ]  # fmt: skip
    assert master == (0xF0, 0x7F, 0x7F, 4, 4, 0, 64, 0xF7)
    assert channels.stop() == []


def test_a_reset_spares_other_music_and_is_followed_by_programs():
    channels, flute, reset = Channels(), Setup(73), (0xF0, 0x7E, 0x7F, 9, 1, 0xF7)
    channels.control("a", flute, 7, 50)
    assert channels.relay(reset) == []
    channels.stop()
    assert channels.relay(reset) == [reset]
    assert play(channels, "a", flute) == [(0xC0, 73), (0xB0, 7, 50)]
