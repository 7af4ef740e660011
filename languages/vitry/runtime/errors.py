"""Errors of a running program, and the bounds within which one runs.

An error has no place until it passes a call in the user's own text, so a fault inside the library
is shown where the library was called.
"""

from collections.abc import Iterator
from contextlib import contextmanager

from ....synth.errors import TuttiError, quote, suggest
from ...common.errors import SourceError
from ...common.recursion import recursion_room
from ...common.source import Span
from .context import World, local, world
from .show import mention
from .values import FALSE, TRUE, Symbol, Term, Value

# Ctrl-C is among them because a traceback of 100,000 frames takes too long to build.
FAULTS = (TuttiError, RecursionError, KeyboardInterrupt)
# Music that is transcribed within music recurses through generators, and so on the C stack.
_MOST_NESTING = 100
_DATA_HEADS = ("key", "performer")


class UnboundError(TuttiError):
    """A value is wrong because a name in it is only a symbol."""

    def __init__(self, message: str, name: str) -> None:
        hint = suggest(name, world().known())
        super().__init__(f"{message}: the name {quote(name)} is unbound", hint)
        self.name = name


def fault(message: str, *culprits: Value) -> TuttiError:
    """Return an error about some values, which also says so if one is an unbound name."""
    for value in culprits:
        head = value.parts[0] if type(value) is Term else value
        is_data = head is TRUE or head is FALSE or (head is not value and _is_data_head(head))
        if type(head) is Symbol and not is_data:
            return UnboundError(message, head.name)
    return TuttiError(message)


def _is_data_head(head: Value) -> bool:
    return type(head) is Symbol and head.name in _DATA_HEADS


def wrong(who: str, wanted: str, value: Value) -> TuttiError:
    return fault(f"{quote(who)} needs {wanted}, not {mention(value)}", value)


def placed(error: BaseException, span: Span | None) -> BaseException:
    """Give an error this place unless it has one, and let go of the frames that it has left."""
    if isinstance(error, RecursionError):
        hint = "it may be endless; a call in tail position, or `recur` there, needs no stack"
        error = TuttiError("this recursion is too deep", hint)
    if span is not None and isinstance(error, TuttiError) and not isinstance(error, SourceError):
        return SourceError(error.message, span, error.hint)
    return error.with_traceback(None)


@contextmanager
def running(setting: World, chance: int, span: Span) -> Iterator[None]:
    """Let Vitry code run on this thread. An error that finds no better place gets `span`."""
    context = local.context
    outer = context.world if context.nesting else setting, context.chance, context.nesting
    try:
        context.world, context.chance, context.nesting = setting, chance, context.nesting + 1
        if context.nesting > _MOST_NESTING:
            raise RecursionError
        with recursion_room(setting.frames):
            yield
    except FAULTS as error:
        uses = [*setting.unbound.get(error.name, ())] if isinstance(error, UnboundError) else []
        raise placed(error, uses[0] if len(uses) == 1 else span) from None
    finally:
        context.world, context.chance, context.nesting = outer
