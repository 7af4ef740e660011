"""What each instruction takes and does: for `help`, for syntax errors and under the prompt."""

from typing import NamedTuple


class Usage(NamedTuple):
    arguments: str
    effect: str


_SCALE = Usage("STEP...", "set the steps: semitones that sum to 12")
_ROOT = Usage("PITCH", "set the MIDI pitch of degree 0")
_TEMPO = Usage("ATOMS", "set the atoms a minute")
_SOUNDS = Usage("PROGRAM...", "set each voice's MIDI program, 0 to 127")
_REPEAT = Usage("NAME P COUNT", "lay copies of P end to end")
_PARTIAL = Usage("NAME P PLACE Q", "put Q at one beat of P")
_FULL = Usage("NAME P Q...", "put one Q at each beat of P")
_HOMOGENEOUS = Usage("NAME P Q", "put Q at every beat of P")

USAGES = {
    "set_scale": _SCALE,
    "scale": _SCALE,
    "set_root": _ROOT,
    "root": _ROOT,
    "set_tempo": _TEMPO,
    "tempo": _TEMPO,
    "set_sounds": _SOUNDS,
    "sounds": _SOUNDS,
    "monoid": Usage("add|mul|cyclic K|mul-mod K|max Z", "set how degrees compose"),
    "multi_pattern": Usage("NAME ATOM... ; ATOM...", "voices of degrees, and `*` to prolong"),
    "multi-pattern": Usage("NAME ATOM... + ATOM...", "voices of degrees, and `.` for silence"),
    "transpose": Usage("NAME P DEGREES", "add to every degree"),
    "inverse": Usage("NAME P", "negate every degree"),
    "mirror": Usage("NAME P", "reverse P"),
    "transform": Usage("NAME P RESTS FACTOR...", "stretch rests and multiply degrees"),
    "concatenate": Usage("NAME P...", "join end to end"),
    "repeat": _REPEAT,
    "concatenate-repeat": _REPEAT,
    "stack": Usage("NAME P...", "sound the voices of all together"),
    "stack-repeat": Usage("NAME P COUNT", "stack copies of P"),
    "partial_compose": _PARTIAL,
    "partial-compose": _PARTIAL,
    "full_compose": _FULL,
    "full-compose": _FULL,
    "binarily_compose": _HOMOGENEOUS,
    "homogeneous-compose": _HOMOGENEOUS,
    "colorize": Usage("RULE P OUT IN... | RULE %OUT P %IN...", "make a rule"),
    "mono-colorize": Usage("RULE %OUT P %IN", "make a rule with one input colour"),
    "generate": Usage("NAME SHAPE SIZE COLOUR RULE...", "grow a pattern at random"),
    "temporize": Usage("NAME SHAPE SIZE P MOST", "grow P, adding up to MOST `*` to beats"),
    "rhythmize": Usage("NAME SHAPE SIZE P RHYTHM", "grow P, with the rhythm at some beats"),
    "harmonize": Usage("NAME SHAPE SIZE P CHORD", "grow P, with the chord at some beats"),
    "arpeggiate": Usage("NAME SHAPE SIZE P CHORD", "grow P, with an arpeggio at some beats"),
    "mobiusate": Usage("NAME SHAPE SIZE P", "grow P against its mirror"),
    "play": Usage("P", "play a pattern, or any phrase"),
    "write": Usage("[PATH] P", "write PATH.mid, PATH.abc and PATH.ps"),
    "show": Usage("", "print the settings, patterns and rules"),
    "help": Usage("", "print this list"),
    "quit": Usage("", "end the program"),
}


def form(keyword: str) -> str:
    return f"{keyword} {USAGES[keyword].arguments}".rstrip()


def usage_line(keyword: str) -> str:
    return f"{form(keyword)}   {USAGES[keyword].effect}"


def summary() -> list[str]:
    rows = [f"{form(keyword):39} {usage.effect}" for keyword, usage in USAGES.items()]
    return [*rows, "", "P and Q name patterns. A SHAPE is partial, full or colored."]
