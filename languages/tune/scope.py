"""Decide before a program runs where each variable lives, and make the code that reaches it."""

from collections import defaultdict
from collections.abc import Callable, Mapping
from typing import NoReturn

from ...synth.errors import quote, suggest
from ..common.errors import SourceError
from . import tree
from .notes import PITCHES
from .state import Variable
from .values import FIRST_SLOT, OUTER, WORLD, Code, Frame, Function, Value
from .words import KEYWORDS


class Scope:
    """The variables in sight. Tune has no loops, so each `let` can own a slot in its frame."""

    def __init__(self, entry: Frame, earlier: Mapping[str, Variable]) -> None:
        self._entry, self._earlier = entry, earlier
        self._sizes = [FIRST_SLOT]  # of the entry's frame, then of each enclosing function's
        self._places: dict[str, list[tuple[int, int]]] = defaultdict(list)  # levels and slots

    def bind(self, name: str) -> int:
        """Bring a new variable into sight, and return its slot."""
        level, slot = len(self._sizes) - 1, self._sizes[-1]
        self._sizes[-1] += 1
        self._places[name].append((level, slot))
        if level == 0:
            self._entry.append(None)
        return slot

    def unbind(self, name: str) -> None:
        self._places[name].pop()

    def enter_function(self, parameter: str) -> None:
        self._sizes.append(FIRST_SLOT)
        self.bind(parameter)

    def leave_function(self, parameter: str) -> int:
        """Return the number of variables that the function has, beside its parameter."""
        self.unbind(parameter)
        return self._sizes.pop() - FIRST_SLOT - 1

    def top_level(self) -> dict[str, Variable]:
        """Return the variables that are still in sight once the whole entry is compiled."""
        return {
            name: Variable(self._entry, places[-1][1])
            for name, places in self._places.items()
            if places
        }

    def reader(self, name: tree.Name) -> Code:
        home, slot = self._find(name)
        if isinstance(home, list):
            return lambda frame: home[slot]
        if home is _own:
            return lambda frame: frame[slot]
        return lambda frame: home(frame)[slot]

    def writer(self, name: tree.Name, compute: Code) -> Code:
        home, slot = self._find(name)

        def assign(frame: Frame) -> Value:
            value = compute(frame)
            owner = home if isinstance(home, list) else home(frame)
            if type(owner[slot]) is Function:
                message = f"{quote(name.text)} holds a function, so it cannot be assigned to"
                raise SourceError(message, name.span, "bind the name anew instead")
            world = frame[WORLD]
            if owner[WORLD] is not world and (key := (id(owner), slot)) not in world.overwritten:
                world.overwritten[key] = Variable(owner, slot), owner[slot]
            owner[slot] = value
            return value

        return assign

    def _find(self, name: tree.Name) -> tuple[Frame | Callable[[Frame], Frame], int]:
        """Return a variable's frame, or the way to it from the running one, and its slot."""
        if places := self._places.get(name.text):
            level, slot = places[-1]
            return _outwards(len(self._sizes) - 1 - level) if level else self._entry, slot
        return self._earlier.get(name.text) or (lambda frame: self._refuse(name, frame), 0)

    def _refuse(self, name: tree.Name, frame: Frame) -> NoReturn:
        hint: str | None
        if name.text in self._places:
            hint = "it is bound elsewhere: a name is seen after its binding, and up to its `end`"
        elif name.text in frame[WORLD].host.phrase_names():
            hint = "Tune sees only its own variables, not the shell's other phrases"
        elif name.text in PITCHES:
            hint = f"a note is written `({name.text}, 1)`"
        else:
            hint = suggest(name.text, [*self._places, *self._earlier, *KEYWORDS])
        raise SourceError(f"no variable is called {quote(name.text)}", name.span, hint)


def _own(frame: Frame) -> Frame:
    return frame


def _outwards(levels: int) -> Callable[[Frame], Frame]:
    def climb(frame: Frame) -> Frame:
        for _ in range(levels):
            frame = frame[OUTER]
        return frame

    return climb if levels else _own
