"""eight loops with effects, two of them fresh; TUTTI_BENCH_MINUTES=10 gives the full length"""

import io
import threading
from collections import Counter
from pathlib import Path

import psutil

from tests.benchmarks.bench_drift import MINUTES, megabytes, wear_in
from tests.benchmarks.measure import report
from tests.benchmarks.onsets import bare_loop, compare_with_bare, report_errors, sends, spying
from tests.support.command import read_notes
from tests.support.midi_probe import Recorder, jack_server
from tutti.shell import Session

TEMPO = 120
BARS = round(MINUTES * TEMPO / 4)
SET = f"""\
:tempo {TEMPO}
theme = {{e e f g | g f e d | c c d e | d d c* |}}
:harmonise hymn theme
:fresh hymn
:vitry dice = times 16 (choose c6 e6 g6 a6) |/ 4
:fresh dice
kick = {{bd (~ bd) ~ bd}}
hats = (hh^ hh hh hh)%4
snare = {{~ sn ~ sn}}
bass = -2{{@instrument 34 (c c) (g c) (a a) (f g)}}
keys = {{@instrument 5 ([c e g] ~ [c e a])%4}}
bells = ++{{@instrument 12 (c d e g a)%3}}
:swing hats 58 16
:swing bass 60
:every 4 snare {{~ sn (sn%4) (ht ht lt lt)}}
:transpose bells 7
:level keys 40 over {BARS}
:cc keys 74 10..120 over {BARS}
:cc bass 71 90
:loop hymn dice kick hats snare bass keys bells
:wait {BARS} bars
:stop
"""


def session_on(port):
    return Session(port=port, seed=1, out=io.StringIO(), err=io.StringIO())


def sizes():
    shell = psutil.Process()
    helpers = [c for c in shell.children(recursive=True) if "jackd" not in c.name()]
    player = [c for c in helpers if "player.worker" in " ".join(c.cmdline())]
    makers = [c for c in helpers if c not in player and "tutti" in " ".join(c.cmdline())]
    return [sum(map(megabytes, group)) for group in ([shell], player, makers)]


def main():
    print(f"  {MINUTES:g} minutes at {TEMPO} bpm, with new takes from Satie and Vitry")
    heard, memory, over = Counter(), [], threading.Event()

    def count(messages):
        heard.update(m.data[1:] for m in messages if m.data[0] >> 4 == 9)

    def watch():
        while not over.wait(1):
            count(recorder.read())
            memory.append(sizes())

    with jack_server(), Recorder("probe") as recorder:
        wear_in(recorder)
        with spying(), bare_loop(60 / TEMPO / 8) as bare, session_on("probe") as session:
            watcher = threading.Thread(target=watch)
            watcher.start()
            session.run(SET)
            over.set()
            watcher.join()
            session.run(":capture take.mid")
        count(recorder.drain())
    Path("set.tutti").write_text(SET)
    with session_on("none") as session:
        session.write("set.mid", "set.tutti")
    rendered, captured = (Counter(n[2:4] for n in read_notes(f)) for f in ("set.mid", "take.mid"))
    lost = (captured - heard).total()
    report(f"notes lost, of {captured.total()}", lost, "notes", at_most=0)
    report("rendered notes that were not heard", (rendered - heard).total(), "notes", at_most=0)
    errors = [sent - due for sent, due, _ in sends()]
    report_errors("tutti", errors, at_most=0.1)
    compare_with_bare(errors, bare)
    whose = ("shell", "player", "makers of takes")
    for who, series in zip(whose, zip(*memory, strict=True), strict=True):
        early, late = max(series[: len(series) // 2]), max(series[len(series) // 2 :])
        report(f"peak of the {who}: {early:.0f} MB, then more by", late - early, "MB", at_most=2)
