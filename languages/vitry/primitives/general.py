"""Logic, comparison, types, sets and text."""

from collections.abc import Callable

from ....synth.errors import TuttiError
from ....synth.limits import check_notes
from ...common.errors import SourceError
from ...common.source import Source
from .. import tree
from ..compile.compiler import Compiler
from ..compile.scope import Scope
from ..parser import parse
from ..reader.indentation import rewrite
from ..reader.statements import Outline
from ..runtime.calls import boolean, call
from ..runtime.comparison import compare, equal, is_member, make_set
from ..runtime.errors import wrong
from ..runtime.lazy import List, Thunk, forced, unlinked
from ..runtime.show import check_text, show
from ..runtime.types import LIST, SET, TYPES, as_list, has_type, pair, text, type_of
from ..runtime.values import FALSE, TRUE, Compound, Minute, Set, Value, symbol, truth
from .registry import PRIMITIVES, native_function, primitive

ORDERS = {-1: symbol("smaller"), 0: symbol("equal"), 1: symbol("larger")}
_READABLE = ("+", "-", "/", "sec", "Hz")

LIST.function = native_function("list ...", lambda items: items)
SET.function = native_function("set ...", lambda items: make_set(unlinked(items)))
PRIMITIVES.update(TYPES)
PRIMITIVES["min"] = Minute(native_function("min a b", lambda a, b: b if compare(b, a) < 0 else a))


def _compound(sign: str, a: Value, b: Value) -> Compound:
    left, right = (x.parts if type(x) is Compound and x.sign == sign else (x,) for x in (a, b))
    check_notes(len(left) + len(right))
    return Compound(sign, left + right)


def _members(who: str, value: Value) -> list[Value]:
    return unlinked(as_list(who, value))


def _sieve(who: str, a: Value, b: Value, keep: bool) -> Set:
    members, others = _members(who, a), make_set(_members(who, b))
    return make_set([member for member in members if is_member(member, others) is keep])


@primitive("join separator xs")
def _join(separator: Value, items: Value) -> str:
    gap, pieces, length = text("join", separator), [], 0
    for item in _members("join", items):
        pieces.append(show(item))
        check_text(length)
        length += len(pieces[-1]) + len(gap)
    return gap.join(pieces)


def _unreadable(who: str, error: SourceError) -> TuttiError:
    where = f"line {error.span.line}, column {error.span.column} of its text"
    return TuttiError(f"`{who}` fails at {where}: {error.message}", error.hint)


@primitive("read s")
def _read(written: Value) -> Value:
    source = Source(text("read", written))
    try:
        lines = parse(source)
        expressions = Outline(lines).shape({}).expressions
    except SourceError as error:
        raise _unreadable("read", error) from None
    if len(lines) != 1 or len(expressions) != 1:
        raise wrong("read", "the text of one expression", written)

    def resolve(name: tree.Name) -> Thunk | None:
        return Thunk(PRIMITIVES[name.name]) if name.name in _READABLE else None

    return Compiler(resolve, placed=False).compile(expressions[0], Scope(None))([])


@primitive("layout s")
def _layout(written: Value) -> str:
    try:
        return rewrite(Source(text("layout", written)))
    except SourceError as error:
        raise _unreadable("layout", error) from None


@primitive("variadic f")
def _variadic(function: Value) -> Value:
    def run(items: List) -> Value:
        return call(function, items)

    return native_function("variadic ...", run)


_FUNCTIONS: dict[str, Callable[..., Value]] = {
    "$ f x": call,
    ", a b": lambda a, b: (a, b),
    "not b": lambda b: truth(boolean("not", b) is FALSE),
    "~ b": lambda b: truth(boolean("~", b) is FALSE),
    "&& a ~b": lambda a, b: a if boolean("&&", a) is FALSE else boolean("&&", forced(b)),
    "|| a ~b": lambda a, b: a if boolean("||", a) is TRUE else boolean("||", forced(b)),
    "== a b": lambda a, b: truth(equal(a, b)),
    "!= a b": lambda a, b: truth(not equal(a, b)),
    "< a b": lambda a, b: truth(compare(a, b) < 0),
    "<= a b": lambda a, b: truth(compare(a, b) <= 0),
    "> a b": lambda a, b: truth(compare(a, b) > 0),
    ">= a b": lambda a, b: truth(compare(a, b) >= 0),
    "compare a b": lambda a, b: ORDERS[compare(a, b)],
    "max a b": lambda a, b: b if compare(b, a) > 0 else a,
    "| a b": lambda a, b: _compound("|", a, b),
    "& a b": lambda a, b: _compound("&", a, b),
    "-> a b": lambda a, b: Compound("->", (a, b)),
    ": v T": lambda value, wanted: truth(has_type(value, wanted)),
    "matches T v": lambda wanted, value: truth(has_type(value, wanted)),
    "typeOf v": type_of,
    "fst pair": lambda value: pair("fst", value)[0],
    "snd pair": lambda value: pair("snd", value)[1],
    "union a b": lambda a, b: make_set(_members("union", a) + _members("union", b)),
    "intersection a b": lambda a, b: _sieve("intersection", a, b, True),
    "difference a b": lambda a, b: _sieve("difference", a, b, False),
    "show x": show,
    "occurs s t": lambda part, whole: truth(text("occurs", part) in text("occurs", whole)),
}
for _usage, _native in _FUNCTIONS.items():
    primitive(_usage)(_native)
