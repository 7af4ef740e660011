"""The `tutti` command: read the arguments, call the verb, and turn the outcome into a status."""

import argparse
import gc
import io
import os
import signal
import sys
from collections.abc import Sequence
from fractions import Fraction
from importlib import import_module
from typing import Any, NamedTuple, NoReturn

from ...languages.common.errors import AnswerIsNo
from ...languages.registry import LANGUAGES
from ...synth.errors import TuttiError, quote
from ..terminal.console import Console, OutputClosed
from .exit_status import ERROR, INTERRUPTED, NO


def _seconds(text: str) -> Fraction:
    try:
        if (seconds := Fraction(float(text)).limit_denominator(1_000_000)) > 0:
            return seconds
    except (ValueError, OverflowError):
        pass
    raise argparse.ArgumentTypeError(f"{quote(text)} is not a number of seconds above 0")


_FLAG = {"action": "store_true"}
_ARGUMENTS: dict[str, dict[str, Any]] = {
    "file": {"metavar": "FILE", "help": "a file, a bundled score's name, or - for standard input"},
    "rules": {"metavar": "RULES", "help": "a Satie program"},
    "piece": {"metavar": "PIECE", "help": "a MIDI file, or a program in any language"},
    "-i": {
        "dest": "files",
        "metavar": "FILE",
        "nargs": "*",
        "default": [],
        "action": "extend",
        "help": "load these files first",
    },
    "-o": {"dest": "out", "metavar": "OUT", "help": "a .mid .wav .abc .ly .musicxml or .svg file"},
    "--resume": _FLAG | {"help": "restore the entries of the last shell"},
    "--seconds": {"metavar": "N", "type": _seconds, "help": "keep only the first N seconds"},
    "--align": _FLAG | {"help": "make a step wherever any voice starts a note"},
    "--length": {"metavar": "N", "type": int, "help": "steps, in place of the declared length"},
    "--time-limit": {"metavar": "S", "type": _seconds, "default": 10, "help": "default 10 seconds"},
    "--given": {"metavar": "VOICE=FILE", "action": "append", "default": [], "help": "fix a voice"},
    "--lang": {"choices": sorted(LANGUAGES), "help": "the language, where no ending tells it"},
    "--port": {"help": "part of a port's name, virtual, builtin, none or osc://HOST:PORT"},
    "--soundfont": {"metavar": "FILE", "help": "a .sf2 file for built-in sound and WAV files"},
    "--seed": {"metavar": "N", "type": int, "help": "make random choices repeatable"},
    "--plain": _FLAG | {"help": "no colour, pop-ups or redrawing"},
    "--debug": _FLAG | {"help": "show a traceback for an internal error"},
    "--version": _FLAG | {"help": "print the version"},
}
_COMMON = ("--lang", "--port", "--soundfont", "--seed", "--plain", "--debug", "--version")


class _Verb(NamedTuple):
    module: str  # in this package; the function has the verb's name
    arguments: tuple[str, ...]
    summary: str


_SHELL = "shell"
_VERBS = {
    _SHELL: _Verb("interactive", ("-i", "--resume"), "a live music shell for five small languages"),
    "play": _Verb("play", ("file", "--seconds"), "play a program or a MIDI file"),
    "run": _Verb("play", ("file",), "evaluate a program and print, with no sound"),
    "render": _Verb("play", ("file", "-o", "--seconds"), "write what a program would play"),
    "check": _Verb("harmony", ("rules", "piece", "--align"), "check a piece against Satie rules"),
    "synth": _Verb(
        "harmony",
        ("rules", "-o", "--length", "--time-limit", "--given"),
        "find a piece that obeys Satie rules",
    ),
    "ports": _Verb("listings", (), "list the outputs and inputs"),
    "examples": _Verb("listings", (), "list the bundled scores"),
    "doctor": _Verb("doctor", (), "test the sound path, and say how to mend it"),
}


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise TuttiError(message, f"`{self.prog} --help` lists the options")


def _split_verb(words: list[str]) -> tuple[str, list[str]]:
    """Find the verb among the options, or supply the one that is understood."""
    if "-midi" in words:
        return "check", [word for word in words if word != "-midi"]
    if "-synth" in words:
        return "synth", ["-o" if word == "-synth" else word for word in words]
    index = 0
    while index < len(words) and words[index].startswith("-") and words[index] not in ("-", "-i"):
        takes_value = _ARGUMENTS.get(words[index], _FLAG).get("action") != "store_true"
        index += 1 + takes_value
    if index >= len(words) or words[index] == "-i":
        return _SHELL, words
    if words[index] in _VERBS and words[index] != _SHELL:
        return words[index], words[:index] + words[index + 1 :]
    return "play", words


def _parser(verb: str) -> _Parser:
    parser = _Parser(
        prog="tutti" if verb == _SHELL else f"tutti {verb}",
        description=_VERBS[verb].summary,
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    if verb == _SHELL:
        rows = [f"  {name:10}{v.summary}" for name, v in _VERBS.items() if name != _SHELL]
        parser.usage = "tutti [-i FILE...] [options]\n       tutti [VERB] FILE [options]"
        parser.epilog = "\n".join(["verbs (a FILE alone is played; each has --help):", *rows])
    for name in (*_VERBS[verb].arguments, *_COMMON):
        parser.add_argument(*([name, "--output"] if name == "-o" else [name]), **_ARGUMENTS[name])
    return parser


def _call(words: list[str], console: Console) -> int:
    if "--version" in words:
        from importlib.metadata import version

        console.print(f"tutti {version('tutti-shell')}")
        return 0
    verb, words = _split_verb(words)
    options = _parser(verb).parse_args(words)
    console.plain |= options.plain
    console.debug = options.debug
    module = import_module(f".{_VERBS[verb].module}", __package__)
    status: int = getattr(module, verb)(options, console)
    return status


def execute(words: Sequence[str], console: Console) -> int:
    """Carry out a command line, and return its exit status."""
    try:
        try:
            return _call(list(words), console)
        except AnswerIsNo as answer:
            console.print(answer.message)
            return NO
    except KeyboardInterrupt:
        console.progress("")
        return INTERRUPTED
    except (Exception, OutputClosed) as error:
        console.failure(error)
        return ERROR


def _leave(number: int, frame: object) -> NoReturn:
    raise SystemExit(128 + number)


def main() -> int:
    # Music is millions of small objects without cycles, which the collector would walk in vain.
    gc.set_threshold(200_000, 50, 100)
    for name in ("SIGTERM", "SIGHUP"):
        if hasattr(signal, name) and signal.getsignal(getattr(signal, name)) is signal.SIG_DFL:
            signal.signal(getattr(signal, name), _leave)
    for name in ("stdout", "stderr"):
        stream = getattr(sys, name)
        if stream is None:
            setattr(sys, name, io.StringIO())
        else:
            stream.reconfigure(errors="backslashreplace")
    status = execute(sys.argv[1:], Console())
    try:
        sys.stdout.flush()
    except OSError:  # already reported; keep Python from doing so again as it exits
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    return status
