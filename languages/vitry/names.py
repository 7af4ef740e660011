"""What can be told of a program's names without running it."""

from ...synth.errors import quote
from ...synth.score import LEVELS
from ..api import Names
from ..common.errors import SourceError
from ..common.source import Span
from ..host import Host
from . import tree
from .compile import prelude
from .compile.compiler import Compiler
from .compile.namespace import Namespace
from .compile.scope import Scope
from .runtime.lazy import Thunk
from .runtime.values import REAL, Code, Function, Symbol

_ALWAYS_BOUND = frozenset(("()", "[]", "{}", "true", "false", "recur"))
# Symbols to which the library gives a meaning. Standing alone, one is more likely a slip.
_HEADS = frozenset(("key", "performer"))
_ARGUMENTS = _HEADS | {"velocity", "gate", "slur", "bpm", "smaller", "equal", "larger", *LEVELS}


class _Surveyor(Compiler):
    """Compiles a program only to learn its free names, since the compiler knows the scopes."""

    def __init__(self, program: tree.Program, namespace: Namespace, host: Host) -> None:
        super().__init__(self._note, placed=False)
        self._namespace, self._host = namespace, host
        self._defined = {name for module in program.modules.values() for name in module.definitions}
        self._symbols: set[Span] = set()
        self.own: set[str] = set()
        self.unknown: set[str] = set()

    def _note(self, used: tree.Name) -> Thunk | None:
        name = used.name
        if (
            name in _ALWAYS_BOUND
            or (used.span in self._symbols and (tree.TOP, name) not in self._namespace.globals)
            or name in self._defined
            or name.rpartition(".")[2] in self._defined
        ):
            return None
        if (tree.TOP, name) in self._namespace.globals:
            self.own.add(name)
        elif not self._is_given(name) and not self._host.has_phrase(name):
            self.unknown.add(name)
        return None

    def _is_given(self, name: str) -> bool:
        if name in prelude.LIVE and not self._host.has_phrase(name):
            return True
        return self._namespace.resolve(name, tree.TOP) is not None

    def compile(self, node: tree.Expression, scope: Scope, tail: bool = False) -> Code:
        if isinstance(node, tree.Apply) and self._is_inert(node, scope):
            raise SourceError(f"{quote(node.callee.span.text)} is not a function", node.span)
        if isinstance(node, tree.Apply):
            for names, parts in ((_HEADS, [node.callee]), (_ARGUMENTS, node.arguments)):
                self._symbols |= {p.span for p in parts if type(p) is tree.Name and p.name in names}
        if isinstance(node, tree.Loop) and not node.bindings:
            raise SourceError("this `loop` binds nothing", node.span)
        return super().compile(node, scope, tail)

    def _is_inert(self, node: tree.Apply, scope: Scope) -> bool:
        """Tell `c4 d4` and `8 9`, which are mistyped notation, from a function's call."""
        callee, arguments, _ = node
        if isinstance(callee, tree.Constant):  # which may be given a unit
            return type(callee.value) in REAL and not isinstance(arguments[0], tree.Name)
        if not isinstance(callee, tree.Name) or scope.variable(name := callee.name):
            return False
        if name in self._defined or (tree.TOP, name) in self._namespace.globals:
            return False
        return prelude.is_constant(name) if self._is_given(name) else self._host.has_phrase(name)


def survey(program: tree.Program, namespace: Namespace, host: Host) -> Names:
    surveyor = _Surveyor(program, namespace, host)
    modules = program.modules.values()
    for expression in (*program.expressions, *(e for m in modules for e in m.definitions.values())):
        surveyor.compile(expression, Scope(None))
    # What a file holds cannot be known without reading it.
    reads_files = any(
        wanted.module not in (*program.modules, *namespace.modules, *prelude.MODULES)
        for module in modules
        for wanted in module.imports
    )
    return Names(frozenset(surveyor.own), frozenset(() if reads_files else surveyor.unknown))


def borrowed_by(name: str, namespace: Namespace) -> frozenset[str]:
    """Return the phrases that a definition took, itself or through the definitions that it uses."""
    phrases: set[str] = set()
    waiting, seen = [name], {name}
    while waiting:
        if found := namespace.globals.get((tree.TOP, waiting.pop())):
            phrases |= {n for n, lent in found.borrowed.items() if lent is not prelude.LIVE.get(n)}
            waiting += found.links.keys() - seen
            seen |= found.links.keys()
    return frozenset(phrases)


def may_be_music(name: str, namespace: Namespace) -> bool:
    found = namespace.globals.get((tree.TOP, name))
    if found is None or namespace.conversions:
        return found is not None
    if (value := found.thunk.value) is not None:
        return type(value) not in (*REAL, Function, Symbol, str)
    match found.expression:
        case tree.Lambda():
            return False
        case tree.Constant(value):
            return type(value) not in (*REAL, Symbol, str)
        case tree.Apply(tree.Name(callee), arguments) if (
            tree.TOP,
            callee,
        ) not in namespace.globals:
            if callee in prelude.PRELUDE and callee.isidentifier():
                parameters = prelude.usage(callee).split()[1:]
                return not parameters or "=" in parameters or len(arguments) >= len(parameters)
    return True
