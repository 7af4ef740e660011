"""Reading: ten times the notes over the cost of the smaller, and against mido"""

import sys
from pathlib import Path

from tests.benchmarks.measure import cost, report
from tests.support.command import TUTTI
from tutti.synth.formats.midi.writer import encode
from tutti.synth.score import Note, Score, Voice


def main():
    costs = []
    for count in (10_000, 100_000):
        notes = tuple(Note(n, 1, 48 + n % 24) for n in range(count // 4))
        voices = tuple(Voice("", program, notes) for program in range(4))
        Path("a.mid").write_bytes(encode(Score(voices, len(notes))))
        costs.append(cost(TUTTI, "run", "a.mid", runs=3))
    small, large = costs
    peer = cost(sys.executable, "-c", "import mido; mido.MidiFile('a.mid')", runs=3)
    label = f"100,000 notes: {large.seconds:.2f} s, {large.megabytes:.0f} MB"
    report(f"{label}; time", large.seconds / small.seconds, "times", at_most=12)
    report("  memory", large.megabytes / small.megabytes, "times", at_most=12)
    report(f"  mido's {peer.seconds:.2f} s, over ours", peer.seconds / large.seconds, "times")
