"""Satie's verbs of the command line. Every run imports this; `cli.py` does the work."""

from ..common.verbs import FLAG, OUT, Arguments, Verb, seconds

_RULES: Arguments = {"rules": {"metavar": "RULES", "help": "a Satie program"}}
_PIECE: Arguments = {
    "piece": {"metavar": "PIECE", "help": "a music file, or a program in any language"},
    "--align": FLAG | {"help": "make a step wherever any voice starts a note"},
}
_SEARCH: Arguments = {
    "--length": {"metavar": "N", "type": int, "help": "steps, in place of the declared length"},
    "--time-limit": {"metavar": "S", "type": seconds, "default": 10, "help": "default 10 seconds"},
    "--given": {"metavar": "VOICE=FILE", "action": "append", "default": [], "help": "fix a voice"},
}

VERBS = {
    "check": Verb("cli:check", _RULES | _PIECE, "check a piece against Satie rules"),
    "synth": Verb("cli:synth", _RULES | OUT | _SEARCH, "find a piece that obeys Satie rules"),
}


def respell(words: list[str]) -> list[str]:
    """Turn the original's `RULES -midi F` and `RULES -synth F` into verbs."""
    if "-midi" in words:
        return ["check", *(word for word in words if word != "-midi")]
    if "-synth" in words:
        return ["synth", *("-o" if word == "-synth" else word for word in words)]
    return words
