"""Find the names that a program uses and does not bind."""

from collections import Counter

from . import tree


def free_names(program: tree.Program) -> frozenset[str]:
    free: set[str] = set()
    bound: Counter[str] = Counter()
    waiting: list[object] = [program.body]  # nodes, and changes to `bound`; the next is last
    while waiting:
        match waiting.pop():
            case dict(change):
                bound.update(change)
            case tree.Name(text):
                free |= set() if bound[text] else {text}
            case tree.Binding(name, value):
                waiting += {name: 1}, value
            case tree.Let(name, value, body):
                waiting += {name: -1}, body, {name: 1}, value
            case tree.LetFun(name, parameter, definition, body):
                waiting += {name: -1}, body, {parameter: -1}, definition, {parameter: 1}, {name: 1}
            case tree.Series(items):
                waiting += reversed(items)
            case tuple(parts):
                waiting += [part for part in reversed(parts) if isinstance(part, tree.Expression)]
    return frozenset(free)
