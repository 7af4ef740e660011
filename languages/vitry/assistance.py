"""What the prompt shows while one types, and what `:browse` lists. Nothing is evaluated."""

import re
from functools import cache
from pathlib import Path

from ...synth.midi.general_midi import DRUMS
from . import tree
from .compile import prelude
from .compile.namespace import Namespace
from .lexer import NAME
from .primitives import PRIMITIVES
from .primitives.music import PITCHES
from .runtime.show import show

_SUMMARY = 48  # characters of a definition that are shown
_LOOK_BACK = 400  # characters before the cursor
_CLOSED = re.compile(r'"[^"]*"|[(\[{][^()\[\]{}]*[)\]}]')  # a string, or innermost brackets
_BEFORE_APPLICATION = re.compile(r"[^\w.`' ]|\b(?:if|then|else)\b")


def completions(namespace: Namespace, before: str) -> list[str]:
    if re.search(r"\bimport\s+[\w.]*$", before[-_LOOK_BACK:]):
        return [*filter(None, namespace.modules), prelude.LIVE_MODULE]
    return list({name: None for name in (*namespace.visible(), *prelude.LIVE) if name[0].isalpha()})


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
        elif name in prelude.LIVE and name in _meanings():
            return "   ".join(_meanings()[name][:2])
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


@cache
def _meanings() -> dict[str, tuple[str, ...]]:
    """Map each word of `reference.txt` to its usage, its meaning and any examples."""
    text = Path(__file__).with_name("reference.txt").read_text(encoding="utf-8")
    meanings = {}
    for entry in re.findall(r"^\S.*(?:\n .*)*", text, re.MULTILINE):
        head, *examples = entry.split("\n")
        usages, meaning = head.split("  ", 1)
        for usage in usages.split("; "):
            sign = re.fullmatch(r"\w+ ([^\w\s]+) \w+", usage)
            shown = usages if ";" in meaning else usage  # such a meaning takes them in turn
            meanings[sign[1] if sign else usage.split()[0]] = shown, meaning, *examples
    return meanings


def explain(word: str) -> str | None:
    if word in PITCHES or word in DRUMS:
        about = f"the {DRUMS[word][1]}, in {prelude.LIVE_MODULE}" if word in DRUMS else "a pitch"
        return f"{word}   {about}: {show(PRIMITIVES[word])}\n    vitry> note (1/2) {word}"
    if word not in _meanings():
        return None
    usage, meaning, *examples = _meanings()[word]
    homes = [f" ({module})" for module, names in prelude.MODULES.items() if word in names]
    lines = (f"    vitry> {example.strip()}" for example in examples)
    return "\n".join([f"{usage}   {meaning}{''.join(homes)}", *lines])
