"""Built-in sound: the speed of WAV rendering with reverb, and 32 voices live."""

import shutil
import sys
import time
import wave
from importlib.util import find_spec
from pathlib import Path

from tests.benchmarks.measure import cost, report
from tests.support.command import ROOT, SCORES, TUTTI
from tutti.synth.audio import RATE, Studio
from tutti.synth.audio.soundfont import default_font
from tutti.synth.devices.builtin import BuiltinOutput
from tutti.synth.midi.constants import NOTE_OFF, NOTE_ON, PROGRAM_CHANGE

WALTZ = ROOT.parent / "shared/conformance/motif/public/chopin.mtf"
ENSEMBLE = Path(find_spec("music21").origin).with_name("midi") / "testPrimitive/test04.mid"
PROGRAMS = (0, 19, 24, 40, 48, 52, 60, 73)
VOICES, CHORDS, CHORD_SECONDS = 32, 40, 0.5


def render(piece):
    ours = cost(TUTTI, "render", piece, "-o", "out.wav", runs=3)
    with wave.open("out.wav") as file:
        seconds = file.getnframes() / RATE
    name = f"{piece.name} ({seconds:.0f} s)"
    report(f"{name} to WAV, times faster than it plays", seconds / ours.seconds, "x", at_least=20)
    report("  peak memory", ours.megabytes, "MB")
    if shutil.which("fluidsynth"):
        cost(TUTTI, "render", piece, "-o", "out.mid")
        options = ["-qni", "-R1", "-C0", f"-r{RATE}", "-F", "peer.wav", default_font(), "out.mid"]
        peer = cost("fluidsynth", *options, runs=3)
        label = f"  fluidsynth's {peer.seconds:.2f} s, same font, its reverb, over ours"
        report(label, peer.seconds / ours.seconds, "times", at_least=1)


def live():
    """Strike all the voices anew twice a second, so that their releases pile up too."""
    output = BuiltinOutput(Studio())
    start, work = time.perf_counter() + 1, time.process_time()
    for channel, program in enumerate(PROGRAMS):
        output.send((PROGRAM_CHANGE | channel, program), start)
    held = []
    for chord in range(CHORDS):
        due = start + chord * CHORD_SECONDS
        time.sleep(max(0, due - output.lead - time.perf_counter()))
        for channel, key in held:
            output.send((NOTE_OFF | channel, key, 0), due)
        held = [(voice % len(PROGRAMS), 40 + voice + chord % 12) for voice in range(VOICES)]
        for channel, key in held:
            output.send((NOTE_ON | channel, key, 80), due)
    output.close()
    share = (time.process_time() - work) / (time.perf_counter() - start)
    what = f"{VOICES} voices live for {CHORDS * CHORD_SECONDS:.0f} s through JACK: underruns"
    report(what, output.reserve.underruns, "", at_most=0)
    report("  share of one core", 100 * share, "%")


def main():
    for piece in SCORES / "minuet.mtf", SCORES / "ode.mtf", WALTZ, ENSEMBLE:
        if piece.exists():
            render(piece)
    if sys.platform == "linux" and shutil.which("jackd"):
        from tests.support.midi_probe import jack_server

        with jack_server(period=256):
            live()
