"""A set that is changed while it plays, at a real port. MIDI clock is the ruler."""

from fractions import Fraction
from pathlib import Path
from queue import SimpleQueue
from random import Random

import mido
import pytest

from tests.support.jack import wait_for
from tests.support.players import line, loop
from tutti.shell import TuttiError
from tutti.synth.player.loop import Loop
from tutti.synth.score import Note, Score, Voice, Written

FAST = Fraction(1800)
BAND = ("x = --(c d)%3", "y = {e* g}", "z = ++[c g]**", "fill = --{a b}", ":loop x y", ":scene one")


def command(random, names="xy*"):
    """Return a change that `:undo` takes back."""
    name, pick = random.choice(names), random.choice
    return pick(
        [
            f":swing {name} {pick([25, 50, 75])}",
            f":level {name} {pick([0, 50, 120])}{pick(['', ' over 1'])}",
            f":transpose {name} {pick([-2, 0, 3])}",
            f":cc {name} {pick(['74 10', '74 20..26 over 1', '64 127', '64 off'])}",
            f":every {pick([1, 2, 3])} x fill",
            f"y = {{{pick(['f', 'f** a', '(e f g a) ~'])}}}",
            f":instrument y {pick(['flute', 'marimba'])}",
            f":route y {pick(['1', '4', 'auto'])}",
        ]
    )


def any_command(random, names="xy*"):
    name, pick = random.choice("xyz"), random.choice
    others = [f":loop {name}", f":loop {name}\n:stop {name}", f":loop {name}\n:mute {name}"]
    others += [":unmute", ":go one", f":quantize {pick(['2', 'off'])}", ":once ++{a b}"]
    return command(random, names) if random.random() < 0.6 else pick(others)


def hits(path, since=0):
    """Return each note's beat, pitch and velocity."""
    file, tick, found = mido.MidiFile(path), 0, []
    for message in mido.merge_tracks(file.tracks):
        tick += message.time
        if message.type == "note_on" and message.velocity:
            found.append((Fraction(tick, file.ticks_per_beat), message.note, message.velocity))
    return sorted((beat - since, *rest) for beat, *rest in found if beat >= since)


def heard(probe):
    pulses, found = -1, []
    for message in probe.messages:
        pulses += message.data == (0xF8,)
        if message.data[0] >> 4 == 9:
            found.append((Fraction(pulses, 24), *message.data[1:]))
    return sorted(found)


@pytest.mark.parametrize("seed", range(2))
def test_any_set_is_heard_as_it_renders_and_is_captured(tutti, probe, monkeypatch, seed):
    monkeypatch.setattr("tutti.synth.player.client.live._HEAD_START", 60)
    random = Random(seed)
    entries = ["w = {@tempo 1800 ~}", *BAND[:4], ":clock out", ":wait 6", ":loop w x y", BAND[-1]]
    for _ in range(16):
        entries += [any_command(random), f":wait {random.choice(['1/2', 1, 4])}"]
    Path("set.tutti").write_text("\n".join([*entries, ":stop", ":capture! live.mid"]))
    tutti("play", "set.tutti", "--port", "probe").ok()
    captured = hits("live.mid")
    tutti("render", "set.tutti", "-o", "set.mid").ok()
    rendered = hits("set.mid")
    rendered = hits("set.mid", since=rendered[0][0])
    assert len(rendered) > 20 and not probe.settle().hanging
    assert heard(probe) == rendered == captured


def test_commands_at_any_moment_leave_no_note_hanging_doubled_or_lost(session, probe):
    random, scale = Random(7), [96, 98, 100, 101, 103]
    session.run("\n".join([":tempo 1200", "w = +++{c d e f g}", ":loop w", *BAND]))
    changes = [":instrument w flute", ":instrument w auto", ":every 2 w w", ":every off w"]
    changes += [":swing w 70", ":swing w 30", ":route w 8", ":route w auto", ":undo"]
    for _ in range(60):
        for entry in (any_command(random, "xy"), random.choice(changes)):
            try:
                session.run(entry)
            except TuttiError as error:
                assert "is called" in error.message or "undo" in error.message
        probe.wait_for_notes(len(probe.onsets) + random.randrange(2))
    session.run(":stop")
    probe.wait_for_silence()
    steady = [pitch for pitch in probe.pitches if pitch >= 96]
    assert steady == (scale * len(steady))[: len(steady)]


@pytest.mark.parametrize("seed", range(8))
def test_undo_restores_what_was_heard(tutti, seed):
    random = Random(seed)
    before = [*BAND, *(command(random) for _ in range(3)), ":wait 5"]
    change = next(entry for entry in iter(lambda: command(random), None) if entry not in before)

    def ending(*entries):
        tutti.render("tutti", "\n".join([*before, *entries, ":wait 24"])).ok()
        return hits("out.mid", since=16)

    assert ending(":quantize 1", change, ":wait 4", ":undo") == ending(":wait 4")


def test_a_take_that_is_late_is_passed_over_and_heard_when_it_comes(player, probe, said):
    takes = SimpleQueue()
    loop(player, {"x": Loop(line(1, tempo=Fraction(600)), take=lambda _: takes.get())})
    for pitch in (1, 2, 3):
        probe.wait_for_notes(4, pitch)
        takes.put(line(pitch + 1))
    assert probe.pitches == sorted(probe.pitches) and not said


def test_a_fresh_loop_has_new_takes_until_its_last_bar_line(session, probe):
    entries = (":tempo 240", "x = key (30 + random 70) |* 4", ":fresh x", ":quantize 8", ":loop x")
    session.run("\n".join(entries))
    probe.wait_for_notes(1)
    session.run(":stop x")
    probe.wait_for_notes(8)
    assert len(set(probe.pitches[-3:])) > 1


def test_the_status_tells_where_the_sounding_notes_are_written(player):
    chord = tuple(Note(0, 900, pitch, written=Written(place=pitch + 1)) for pitch in (60, 64))
    loop(player, {"x": Score((Voice("pad", 0, chord),), 900)})
    wait_for(lambda: sorted(player.status().loops[0].places) == [61, 65])


def test_a_pause_is_silent_and_loses_no_note(player, probe):
    loop(player, {"x": line(*range(50), tempo=FAST)})
    player.play(line(*range(50, 120), tempo=FAST), replace=False)
    probe.wait_for_notes(5, None)
    player.pause()
    probe.wait_for_silence()
    before = len(probe.settle().onsets)
    assert len(probe.settle().onsets) == before
    player.resume()
    player.finish()
    looped = [pitch for pitch in probe.settle().pitches if pitch < 50]
    assert looped == [index % 50 for index in range(len(looped))] and len(looped) > 50
    assert [pitch for pitch in probe.pitches if pitch >= 50] == list(range(50, 120))


def test_a_phrase_that_cuts_in_on_the_bar_ends_the_last_such_and_no_other(player, probe):
    loop(player, {"x": line(1, tempo=Fraction(600))})
    player.once(line(*[2] * 12))
    for pitch in (3, 4):
        player.once(line(*[pitch] * 5000), replace=True)
    player.once(line(5, 5), replace=True)
    player.finish()
    assert [probe.settle().pitches.count(pitch) for pitch in (2, 5)] == [12, 2]
