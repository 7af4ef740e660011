"""Show values as text."""

from fractions import Fraction

from ....synth.errors import quote
from ....synth.limits import MAX_BYTES, LimitError
from ...common.integers import brief_integer, show_integer
from .lazy import List, force
from .values import Compound, Function, Music, Quantity, Set, Term, Value

_MOST_ITEMS = 1000
_MESSAGE_ROOM = 60
_ESCAPES = str.maketrans({'"': '\\"', "\\": "\\\\", "\n": "\\n", "\t": "\\t", "\r": "\\r"})
_LEVELS = {"&": 7, "|": 6, "->": 5}


def check_text(length: int) -> None:
    if length > MAX_BYTES:
        raise LimitError("this text is over the limit of 10 MB")


def show(value: Value) -> str:
    return value if type(value) is str else written(value)


def written(value: Value) -> str:
    """Show a value as it stands inside another, where a string has its quotes."""
    printer = _Printer()
    printer.write(value)
    return "".join(printer.pieces)


def mention(value: Value) -> str:
    """Show the start of a value, for a message."""
    if type(value) is int:
        return quote(brief_integer(value))
    printer = _Printer(_MESSAGE_ROOM)
    try:
        printer.write(value)
    except _Full:
        printer.pieces.append("...")
    return quote("".join(printer.pieces))


class _Full(Exception):
    """There is enough text for a message."""


class _Printer:
    def __init__(self, room: int | None = None) -> None:
        self.pieces: list[str] = []
        self._length = 0
        self._room = room

    def _add(self, text: str) -> None:
        self.pieces.append(text)
        self._length += len(text)
        if self._room and self._length > self._room:
            raise _Full
        check_text(self._length)

    def write(self, value: Value) -> None:
        kind = type(value)
        if kind is List:
            self._list(value)
        elif kind is tuple or kind is Set:
            opener, closer = "()" if kind is tuple else "{}"
            self._add(opener)
            for position, part in enumerate(value if kind is tuple else value.members):
                self._add(", " if position else "")
                self.write(part)
            self._add(closer)
        elif kind is Term:
            for position, part in enumerate(value.parts):
                self._add(" " if position else "")
                self._part(part, _needs_parentheses(part))
        elif kind is Compound:
            self._compound(value)
        elif isinstance(value, Quantity):
            self._part(value.amount, _needs_parentheses(value.amount))
            self._add(f" {value.unit}")
        else:
            self._add(_atom(value))

    def _list(self, items: List) -> None:
        self._add("[")
        count = 0
        while node := force(items):
            self._add(", " if count else "")
            if count == _MOST_ITEMS:
                self._add("...")
                break
            item, items = node
            self.write(item)
            count += 1
        self._add("]")

    def _compound(self, compound: Compound) -> None:
        for position, part in enumerate(compound.parts):
            self._add(f" {compound.sign} " if position else "")
            # Only `->` can hold its like, and it groups to the right.
            lowest = _LEVELS[compound.sign] + (position == 0)
            self._part(part, type(part) is Compound and _LEVELS[part.sign] < lowest)

    def _part(self, value: Value, enclosed: bool) -> None:
        self._add("(" if enclosed else "")
        self.write(value)
        self._add(")" if enclosed else "")


def _needs_parentheses(value: Value) -> bool:
    if type(value) is float:
        return repr(value).startswith("-")
    if type(value) is int:
        return value < 0
    return isinstance(value, complex | Term | Quantity | Compound) or type(value) is Fraction


def _atom(value: Value) -> str:
    kind = type(value)
    if kind is int:
        return show_integer(value)
    if kind is Fraction:
        return f"{show_integer(value.numerator)}/{show_integer(value.denominator)}"
    if kind is float:
        return _float(value)
    if kind is complex:
        return _complex(value)
    if kind is str:
        return f'"{value.translate(_ESCAPES)}"'
    if kind is Function or kind is Music:
        return "<function>" if kind is Function else "<music>"
    return str(value.name)


def _float(value: float) -> str:
    if value == 0 or 0.001 <= abs(value) < 1e7:
        return repr(value)
    mantissa, _, exponent = repr(abs(value)).partition("e")
    whole, _, fraction = mantissa.partition(".")
    digits = (whole + fraction).lstrip("0")
    power = int(exponent or 0) + len(digits) - len(fraction) - 1
    return f"{'-' * (value < 0)}{digits[0]}.{digits[1:].rstrip('0') or 0}E{power}"


def _complex(value: complex) -> str:
    real, size = (_float(part).removesuffix(".0") for part in (value.real, abs(value.imag)))
    if value.real == 0:
        return f"{'-' * (value.imag < 0)}{size}i"
    return f"{real} {'-' if value.imag < 0 else '+'} {size}i"
