"""What the prompt shows while one types, and what `:browse` lists. Nothing is evaluated."""

import re

from . import tree
from .compile import prelude
from .compile.namespace import Namespace
from .lexer import NAME

_SUMMARY = 48  # characters of a definition that are shown
_LOOK_BACK = 400  # characters before the cursor
_CLOSED = re.compile(r'"[^"]*"|[(\[{][^()\[\]{}]*[)\]}]')  # a string, or innermost brackets
_BEFORE_APPLICATION = re.compile(r"[^\w.`' ]|\b(?:if|then|else)\b")


def completions(namespace: Namespace, before: str) -> list[str]:
    if re.search(r"\bimport\s+[\w.]*$", before[-_LOOK_BACK:]):
        return [name for name in namespace.modules if name]
    return [name for name in namespace.visible() if name[0].isalpha()]


def usage(namespace: Namespace, before: str) -> str | None:
    """Show the parameters of the innermost function whose arguments are being typed."""
    text = before[-_LOOK_BACK:]
    while (flatter := _CLOSED.sub(" 0 ", text)) != text:
        text = flatter
    for expression in reversed(re.split(r"[(\[{]", text)):
        head = re.match(rf" *({NAME}) ", _BEFORE_APPLICATION.split(expression)[-1])
        name = head[1] if head else ""
        if own := namespace.globals.get((tree.TOP, name)):
            if isinstance(own.expression, tree.Lambda):
                return _summary(own.expression)
        elif name in prelude.PRELUDE and " " in prelude.usage(name):
            return prelude.usage(name)
    return None


def summaries(namespace: Namespace, module: str) -> dict[str, str]:
    return {name: _summary(each.expression) for name, each in namespace.definitions(module).items()}


def _summary(expression: tree.Expression) -> str:
    """Return a function's name and parameters, or how any other value is written."""
    source, start, end = expression.span
    text = " ".join(source.text[start : min(end, start + 10 * _SUMMARY)].split())
    return text if len(text) <= _SUMMARY else text[: _SUMMARY - 3] + "..."


def explain(word: str) -> str | None:
    module = next((module for module, names in prelude.MODULES.items() if word in names), None)
    return module and f"{prelude.usage(word)}   in {module}"
