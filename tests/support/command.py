"""Run the `tutti` command, and read what it wrote."""

import io
import os
import shutil
import subprocess
import sys
from collections import defaultdict, deque
from pathlib import Path
from typing import NamedTuple

import mido
import pytest

from tutti.languages.registry import LANGUAGES
from tutti.shell.cli import execute
from tutti.shell.terminal.console import Console

ROOT = Path(__file__).resolve().parents[2]
SCORES = ROOT / "scores"
TUTTI = shutil.which("tutti", path=Path(sys.executable).parent)


class Result(NamedTuple):
    status: int
    out: str
    err: str

    def ok(self):
        assert self.status == 0, self.err
        return self

    def refused(self, *words):
        assert self.status == 2, (self.status, self.out, self.err)
        for word in words:
            assert word in self.err
        return self


class Heard(NamedTuple):
    """A note of a MIDI file, in seconds."""

    start: float
    duration: float
    pitch: int
    velocity: int
    channel: int
    program: int


def require(program):
    """Skip the test where a peer program is missing; in CI, fail instead."""
    if shutil.which(program) is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{program} is not installed")


def read_notes(path):
    """Return a MIDI file's notes as mido hears them, by start and then pitch."""
    now, programs, sounding, notes = 0.0, defaultdict(int), defaultdict(deque), []
    for message in mido.MidiFile(path):
        now += message.time
        if message.type == "program_change":
            programs[message.channel] = message.program
        elif message.type == "note_on" and message.velocity:
            struck = (now, message.velocity, programs[message.channel])
            sounding[message.channel, message.note].append(struck)
        elif message.type in ("note_on", "note_off"):
            start, velocity, program = sounding[message.channel, message.note].popleft()
            times = round(start, 3), round(now - start, 3)
            notes.append(Heard(*times, message.note, velocity, message.channel, program))
    assert not any(sounding.values()), "a note never ends"
    return sorted(notes, key=lambda note: (note.start, note.pitch, note.duration))


def _checked(result):
    assert "internal error" not in result.err and "Traceback" not in result.err, result.err
    return result


class Tutti:
    def __call__(self, *words):
        """Run a command line in this process, which is quick."""
        out, err = io.StringIO(), io.StringIO()
        status = execute([*map(str, words), "--debug"], Console(out, err))
        return _checked(Result(status, out.getvalue(), err.getvalue()))

    def spawn(self, *words, stdin="", **options):
        """Run the installed command."""
        data = stdin if isinstance(stdin, bytes) else stdin.encode()
        command = [TUTTI, *map(str, words), "--debug"]
        done = subprocess.run(command, input=data, capture_output=True, timeout=120, **options)
        return _checked(Result(done.returncode, done.stdout.decode(), done.stderr.decode()))

    def pipe(self, *entries, options=()):
        """Pipe entries into a silent shell, which does not wait for them to be played."""
        return self.spawn("--port", "none", *options, stdin="\n".join([*entries, ":stop", ""]))

    def file(self, language, text):
        ending = LANGUAGES[language].ending if language in LANGUAGES else f".{language}"
        path = Path(f"program{ending}")
        path.write_text(text, encoding="utf-8")
        return path

    def run(self, language, text, *options):
        return self("run", self.file(language, text), *options)

    def script(self, *entries, options=()):
        """Run entries as a `.tutti` script, in this process and with no sound."""
        return self.run("tutti", "\n".join(entries), *options)

    def render(self, language, text, *options):
        return self("render", self.file(language, text), "-o", "out.mid", *options)

    def notes(self, language, text, *options):
        self.render(language, text, *options).ok()
        return read_notes("out.mid")

    def pitches(self, language, text, *options):
        return [note.pitch for note in self.notes(language, text, *options)]
