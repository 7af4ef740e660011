"""Link an entry or a file into a namespace: load its imports, and compile what it changes."""

import os
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from ....synth.errors import quote, suggest
from ...common.errors import SourceError, located
from ...common.source import Source, Span
from ...host import Host
from .. import tree
from ..parser import parse
from ..reader.bindings import rings
from ..reader.statements import Outline
from ..runtime.calls import run_code
from ..runtime.lazy import Thunk
from ..runtime.values import Code, Term
from .compiler import Compiler
from .namespace import Global, Imported, Key, Module, Namespace, live_library
from .prelude import CHANCE, LIVE, LIVE_CHANCE, LIVE_MODULE, PITCH_NAMES
from .scope import Scope


class Linked(NamedTuple):
    namespace: Namespace
    program: tree.Program
    expressions: list[Global]


class Linker:
    """Links one entry or file, with all the files that it imports. It evaluates nothing."""

    def __init__(self, host: Host, make_room: Callable[[int], None], is_entry: bool) -> None:
        self._host = host
        self._make_room = make_room  # is told the length of each source before it is read
        self._is_entry = is_entry
        self._files: dict[str, Namespace | None] = {}  # None while it is being loaded
        self._declared: dict[Namespace, dict[str, tree.Fixity]] = {}
        self._compiled: list[tuple[Global, Code]] = []

    def link(self, source: Source, earlier: Namespace) -> Linked:
        if source.path:
            self._files[os.path.abspath(source.path)] = None
        linked = self._link(source, earlier)
        for each, code in self._compiled:
            if each.chance is None and linked.namespace.draws:
                each.chance = self._host.random.getrandbits(64)
            each.thunk.work = run_code, code, [], each.chance or 0
        return linked

    def _link(self, source: Source, earlier: Namespace | None) -> Linked:
        """Link a source into the prompt's namespace, or with none, an imported file."""
        self._make_room(len(source.text))
        outline, namespace = Outline(parse(source)), Namespace(earlier)
        namespace.size = max(namespace.size, len(source.text))
        self._add_modules(outline, namespace, source)
        program = outline.shape(namespace.fixities)
        namespace.fixities |= outline.fixities
        self._declared[namespace] = outline.fixities
        for key in program.conversions:
            namespace.conversions[None, key] = None
        fresh = _define(namespace, program)
        expressions = [Global(expression) for expression in program.expressions if earlier]
        borrows = earlier is not None
        for key, (each, expression) in fresh.items():
            self._compile(namespace, key[0], each, expression, borrows)
            for name in each.links:
                namespace.users.setdefault(_last_word(name), {})[key] = None
        for each in expressions:
            self._compile(namespace, tree.TOP, each, each.expression, borrows)
        return Linked(namespace, program, expressions)

    def _add_modules(self, outline: Outline, namespace: Namespace, source: Source) -> None:
        for name, module in outline.modules.items():
            kept = namespace.modules.get(name) if name == tree.TOP else None
            imports = {(i.prefix, i.is_open, i.span.text): i for i in kept.imports} if kept else {}
            for wanted in module.imports:
                is_here = wanted.module in outline.modules or wanted.module in namespace.modules
                origin = None if is_here else self._load(wanted, source, namespace)
                inner = wanted.module if not origin or wanted.module in origin.modules else tree.TOP
                prefix, is_open = f"{wanted.alias or wanted.module}.", wanted.alias is None
                identity = prefix, is_open, wanted.module
                imports.pop(identity, None)
                imports[identity] = Imported(inner, origin, prefix, is_open, wanted.span)
            namespace.modules[name] = Module(module.parent, tuple(imports.values()))
        acyclic: set[str] = set()
        for name in outline.modules:
            _check_cycles(namespace, name, set(), acyclic)

    def _load(self, wanted: tree.Import, importer: Source, into: Namespace) -> Namespace:
        folder = importer.path.parent if importer.path else Path()
        path = folder / (wanted.module.replace(".", "/") + ".vitry")
        identity = os.path.abspath(path)
        if identity not in self._files:
            if wanted.module == LIVE_MODULE and not self._host.exists(path):
                return live_library()
            if not self._host.exists(path):
                hint = (
                    suggest(wanted.module, into.modules) or f"there is no file {quote(path, 200)}"
                )
                raise SourceError(f"no module is called {quote(wanted.module)}", wanted.span, hint)
            self._files[identity] = None
            with located(wanted.span):
                source = Source.of_file(self._host.read_file(path), path)
            self._files[identity] = self._link(source, None).namespace
        loaded = self._files[identity]
        if loaded is None:
            raise _cycle(wanted.span)
        into.fixities |= self._declared[loaded]
        into.draws |= loaded.draws
        into.size = max(into.size, loaded.size)
        for (file, key), thunk in loaded.conversions.items():
            into.conversions[file or identity, key] = thunk or loaded.globals[key].thunk
        return loaded

    def _compile(
        self,
        namespace: Namespace,
        module: str,
        owner: Global,
        expression: tree.Expression,
        borrows: bool,
    ) -> None:
        def resolve(used: tree.Name) -> Thunk | None:
            name = used.name
            thunk = owner.links[name] = namespace.resolve(name, module)
            if thunk is not None:
                namespace.draws |= name in CHANCE
            else:
                if borrows and name not in owner.borrowed and (lent := self._borrow(used, owner)):
                    owner.borrowed[name] = lent
                namespace.unbound.setdefault(name, set()).add(used.span)
                thunk = owner.borrowed.get(name)
            namespace.draws |= thunk in LIVE_CHANCE
            if thunk and thunk in PITCH_NAMES:
                return Thunk(Term(thunk.value.parts, (PITCH_NAMES[thunk], used.span.place)))
            return thunk

        code = Compiler(resolve, placed=True).compile(expression, Scope(None))
        self._compiled.append((owner, code))

    def _borrow(self, used: tree.Name, owner: Global) -> Thunk | None:
        """Find a phrase of this name; or else, for a new entry, a name of `Music.Live`."""
        if not used.name.isidentifier() or used.name in ("true", "false", "recur", tree.WILDCARD):
            return None
        with located(used.span):
            phrase = self._host.phrase(used.name)
        if phrase is None:
            is_given = used.name in LIVE and self._is_entry and not owner.is_renewed
            return LIVE[used.name] if is_given and self._host.version > 1 else None
        from ..music.from_score import borrow

        return Thunk(borrow(phrase))


def _last_word(name: str) -> str:
    """Return a name less its module; a global may be used with any prefix."""
    return name.rpartition(".")[2] if name[0].isupper() else name


def _define(
    namespace: Namespace, program: tree.Program
) -> dict[Key, tuple[Global, tree.Expression]]:
    """Add a program's definitions and renew those that use them; return what is to be compiled."""
    table = namespace.globals
    if replaced := set(program.modules) - {tree.TOP}:
        for key in [key for key in table if key[0] in replaced]:
            del table[key]
    rearranged = replaced or program.modules[tree.TOP].imports
    suspects = list(table) if rearranged else []
    fresh: dict[Key, Global] = {}
    for module, (_, definitions, _) in program.modules.items():
        for name, expression in definitions.items():
            table.pop((module, name), None)  # the table stays in order of writing
            table[module, name] = fresh[module, name] = Global(expression)
            suspects += namespace.users.get(name, ())
    while suspects:
        key = suspects.pop()
        old = table.get(key)
        if old is None or key in fresh:
            continue
        if any(namespace.resolve(name, key[0]) is not thunk for name, thunk in old.links.items()):
            table[key] = fresh[key] = Global(old.expression, old)
            suspects += namespace.users.get(key[1], ())
    in_rings = _rings(table, fresh)
    return {key: (each, in_rings.get(key, each.expression)) for key, each in fresh.items()}


def _rings(table: dict[Key, Global], fresh: dict[Key, Global]) -> dict[Key, tree.Expression]:
    aliases: dict[str, dict[str, tree.Expression]] = {}
    if any(isinstance(each.expression, tree.Name) for each in fresh.values()):
        for module, name in filter(fresh.__contains__, table):
            aliases.setdefault(module, {})[name] = fresh[module, name].expression
    return {(m, name): own for m in aliases for name, own in rings(aliases[m]).items()}


def _check_cycles(namespace: Namespace, module: str, path: set[str], acyclic: set[str]) -> None:
    path.add(module)
    for imported in namespace.modules[module].imports:
        if imported.origin is None and imported.module not in acyclic:
            if imported.module in path:
                raise _cycle(imported.span)
            _check_cycles(namespace, imported.module, path, acyclic)
    acyclic.add(module)


def _cycle(span: Span) -> SourceError:
    return SourceError(f"importing {quote(span.text)} here closes a cycle of imports", span)
