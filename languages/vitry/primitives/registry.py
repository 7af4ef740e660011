"""Make Vitry functions of Python ones."""

from collections.abc import Callable
from typing import TypeVar

from ..runtime.values import Code, Function, Signature, Value

Native = TypeVar("Native", bound=Callable[..., Value])

PRIMITIVES: dict[str, Value] = {}
USAGES: dict[str, str] = {}
PRIVATE: set[str] = set()  # what only the library sees


def native_function(usage: str, native: Callable[..., Value]) -> Function:
    """`usage` is a name and its parameters: `~x` is not strict, and `...` takes all arguments."""
    name, *parameters = usage.split()
    lazy = frozenset(at for at, parameter in enumerate(parameters) if parameter[0] == "~")
    signature = Signature(name, len(parameters), lazy, parameters == ["..."], native=native)
    # Arguments are taken out of the frame, which would keep alive all of a list that is walked.
    codes: dict[int, Code] = {
        1: lambda frame: native(frame.pop()),
        2: lambda frame: native(frame.pop(1), frame.pop()),
        3: lambda frame: native(frame.pop(1), frame.pop(1), frame.pop()),
    }
    return Function(codes[len(parameters)], [], signature, signature.plain_arity)


def primitive(usage: str, *, private: bool = False) -> Callable[[Native], Native]:
    def register(native: Native) -> Native:
        function = native_function(usage, native)
        name = function.signature.name
        PRIMITIVES[name], USAGES[name] = function, usage
        if private:
            PRIVATE.add(name)
        return native

    return register
