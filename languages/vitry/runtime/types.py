"""Values as types, and the implicit conversions between types."""

from collections.abc import Sequence
from fractions import Fraction

from ....synth.errors import TuttiError
from .calls import call
from .comparison import equal, is_member, part_by_part
from .context import world
from .errors import fault, wrong
from .lazy import List, cell, force, forced, linked, prefix, steps, unlinked
from .show import mention
from .values import (
    FALSE,
    TRUE,
    Compound,
    Function,
    Music,
    NamedType,
    Quantity,
    Set,
    Symbol,
    Term,
    Value,
    symbol,
)

_PARENTS = {
    **dict.fromkeys(("num", "list", "symbol", "set", "tuple", "term", "function", "music")),
    **dict.fromkeys(("rat", "float", "complex"), "num"),
    "int": "rat",
    "nat": "int",
    "string": "list",
    "char": "string",
    "bool": "symbol",
}
TYPES: dict[str, NamedType] = {}
for _name, _parent in _PARENTS.items():
    TYPES[_name] = NamedType(_name, TYPES[_parent] if _parent else None)

LIST, SET, MUSIC = TYPES["list"], TYPES["set"], TYPES["music"]
ANYTHING = symbol("_")
_BY_CLASS = {
    kind: TYPES[name]
    for kind, name in {
        Fraction: "rat",
        float: "float",
        complex: "complex",
        List: "list",
        Set: "set",
        tuple: "tuple",
        Term: "term",
        Function: "function",
        Music: "music",
    }.items()
}


def _narrowest(value: Value) -> NamedType | None:
    kind = type(value)
    if kind is int:
        return TYPES["int" if value < 0 else "nat"]
    if kind is str:
        return TYPES["char" if len(value) == 1 else "string"]
    if kind is Symbol:
        return TYPES["bool" if value is TRUE or value is FALSE else "symbol"]
    return _BY_CLASS.get(kind)


def type_of(value: Value) -> Value:
    if type(value) is str:
        return TYPES["string"]
    return _narrowest(value) or symbol(value.unit if isinstance(value, Quantity) else "type")


def has_type(value: Value, wanted: Value) -> bool:
    kind = type(wanted)
    sign = value.sign if type(value) is Compound else None
    if sign == "|":
        return not _any_value(value.parts, wanted, False)
    if kind is Compound and wanted.sign != "->":
        decisive = wanted.sign == "|"
        for part in wanted.parts:
            if has_type(value, part) is decisive:
                return decisive
        return not decisive
    if sign == "&":
        return _any_value(value.parts, wanted, True)
    if kind is NamedType:
        named = value if type(value) is NamedType else _narrowest(value)
        return named is not None and wanted in named.within
    if kind is Symbol:
        head = value.parts[0] if type(value) is Term else value
        return head is wanted or wanted is ANYTHING
    if isinstance(wanted, Quantity):
        return isinstance(value, Quantity) and value.power == wanted.power
    if kind is Function:
        return call(wanted, value) is TRUE
    if kind is tuple:
        if type(value) is tuple:
            return part_by_part(has_type, value, wanted)
        return not wanted and is_empty(value)
    if kind is Term:
        return type(value) is Term and part_by_part(has_type, value.parts, wanted.parts)
    if kind is List:
        return type(value) in (List, str) and _list_fits(as_list(":", value), wanted)
    if kind is Set and is_member(value, wanted):
        return True
    return (kind is Compound and type(value) is Function) or equal(value, wanted)


def _any_value(values: Sequence[Value], wanted: Value, verdict: bool) -> bool:
    """Tell whether the test of any of the values comes out as `verdict`."""
    position = 0
    while position < len(values) and has_type(values[position], wanted) is not verdict:
        position += 1
    return position < len(values)


def _list_fits(items: List, wanted: List) -> bool:
    types = unlinked(wanted)
    if len(types) != 1:
        return part_by_part(has_type, prefix(items, len(types) + 1), types)
    for _ in steps():
        if not (node := force(items)):
            break
        item, items = node
        if not has_type(item, types[0]):
            return False
    return True


def is_empty(value: Value) -> bool:
    """Tell whether a value is a list or a string with nothing in it."""
    return not force(value) if type(value) is List else type(value) is str and not value


def text(who: str, value: Value) -> str:
    if type(value) is not str:
        raise wrong(who, "a string", value)
    return value


def pair(who: str, value: Value) -> tuple[Value, Value]:
    if type(value) is not tuple or len(value) != 2:
        raise wrong(who, "a pair", value)
    return value


def as_list(who: str, value: Value) -> List:
    if type(value) is List:
        return value
    if type(value) is str:
        return cell(_characters, value, 0)
    if type(value) is Set:
        return linked(value.members)
    raise wrong(who, "a list", value)


def _characters(text: str, position: int) -> Value:
    return (text[position], cell(_characters, text, position + 1)) if position < len(text) else ()


def first_node(who: str, value: Value) -> Value:
    """The step of a list that stands for another, which may not be computed yet."""
    return force(as_list(who, forced(value)))


def convert(value: Value, wanted: Value) -> Value:
    """Return a value's image under the first conversion that fits, or else None."""
    for conversion in world().conversions:
        source, target, function = force(conversion)
        if _gives(target, wanted) and has_type(value, source):
            return call(function, value)
    return None


def _gives(target: Value, wanted: Value) -> bool:
    try:
        return has_type(target, wanted)
    except TuttiError:  # `wanted` holds a test such as `isEven`, which was not made for a type
        return False


def as_music(value: Value) -> Music:
    if type(value) is Music:
        return value
    if type(value) is Compound:  # of lists, it would pass for a list
        hint = "`|` and `&` make types; `>>` joins music in sequence, and `<>` together"
        raise TuttiError(f"{mention(value)} is not music", hint)
    music = convert(value, MUSIC)
    if type(music) is not Music:
        error = fault(f"{mention(value)} is not music", value)
        if type(value) is int:
            error.hint = "a number is no pitch; write `key 60`, or `note (1/4) 60`"
        raise error
    return music
