"""Vitry's colon commands."""

from ..commands import Call, Commands, Effect

COMMANDS = Commands("Vitry", "vitry")


@COMMANDS.add(":type EXPR", "show the type of a Vitry expression", Effect.NONE, ":type 3/2")
def _type(call: Call) -> None:
    call.remainder("an expression")
    call.host.print(call.language.type_of(call.rest))


@COMMANDS.add(":layout TEXT", "show how Vitry groups a text", Effect.NONE, ":layout let x = 1")
def _layout(call: Call) -> None:
    call.remainder("some text")
    call.host.print(call.language.layout(call.rest))
