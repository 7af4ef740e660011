"""Find the names that a text takes from outside itself, without resolving any."""

from collections import ChainMap
from collections.abc import Iterable

from . import tree
from .resolver import chord_root


def free_names(node: tree.Expression) -> set[str]:
    found: set[str] = set()
    _gather([node], ChainMap(), ChainMap(), found)
    return found


def _gather(
    nodes: Iterable[tree.Expression],
    variables: ChainMap[str, None],
    templates: ChainMap[str, None],
    found: set[str],
) -> None:
    for node in nodes:
        if isinstance(node, tree.Note):
            continue
        if isinstance(node, tree.Name):
            if node.text not in variables and not chord_root(node.text, templates):
                found.add(node.text)
        elif isinstance(node, tree.Shifted | tree.Suffixed):
            _gather([node.item], variables, templates, found)
        elif isinstance(node, tree.Block) and node.statements:
            names, suffixes = variables.new_child(), templates.new_child()
            for statement in node.statements:
                if isinstance(statement, tree.Declaration):
                    _gather([statement.value], names, suffixes, found)
                    names[statement.name] = None
                elif isinstance(statement, tree.Template):
                    _gather([statement.body], names, suffixes, found)
                    suffixes[statement.suffix] = None
            _gather(node.items, names, suffixes, found)
        elif not isinstance(node, tree.Rest | tree.BarCheck):
            _gather(node.items, variables, templates, found)
