"""The prelude: the primitives, and the library that is written in Vitry.

A file of the library starts with `module` and the names that it makes public. Each definition
starts in the first column, and is parsed only when its value is first needed.
"""

import re
from pathlib import Path

from ...common.source import Source
from .. import tree
from ..parser import parse
from ..primitives import PRIMITIVES, PRIVATE, USAGES
from ..primitives.music import DRUM_PITCHES, PITCHES
from ..reader.statements import Outline
from ..runtime.lazy import Thunk
from ..runtime.values import REAL, Value
from .compiler import Compiler
from .scope import Scope

LIBRARY = Path(__file__).parents[1] / "library"
LIVE_MODULE = "Music.Live"
CHANCE = frozenset({"random", "pick", "shuffle", "choose", "weighted", "anyOrder"})

_STATEMENT = re.compile(r"^(\w+|\(\S+\))(.*(?:\n .*)*)", re.MULTILINE)

_texts: dict[str, list[str]] = {}  # each name's clauses
_thunks = {name: Thunk(value) for name, value in PRIMITIVES.items()}
MODULES = {"Prelude": [name for name in PRIMITIVES if name not in PRIVATE and name not in PITCHES]}


def _evaluate(name: str, _: None) -> Value:
    source = Source("\n".join(_texts[name]), f"the library's {name}")
    definition = Outline(parse(source)).shape({}).modules[tree.TOP].definitions[name]
    compiler = Compiler(lambda used: _thunks.get(used.name), placed=False)
    return compiler.compile(definition, Scope(None))([])


def _read_library() -> None:
    for path in sorted(LIBRARY.glob("*.vitry")):
        for statement in _STATEMENT.finditer(path.read_text(encoding="utf-8")):
            if statement[1] == "module":
                module, *names = statement[2].split()
                MODULES.setdefault(module, []).extend(name.strip("()") for name in names)
            else:
                _texts.setdefault(statement[1].strip("()"), []).append(statement[0])
    for name in _texts:
        _thunks[name] = Thunk()
        _thunks[name].work = _evaluate, name, None, 0


_read_library()
MODULES[LIVE_MODULE] += DRUM_PITCHES
# These have to be imported, since older programs may use their names as symbols.
LIVE = {name: _thunks[name] for name in MODULES[LIVE_MODULE]}
PRELUDE = {n: _thunks[n] for names in (*MODULES.values(), PITCHES) for n in names if n not in LIVE}
PITCH_NAMES = {_thunks[name]: name for name in (*PITCHES, *DRUM_PITCHES)}
LIVE_CHANCE = frozenset({LIVE["sometimes"], LIVE["humanize"]})
CONVERSIONS = tuple(thunk for name, thunk in _thunks.items() if name.endswith("Conversion"))


def usage(name: str) -> str:
    """Return a prelude function's name with its parameters, or else how the name is defined."""
    if name not in _texts:
        return USAGES.get(name, name)
    line = _texts[name][-1].partition("\n")[0]
    left, _, right = line.partition(" =")
    if right.startswith(" variadic"):
        return f"{left} ..."
    return left if " " in left else line


def is_constant(name: str) -> bool:
    """Tell whether a name of the prelude is plainly a pitch or a number."""
    if name in _texts:
        return re.fullmatch(r"\w+ *= *[0-9./]+ *", _texts[name][0]) is not None
    return name in PITCHES or name in DRUM_PITCHES or type(PRIMITIVES.get(name)) in REAL
