"""Reading notation: music21's time over ours, and ten times the input over the smaller"""

import re
import sys
import zipfile
from pathlib import Path

from tests.benchmarks.measure import cost, report
from tests.support.command import TUTTI
from tests.support.reading import CORPUS

CHORALE, QUARTET = "bach/bwv66.6.mxl", "beethoven/opus18no1/movement1.mxl"
# Without `forceSource`, music21 would read the copy that it pickled on the first run.
PEER = "import sys, music21; music21.converter.parse(sys.argv[1], forceSource=True)"
REEL = '|:"G"G2BG dGBG|(3ABc d>e {g}fdcA|[GB]2^c=c B2-BA|1 FGAF G4:|2 FGAF G2z2||\n'


def quartet(times):
    with zipfile.ZipFile(CORPUS / QUARTET) as archive:
        data = archive.read(max(archive.infolist(), key=lambda entry: entry.file_size))
    text = data.decode("utf-16" if b"\0" in data[:4] else "utf-8")
    text = re.sub(r"(?s)<measure .*?(?=</part>)", lambda bars: bars[0] * times, text)
    with zipfile.ZipFile("a.mxl", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("a.xml", text[text.index("<score-partwise") :])
    return "a.mxl"


def reel(times):
    Path("a.abc").write_text("X:1\nM:4/4\nK:G\n" + REEL * 200 * times)
    return "a.abc"


def main():
    for what, name in (("a chorale", CHORALE), ("a quartet movement", QUARTET)):
        ours = cost(TUTTI, "run", CORPUS / name, runs=5).seconds
        peer = cost(sys.executable, "-c", PEER, CORPUS / name, runs=3).seconds
        report(f"{what}: {ours:.2f} s; music21 {peer:.2f} s", peer / ours, "times", at_least=5)
    for what, write in (("MusicXML", quartet), ("ABC", reel)):
        small, large = (cost(TUTTI, "run", write(times), runs=3) for times in (1, 10))
        label = f"ten times the {what}: {large.seconds:.2f} s, {large.megabytes:.0f} MB; time"
        report(label, large.seconds / small.seconds, "times", at_most=12)
        report("  memory", large.megabytes / small.megabytes, "times", at_most=12)
