"""Vitry as the shell sees it."""

import re
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from threading import get_ident

from ...synth import score as synth
from ...synth.errors import TuttiError
from ..api import Language, Mode, Names
from ..common.errors import SourceError
from ..common.recursion import recursion_room
from ..common.source import Source, Span
from ..host import Host
from . import assistance, tree
from .compile import prelude
from .compile.linker import Linked, Linker
from .compile.namespace import Global, Namespace
from .lexer import NAME
from .music.performance import AT_ONCE, PHRASE, PROGRAM, Performance
from .names import borrowed_by, may_be_music, survey
from .parser import parse
from .reader.indentation import goes_on, rewrite
from .reader.statements import Outline
from .runtime.calls import call
from .runtime.context import BRANCH, World
from .runtime.errors import placed, running
from .runtime.lazy import NIL, List, force
from .runtime.show import show, written
from .runtime.types import MUSIC, as_list, as_music, convert, type_of
from .runtime.values import Function, Music, Set, Value

# Room for 10,000 calls of up to 25 Python frames each, and for a source that is one long chain.
_FRAMES, _FRAMES_A_CHARACTER, _MOST_FRAMES = 250_000, 2, 5_000_000


def _frames(characters: int) -> int:
    return min(_MOST_FRAMES, _FRAMES + _FRAMES_A_CHARACTER * characters)


@contextmanager
def _room_to_read(source: Source) -> Iterator[None]:
    try:
        with recursion_room(_frames(len(source.text))):
            yield
    except RecursionError as error:
        raise placed(error, source.whole()) from None


class Vitry(Language[Namespace]):
    has_symbols = True

    def __init__(self, host: Host) -> None:
        super().__init__(host)
        self._namespace = Namespace()

    def parse(self, source: Source) -> tree.Program:
        with _room_to_read(source):
            return Outline(parse(source)).shape(self._namespace.fixities)

    def names_in(self, source: Source) -> Names:
        with _room_to_read(source):
            return survey(self.parse(source), self._namespace, self.host)

    def may_be_music(self, name: str) -> bool:
        return may_be_music(name, self._namespace)

    def uses(self, name: str) -> frozenset[str]:
        return borrowed_by(name, self._namespace)

    def explain(self, word: str) -> str | None:
        return assistance.explain(word)

    def unfinished(self, source: Source) -> bool:
        return goes_on(source)

    def evaluate(self, source: Source, mode: Mode) -> None:
        is_entry = mode is Mode.ENTRY or (mode is Mode.RENDER and not self.host.stands_alone)
        namespace, program, steps = self._link(source, is_entry=is_entry)
        setting = self._world(namespace, source.whole(), sounds=mode not in (Mode.RUN, Mode.RENDER))
        top = program.modules[tree.TOP]
        declares = namespace.fixities != self._namespace.fixities or len(program.modules) > 1
        if declares or top.definitions or top.imports:
            self._namespace = namespace
        for name in top.definitions:
            if name.isidentifier():
                self.host.define(name)
        for step in steps:
            with running(setting, 0, step.expression.span):
                force(step.thunk)
        mains = [name for name, module in program.modules.items() if "main" in module.definitions]
        if mains and mode is not Mode.LOAD:
            self._conclude(namespace.globals[mains[0], "main"], setting, mode, is_main=True)
        elif steps and not mains:
            self._conclude(steps[-1], setting, mode, is_main=False)
        elif mode is Mode.RENDER:
            hint = "end it with the music that is to be played, or bind `main` to that"
            raise SourceError("this program has no music", source.end(), hint)

    def _link(self, source: Source, *, is_entry: bool = True) -> Linked:
        with _room_to_read(source), ExitStack() as rooms:

            def make_room(size: int) -> None:
                rooms.enter_context(recursion_room(_frames(size)))

            return Linker(self.host, make_room, is_entry).link(source, self._namespace)

    def _world(self, namespace: Namespace, entry: Span, *, sounds: bool = False) -> World:
        return World(
            host=self.host,
            entry=entry,
            conversions=namespace.conversion_thunks() + prelude.CONVERSIONS,
            frames=_frames(namespace.size),
            thread=get_ident(),
            known=namespace.visible,
            unbound=namespace.unbound,
            auditioned=[] if sounds else None,
        )

    def _conclude(self, last: Global, setting: World, mode: Mode, *, is_main: bool) -> None:
        """Play or show the program's value."""
        span, chance = last.expression.span, _performance_chance(last)
        with running(setting, chance ^ BRANCH, span):
            value = force(last.thunk)
            if is_main and type(value) is Function:
                value = call(value, NIL)
            if _is_played(value, mode, is_main):
                if value not in (setting.auditioned or ()):
                    performance = Performance(as_music(value), setting, chance, span)
                    self.host.play(performance.music(PROGRAM if mode is Mode.PLAY else AT_ONCE))
            elif not is_main and value != ():
                self.host.print(show(value) if mode in (Mode.RUN, Mode.PLAY) else written(value))

    def snapshot(self) -> Namespace:
        return self._namespace

    def restore(self, state: Namespace) -> None:
        self._namespace = state

    def names(self) -> dict[str, str]:
        return assistance.summaries(self._namespace, tree.TOP)

    def phrase(self, name: str) -> synth.Music | None:
        found = self._namespace.globals.get((tree.TOP, name))
        if found is None or found.phrase is not None:
            return found.phrase if found else None
        span, chance = found.expression.span, _performance_chance(found)
        setting = self._world(self._namespace, span)
        with running(setting, chance ^ BRANCH, span):
            if _is_musical(value := force(found.thunk)):
                found.phrase = Performance(as_music(value), setting, chance).music(PHRASE)
        return found.phrase

    def completions(self, before: str) -> list[str]:
        return assistance.completions(self._namespace, before)

    def usage(self, before: str) -> str | None:
        return assistance.usage(self._namespace, before)

    def type_of(self, source: Source) -> str:
        """Return what `typeOf` says of an expression."""
        linked = self._link(source)
        if not linked.expressions:
            raise SourceError("this is not an expression, so it has no type", source.whole())
        with running(self._world(linked.namespace, source.whole()), 0, source.whole()):
            return show(type_of(force(linked.expressions[-1].thunk)))

    def layout(self, source: Source) -> str:
        return rewrite(source)

    def browse(self, module: str) -> dict[str, str]:
        """Map the names of a module, of the prompt or a file or the library, to a few words."""
        if module in prelude.MODULES and module not in self._namespace.modules:
            return {name: prelude.usage(name) for name in sorted(prelude.MODULES[module])}
        top = self._namespace.modules.get(tree.TOP)
        known = [i for i in top.imports if module in (i.span.text, i.prefix[:-1])] if top else []
        if not known:
            if not re.fullmatch(NAME, module):
                raise TuttiError("this is not the name of a module")
            try:
                namespace = self._link(Source(f"import {module}")).namespace
            except SourceError as error:
                if error.span.source.path:
                    raise
                hint = f"{error.hint}; the library's modules are {', '.join(prelude.MODULES)}"
                raise TuttiError(error.message, hint) from None
            known = [namespace.modules[tree.TOP].imports[-1]]
        return assistance.summaries(known[-1].origin or self._namespace, known[-1].module)


def _is_played(value: Value, mode: Mode, is_main: bool) -> bool:
    if mode is Mode.ENTRY and not is_main:
        return type(value) is Music  # a list of pitches is shown, like any other list
    return mode is Mode.RENDER or (mode is not Mode.RUN and _is_musical(value))


def _performance_chance(definition: Global) -> int:
    """Return a state of chance that the definition fixes, but that is not its own."""
    return (definition.chance or 0) // 3


def _is_musical(value: Value) -> bool:
    """Tell whether a value is meant as music: a list or set is if it starts with some."""
    if type(value) is not List and type(value) is not Set:
        return type(value) is Music or convert(value, MUSIC) is not None
    members = as_list("music", value)
    while (node := force(members)) and _is_void(node[0]):
        members = node[1]
    return bool(node) and _is_musical(node[0])


def _is_void(value: Value) -> bool:
    return type(value) in (List, Set) and not force(as_list("music", value))
