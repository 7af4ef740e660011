"""onset error at the send call while the shell is busy, beside mido's player and a bare loop"""

import io
import time
from contextlib import closing
from pathlib import Path

from tests.benchmarks.measure import report
from tests.benchmarks.onsets import (
    bare_loop,
    compare_with_bare,
    drift,
    mido_errors,
    notes_due,
    our_errors,
    report_errors,
    spying,
)
from tests.support.jack import Probe
from tests.support.midi_probe import jack_server
from tests.support.terminal import CTRL_D, ENTER, Terminal
from tutti.shell import Session

BEATS, TEMPO = 60, 240
BEAT = 60 / TEMPO
SECONDS = BEATS * BEAT
CHORE = f"chore = {{{'(c d e f) [c e g] ' * 500}}}"
# Eight loops on a pitch each, far above Satie's voices, with so many notes to a beat.
BAND = {96 + index: notes for index, notes in enumerate((1, 2, 3, 4, 4, 2, 3, 6))}
NAMES = ("c", "c#", "d", "d#", "e", "f", "f#", "g")
LOOPS = [
    f"l{pitch} = {{@tempo {TEMPO} @instrument {pitch - 90} +++({f'{name} ' * notes})}}"
    for name, (pitch, notes) in zip(NAMES, BAND.items(), strict=True)
]
START = ":loop " + " ".join(f"l{pitch}" for pitch in BAND)
BAND_STEPS = {pitch: BEAT / notes for pitch, notes in BAND.items()}


def quiet_session(port):
    return closing(Session(port=port, out=io.StringIO(), err=io.StringIO()))


def compare(ours, theirs, bare, **target):
    ratio = report_errors("mido", theirs) / report_errors("tutti", ours, at_most=0.1)
    report("mido's median over tutti's", ratio, "times", **target)
    report("tutti: drift", drift(ours), "ms", at_most=0.1)
    compare_with_bare(ours, bare)


def busy_shell():
    print(f"  {BEATS * 4} sixteenths at {TEMPO} bpm, while Motif is evaluated")
    with spying(), bare_loop(BEAT / 4) as bare, quiet_session("probe") as session:
        session.run(f"run = {{@tempo {TEMPO} {'(c c c c) ' * BEATS}}}")
        session.write("run.mid", "run")
        session.play("run", wait=False)
        end = time.perf_counter() + SECONDS
        while time.perf_counter() < end:
            session.run(CHORE)
        session.wait()
    ours = our_errors({60: BEAT / 4})
    with quiet_session("none") as session:
        theirs = mido_errors("run.mid", lambda: session.run(CHORE))
    report("notes lost", BEATS * 4 - len(ours), "notes", at_most=0)
    compare(ours, theirs, bare, at_least=20)


def band(probe):
    print("  8 loops at the prompt, while Satie solves and the screen is redrawn")
    heard_before, solves = len(probe.onsets), 0
    with spying(), bare_loop(BEAT / 8) as bare, Terminal("--port", "probe") as terminal:
        terminal.ready()
        for entry in (*LOOPS, ":load chorale.rules", START):
            terminal.enter(entry)
        end = time.perf_counter() + SECONDS
        while time.perf_counter() < end:
            for key in ":synth":
                terminal.type(key).read(0.03)
            terminal.until(lambda: ":synth" in terminal.line).type(ENTER).ready()
            solves += 1
        terminal.enter(":stop").type(CTRL_D).status()
    ours = our_errors(BAND_STEPS)
    heard = [onset.pitch for onset in probe.settle().onsets[heard_before:] if onset.pitch in BAND]
    report("solves", solves, "")
    report(f"notes lost, of {len(ours)}", notes_due(BAND_STEPS) - len(heard), "notes", at_most=0)
    Path("band.tutti").write_text("\n".join([*LOOPS, START, f":wait {BEATS}"]))
    with quiet_session("none") as session:
        session.write("band.mid", "band.tutti")
        session.run(":load chorale.rules")
        theirs = mido_errors("band.mid", lambda: session.run(":synth"))
    compare(ours, theirs, bare)


def main():
    with jack_server(), Probe() as probe:
        busy_shell()
        band(probe)
