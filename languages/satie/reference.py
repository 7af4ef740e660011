"""What `:help WORD` says of Satie's keywords, and of the names in its library."""

import re
from textwrap import indent

from . import tree
from .includes import library_file, library_names

# A word's usage, its meaning, and an entry that shows it.
KEYWORDS = {
    "DECLARE VOICES:": (
        "DECLARE VOICES: NAME, ...",
        "names the voices, highest first",
        "DECLARE VOICES: upper, lower",
    ),
    "DECLARE LENGTH:": ("DECLARE LENGTH: STEPS", "sets the number of steps", "DECLARE LENGTH: 8"),
    "DECLARE KEY:": (
        "DECLARE KEY: TONIC MODE",
        "sets the key, major or minor",
        "DECLARE KEY: F# minor",
    ),
    "DECLARE STEP:": (
        "DECLARE STEP: beat | note",
        "sets the step of the rules that follow",
        "DECLARE STEP: beat",
    ),
    "DEFINE:": (
        "DEFINE: NAME[(PARAMETER [TYPE], ...)] = VALUE",
        "names a value or a function",
        "DEFINE: leaps(v, t) = contour-of v at t > 2i",
    ),
    "INCLUDE:": (
        "INCLUDE: FILE",
        "takes in a file; stdlib.rules is the usual one",
        "INCLUDE: stdlib.rules",
    ),
    "REQUIRE:": (
        'REQUIRE: ["NAME",] CONDITION',
        "true for every value of its free variables",
        "REQUIRE: p >= 48p",
    ),
    "DISALLOW:": (
        'DISALLOW: ["NAME",] CONDITION',
        "false for every value of its free variables",
        'DISALLOW: "tritone", contour-of v at t = 6i',
    ),
    "PREFER:": (
        'PREFER: ["NAME",] [weight N,] CONDITION',
        "true as often as can be",
        "PREFER: contour-of v at t <= 2i",
    ),
    "AVOID:": (
        'AVOID: ["NAME",] [weight N,] CONDITION',
        "false as often as can be",
        "AVOID: contour-of v at t = 0i",
    ),
    "weight": (
        "weight N",
        "what a preference is worth, shared among its instances",
        "PREFER: weight 3, p < 72p",
    ),
}
# The same, with a condition for an example.
_OPERATORS = {
    "pitches-of": ("pitches-of VOICE", "its pitch at each step", "pitches-of v at start = 60p"),
    "contour-of": (
        "contour-of VOICE",
        "its move from each step to the next",
        "contour-of v at t <= 7i",
    ),
    "diads-of": (
        "diads-of(V, W)",
        "the interval from V to W at each step",
        "diads-of(v, w) at t != 1i",
    ),
    "interval-bt": (
        "interval-bt(P, Q)",
        "the interval from one pitch to another",
        "interval-bt(60p, 64p) = 4i up",
    ),
    "key-of": ("key-of VOICE", "the tonic, as a pitch class", "pitches-of v at end is key-of v"),
    "mode-of": (
        "mode-of VOICE",
        "the seven degrees of the key, as intervals",
        "flatten interval-bt(key-of v, p) in mode-of v",
    ),
    "strength-of": (
        "strength-of VOICE",
        "at each step: 3 on a bar's first beat, 2 on its middle one, 1 on others, 0 off the beat",
        "strength-of v at t = 3 => pitches-of v at t is-not 11p",
    ),
    "phrase-of": (
        "phrase-of VOICE",
        "at each step, how many more its phrase has",
        "phrase-of v at t = 1 => contour-of v at t <= 2i",
    ),
    "is": ("X is Y", "equal but for octaves; a falling interval is measured upward", "72p is 60p"),
    "is-not": ("X is-not Y", "unequal, whatever the octave", "p is-not 6p"),
    "flatten": ("flatten X", "a pitch or an interval within one octave", "flatten 16i = 4i"),
    "mod": ("X mod Y", "the remainder", "t mod 4t = 0t => pitches-of v at t is 0p"),
    "at": (
        "SEQUENCE at INDEX",
        "an element, from 0; out of range, the instance is dropped",
        "pitches-of v at t != pitches-of v at (t + 1t)",
    ),
    "in": ("X in SEQUENCE", "whether some element equals X", "p in [60p, 64p, 67p]"),
    "contains": (
        "SEQUENCE contains X",
        "whether some element equals X",
        "pitches-of v contains 67p",
    ),
    "not": ("not X", "the opposite; it binds tightly", "not (p = 61p)"),
    "and": ("X and Y", "whether both hold", "p >= 48p and p <= 72p"),
    "or": ("X or Y", "whether either holds", "p is 0p or p is 7p"),
    "forall": (
        "forall NAME in SEQUENCE, CONDITION",
        "whether it holds for every element",
        "forall move in contour-of v, move <= 7i",
    ),
    "exists": (
        "exists NAME in SEQUENCE where CONDITION",
        "whether it holds for some element",
        "exists move in contour-of v where move > 4i",
    ),
    "up": (
        "4i up, 4i down",
        "an interval with a direction; `4i` goes either way",
        "contour-of v at start = 4i up",
    ),
    "true": ("true, false", "the two Booleans", "true != false"),
    "start": (
        "start, end",
        "the first step, and the last",
        "pitches-of v at start = pitches-of v at end",
    ),
}
_TYPES = {
    "Voice": ("a declared voice", "lowest(v Voice) = pitches-of v at start"),
    "Pitch": ("a note; `60p` is middle C", "third(p Pitch) = p + 4i"),
    "Interval": ("semitones, as in `7i` or `7i up`", "wide(i Interval) = i > 7i"),
    "TimeStep": ("a step, from `0t`", "next(t TimeStep) = t + 1t"),
    "Integer": ("a whole number", "double(n Integer) = n + n"),
    "Boolean": ("true or false", "neither(x Boolean, y Boolean) = not (x or y)"),
    "List": ("`List of T` is indexed by an Integer", "first(s List of Pitch) = s at 0"),
    "TimeSeries": (
        "`TimeSeries of T` is indexed by a step",
        "last(s TimeSeries of Pitch) = s at end",
    ),
}
# The meaning of each function of `stdlib.rules`, and arguments to show it with.
_FUNCTIONS = {
    "isConsonant": (
        "a unison, third, fourth, fifth or sixth, in any octave",
        "(diads-of(v, w) at t)",
    ),
    "isDissonant": ("a second, tritone or seventh, in any octave", "(iv_min2)"),
    "isConsonantP": ("whether two pitches are consonant", "(C4, p)"),
    "isDissonantP": ("whether two pitches are dissonant", "(C4, D4)"),
    "isDiatonic": ("whether a note is in a scale", "(G, sc_major, p)"),
    "isScaleDegree": ("whether a note is a degree of a scale, from 1", "(G, sc_major, 7, F#4)"),
    "getScaleDegree": ("the pitch of a degree of a scale, from 1", "(G, sc_major, 5) is D"),
    "isInChord": ("whether a note is in the chord on a root", "(C, ch_maj, p)"),
    "isContraryMotion": ("one voice rises and the other falls", "(v, w, t) or v = w"),
    "isObliqueMotion": ("one voice, at least, repeats its note", "(v, w, start)"),
    "isParallelMotion": ("both voices move, by the same interval", "(v, w, start)"),
    "isSimilarMotion": ("both move the same way, by different intervals", "(v, w, t) or v = w"),
}
_SEE = {"where": "exists", "down": "up", "false": "true", "end": "start", "of": "List"}
_COMMENT = re.compile(r"(?:^;.*\n)+", re.MULTILINE)


def explain(word: str) -> str | None:
    word = _SEE.get(word, word)
    if word in _OPERATORS:
        usage, meaning, condition = _OPERATORS[word]
        return _entry(usage, meaning, f"REQUIRE: {condition}")
    if word in _TYPES:
        return _entry(word, _TYPES[word][0], f"DEFINE: {_TYPES[word][1]}")
    said = word.removesuffix(":").upper()
    heads = [
        head for head in KEYWORDS if said in (whole := head.upper().rstrip(":"), *whole.split())
    ]
    return "\n".join(_entry(*KEYWORDS[head]) for head in heads) or _in_library(word)


def _entry(usage: str, meaning: str, *entries: str) -> str:
    return f"{usage}   {meaning}" + "".join(f"\n    satie> {entry}" for entry in entries)


def _in_library(word: str) -> str | None:
    for file in library_names():
        source, statements = library_file(file)
        for statement in statements:
            if not isinstance(statement, tree.Define) or statement.name.text != word:
                continue
            names = ", ".join(parameter.name.text for parameter in statement.parameters)
            usage = f"{word}({names})" if names else word
            if word in _FUNCTIONS:
                meaning, arguments = _FUNCTIONS[word]
                return _entry(
                    usage, meaning, "INCLUDE: stdlib.rules", f"REQUIRE: {word}{arguments}"
                )
            comments = _COMMENT.findall(source.text, 0, statement.span.start)
            text = indent("".join([*comments[-1:], statement.span.text]), "  ")
            return _entry(usage, f"in {file}:\n{text}", f"INCLUDE: {file}")
    return None
