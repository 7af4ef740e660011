"""The `tutti` command: read the arguments, call the verb, and turn the outcome into a status."""

import argparse
import gc
import io
import os
import signal
import sys
from collections.abc import Sequence
from functools import partial
from importlib import import_module
from typing import NoReturn

from ...languages.common.errors import AnswerIsNo
from ...languages.common.verbs import FLAG, OUT, Arguments, Verb, seconds
from ...languages.registry import LANGUAGES
from ...synth.errors import TuttiError
from ..exit_status import DONE, ERROR, INTERRUPTED, NO
from ..terminal.console import Console, OutputClosed

_FILE: Arguments = {
    "file": {"metavar": "FILE", "help": "a file, a bundled score's name, or - for standard input"}
}
_SECONDS: Arguments = {
    "--seconds": {"metavar": "N", "type": seconds, "help": "keep only the first N seconds"}
}
_INTERACTIVE: Arguments = {
    "-i": {
        "dest": "files",
        "metavar": "FILE",
        "nargs": "*",
        "default": [],
        "action": "extend",
        "help": "load these files first",
    },
    "--resume": FLAG | {"help": "restore the entries of the last shell"},
}
_SEND: Arguments = {
    "file": {"metavar": "FILE", "nargs": "?", "default": "-", "help": "by default, standard input"},
    "--to": {"metavar": "SHELL", "help": "its process number, or part of its folder's name"},
    "--list": FLAG | {"help": "list the shells, the latest first"},
}
_COMMON: Arguments = {
    "--lang": {"choices": sorted(LANGUAGES), "help": "the language, where no ending tells it"},
    "--port": {"help": "part of a port's name, virtual, builtin, none or osc://HOST:PORT"},
    "--channel": {
        "metavar": "N",
        "type": int,
        "choices": range(1, 17),
        "help": "the one MIDI channel for all music, from 1 to 16",
    },
    "--soundfont": {"metavar": "FILE", "help": "a .sf2 or .sf3 file for built-in sound"},
    "--dry": FLAG | {"help": "no reverb in built-in sound and audio files"},
    "--seed": {"metavar": "N", "type": int, "help": "make random choices repeatable"},
    "--plain": FLAG | {"help": "no colour, pop-ups or redrawing"},
    "--debug": FLAG | {"help": "show a traceback for an internal error"},
    "--version": FLAG | {"help": "print the version"},
}

_SHELL = Verb("interactive:shell", _INTERACTIVE, "a live music shell for five small languages")
_OWN = {
    "play": Verb("play:play", _FILE | _SECONDS, "play a program or a music file"),
    "run": Verb("play:run", _FILE, "evaluate a program and print, with no sound"),
    "render": Verb("play:render", _FILE | OUT | _SECONDS, "write what a program would play"),
    "send": Verb("editors:send", _SEND, "run a text in a shell that is open, as if it were pasted"),
    "lsp": Verb(
        "editors:lsp", {"--stdio": FLAG | {"help": "which is always so"}}, "be a language server"
    ),
    "ports": Verb("listings:ports", {}, "list the outputs and inputs"),
    "examples": Verb("listings:examples", {}, "list the bundled scores"),
    "doctor": Verb("doctor:doctor", {}, "test the sound path, and say how to mend it"),
}
_BROUGHT = [each.module("verbs") for each in LANGUAGES.values() if "verbs" in each.brings]
_VERBS: dict[str, Verb] = _OWN | {n: v for module in _BROUGHT for n, v in module.VERBS.items()}
_SPELLINGS = {word: name for name, verb in _VERBS.items() for word in (name, *verb.aliases)}


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise TuttiError(message, f"`{self.prog} --help` lists the options")


def _split_verb(words: list[str]) -> tuple[str, list[str]]:
    """Find the verb among the options, or supply the one that is understood; the shell has none."""
    for module in _BROUGHT:
        words = module.respell(words)
    known = _COMMON | {n: how for v in (_SHELL, *_VERBS.values()) for n, how in v.arguments.items()}
    index = 0
    while index < len(words) and words[index].startswith("-") and words[index] not in ("-", "-i"):
        takes_value = known.get(words[index], FLAG).get("action") != "store_true"
        index += 1 + takes_value
    if index >= len(words) or words[index] == "-i":
        return "", words
    if words[index] in _SPELLINGS:
        return _SPELLINGS[words[index]], words[:index] + words[index + 1 :]
    return "play", words


def _parser(name: str) -> _Parser:
    verb = _VERBS.get(name, _SHELL)
    parser = _Parser(
        prog=f"tutti {name}".rstrip(),
        description=verb.summary,
        # With no width, argparse asks for the terminal's at each argument, which is slow to import.
        formatter_class=partial(argparse.RawDescriptionHelpFormatter, width=80),
        allow_abbrev=False,
    )
    if verb is _SHELL:
        rows = [f"  {word:11}{each.summary}" for word, each in _VERBS.items()]
        parser.usage = "tutti [-i FILE...] [options]\n       tutti [VERB] FILE [options]"
        parser.epilog = "\n".join(["verbs (a FILE alone is played; each has --help):", *rows])
    for flag, how in (verb.arguments | _COMMON).items():
        parser.add_argument(*([flag, "--output"] if flag == "-o" else [flag]), **how)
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
    if not verb and sys.stdin is not None and sys.stdin.isatty():
        from ...synth.player.client.launch import warm_up

        warm_up()
    module, function = _VERBS.get(verb, _SHELL).function.split(":")
    package = next((m.__package__ for m in _BROUGHT if verb in m.VERBS), __package__)
    work = getattr(import_module(f".{module}", package), function)
    if package == __package__:
        return int(work(options, console))
    from .common import open_bench

    return DONE if work(options, open_bench(options, console)) else NO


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
    gc.freeze()  # or Python walks every object again as it exits
    return status
