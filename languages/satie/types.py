"""Satie's types. A scalar type is its name."""

from typing import NamedTuple

VOICE, PITCH, INTERVAL, TIMESTEP = "Voice", "Pitch", "Interval", "TimeStep"
INTEGER, BOOLEAN, DIRECTION = "Integer", "Boolean", "Direction"
NUMBERS = (PITCH, INTERVAL, TIMESTEP, INTEGER)
SCALARS = (*NUMBERS, VOICE, BOOLEAN, DIRECTION)


class SequenceOf(NamedTuple):
    """A List if `key`, the type of its index, is Integer; a TimeSeries if that is TimeStep."""

    key: "Type"
    element: "Type"


class Unknown:
    """A type that inference has yet to find. `sums` are the `+` and `-` that wait for it."""

    __slots__ = ("found", "sums")

    def __init__(self) -> None:
        self.found: Type | None = None
        self.sums: list[int] = []


Type = str | SequenceOf | Unknown


def resolve(of: Type) -> Type:
    """Return what is known so far of a type's outermost layer."""
    root = of
    while isinstance(root, Unknown) and root.found is not None:
        root = root.found
    while isinstance(of, Unknown) and of.found is not None:
        of.found, of = root, of.found
    return root


def layers(of: Type) -> list[Type]:
    """List a type, its element's type, and so on."""
    found = [resolve(of)]
    while isinstance(last := found[-1], SequenceOf):
        found.append(resolve(last.element))
    return found


def is_known(of: Type) -> bool:
    return not any(
        isinstance(resolve(layer.key) if isinstance(layer, SequenceOf) else layer, Unknown)
        for layer in layers(of)
    )


def spell(of: Type) -> str:
    """Write a type as a program would, leaving out what is unknown."""
    words = []
    for layer in layers(of):
        if isinstance(layer, SequenceOf):
            key = resolve(layer.key)
            words.append(
                "List" if key == INTEGER else "TimeSeries" if key == TIMESTEP else "sequence"
            )
        elif isinstance(layer, str):
            words.append(layer)
    return " of ".join(words if len(words) < 8 else [*words[:3], "...", words[-1]])


def describe(of: Type) -> str:
    """Return `a Pitch` or `an Interval`."""
    name = spell(of) or "value"
    return f"{'an' if name[0] == 'I' else 'a'} {name}"
