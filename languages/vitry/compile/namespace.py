"""The globals of a file or of the prompt.

A namespace never changes once it is linked. When an entry replaces a name, the new namespace has
fresh thunks for everything that depends on it, and shares all the others, computed or not.
"""

from collections.abc import Iterator
from typing import NamedTuple

from ....synth import score as synth
from ...common.source import Source, Span
from .. import tree
from ..runtime.lazy import Thunk
from .prelude import LIVE, PRELUDE

Key = tuple[str, str]  # a module and a name in it


class Global:
    """A definition or a top-level expression, linked to the thunks that its names stood for."""

    __slots__ = ("borrowed", "chance", "expression", "is_renewed", "links", "phrase", "thunk")

    def __init__(self, expression: tree.Expression, earlier: "Global | None" = None) -> None:
        self.expression = expression
        self.thunk = Thunk()
        self.links: dict[str, Thunk | None] = {}
        self.phrase: synth.Music | None = None
        # Renewed because something that it uses has changed, it keeps what it drew and took.
        self.is_renewed = earlier is not None
        self.chance: int | None = earlier.chance if earlier else None
        self.borrowed: dict[str, Thunk] = dict(earlier.borrowed) if earlier else {}


class Imported(NamedTuple):
    module: str  # its name in `origin`
    origin: "Namespace | None"  # None for a module of the importing file
    prefix: str
    is_open: bool  # whether its names are also visible without the prefix
    span: Span


class Module(NamedTuple):
    parent: str | None
    imports: tuple[Imported, ...]


class Namespace:
    def __init__(self, earlier: "Namespace | None" = None) -> None:
        self.globals: dict[Key, Global] = dict(earlier.globals) if earlier else {}
        self.modules: dict[str, Module] = dict(earlier.modules) if earlier else {}
        self.fixities: dict[str, tree.Fixity] = dict(earlier.fixities) if earlier else {}
        # By file, or None for this namespace, and key; the value is None for its own.
        self.conversions: dict[tuple[str | None, Key], Thunk | None] = (
            dict(earlier.conversions) if earlier else {}
        )
        # Who has ever used a name. Namespaces that follow one another share this; it only grows.
        self.users: dict[str, dict[Key, None]] = earlier.users if earlier else {}
        self.draws: bool = earlier.draws if earlier else False
        self.size: int = earlier.size if earlier else 0  # of its longest source
        self.unbound: dict[str, set[Span]] = {}  # where its latest source uses such names

    def resolve(self, name: str, module: str | None) -> Thunk | None:
        while module in self.modules:
            found = self.globals.get((module, name))
            for imported in reversed(self.modules[module].imports):
                plain = name.removeprefix(imported.prefix)
                if not found and (imported.is_open or plain != name):
                    found = (imported.origin or self).globals.get((imported.module, plain))
            if found:
                return found.thunk
            module = self.modules[module].parent
        return PRELUDE.get(name)

    def definitions(self, module: str) -> dict[str, Global]:
        """Return the globals of a module that a program can name."""
        return {n: each for (m, n), each in self.globals.items() if m == module and " " not in n}

    def visible(self) -> Iterator[str]:
        """Yield every name that is bound at the top."""
        yield from self.definitions(tree.TOP)
        for imported in self.modules[tree.TOP].imports if self.modules else ():
            for name in (imported.origin or self).definitions(imported.module):
                yield from (imported.prefix + name, name)[: 1 + imported.is_open]
        yield from PRELUDE

    def conversion_thunks(self) -> tuple[Thunk, ...]:
        return tuple(
            thunk or self.globals[key].thunk
            for (_, key), thunk in self.conversions.items()
            if thunk or key in self.globals
        )


def live_library() -> Namespace:
    """Return what `import Music.Live` finds."""
    library = Namespace()
    for name, thunk in LIVE.items():
        each = library.globals[tree.TOP, name] = Global(tree.Name(name, Source(name).whole()))
        each.thunk = thunk
    return library
