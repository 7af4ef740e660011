"""Satie's verbs of the command line. Every run imports this; `cli.py` does the work."""

from ..common.verbs import FLAG, OUT, Arguments, Verb, seconds

_RULES: Arguments = {"rules": {"metavar": "RULES", "help": "a Satie program"}}
_PIECE: Arguments = {
    "piece": {"metavar": "PIECE", "help": "a music file, or a program in any language"},
    "--align": FLAG | {"help": "make a step wherever any voice starts a note"},
}
_TUNE: Arguments = {
    "tune": {"metavar": "FILE", "nargs": "?", "help": "the tune: a music file, or a program"}
}
_KEY: Arguments = {"--key": {"metavar": "KEY", "help": 'such as "G major"; else it is found'}}
_ALL: Arguments = {"--all": FLAG | {"help": "list every place where a rule is broken"}}
_TIME: Arguments = {
    "--time-limit": {"metavar": "S", "type": seconds, "default": 10, "help": "default 10 seconds"},
}
_SEARCH: Arguments = {
    "--length": {"metavar": "N", "type": int, "help": "steps, in place of the declared length"},
    **_TIME,
    "--given": {"metavar": "VOICE=FILE", "action": "append", "default": [], "help": "fix a voice"},
    "--chords": {"metavar": "CHORDS", "help": 'one to a step: "I vi ii6 V7 I" or "G Em C D7"'},
    **_KEY,
}

VERBS = {
    "check": Verb(
        "cli:check", _RULES | _PIECE | OUT | _ALL | _KEY, "check a piece against Satie rules"
    ),
    "synth": Verb("cli:synth", _RULES | OUT | _SEARCH, "find a piece that obeys Satie rules"),
    "harmonise": Verb(
        "cli:harmonise", _TUNE | OUT | _SEARCH, "set a tune in four parts", ("harmonize",)
    ),
    "analyse": Verb(
        "cli:analyse",
        {"piece": _PIECE["piece"]} | OUT | _KEY,
        "name a piece's key, chords and cadences",
        ("analyze",),
    ),
    "mend": Verb(
        "cli:mend", _RULES | _PIECE | OUT | _TIME | _KEY, "change the fewest notes to obey rules"
    ),
}


def respell(words: list[str]) -> list[str]:
    """Turn the original's `RULES -midi F` and `RULES -synth F` into verbs."""
    if "-midi" in words:
        return ["check", *(word for word in words if word != "-midi")]
    if "-synth" in words:
        return ["synth", *("-o" if word == "-synth" else word for word in words)]
    return words
