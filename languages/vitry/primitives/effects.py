"""Input, output and `error`."""

from ....synth.errors import TuttiError
from ....synth.files import user_path
from ...common.source import decode
from ..runtime.context import world
from ..runtime.show import show
from ..runtime.types import text
from ..runtime.values import Value
from .registry import primitive


@primitive("print x")
@primitive("post x")
def _print(value: Value) -> Value:
    world().host.print(show(value))
    return ()


@primitive("prompt s")
def _prompt(question: Value) -> str:
    if not world().in_foreground:
        raise TuttiError("`prompt` cannot ask while music plays", "ask before the music starts")
    _print(question)
    return world().host.read_line("") or ""


@primitive("readFile path")
def _read_file(name: Value) -> str:
    path = user_path(text("readFile", name))
    return decode(world().host.read_file(path), name)


@primitive("writeFile path s")
def _write_file(name: Value, content: Value) -> Value:
    path = user_path(text("writeFile", name))
    world().host.write_files({path: text("writeFile", content).encode(errors="replace")})
    return ()


@primitive("error x")
def _error(value: Value) -> Value:
    raise TuttiError(show(value))
