"""Read the statements of a file: its modules, imports, fixities, types and conversions."""

from collections import defaultdict
from collections.abc import Mapping

from ...common.errors import SourceError
from ...common.grammar import Token
from .. import tree
from ..runtime.values import symbol
from . import bindings, patterns
from .expressions import Shaper
from .runs import Form, Group, Run, enclosed_sign, lone_item, span_of, split_at_commas, word

_HIGHEST_LEVEL = 12


class Outline:
    """A file's statements by module. Its imports are known before any run is shaped."""

    def __init__(self, lines: list[Group]) -> None:
        self.fixities: dict[str, tree.Fixity] = {}
        self.modules = {tree.TOP: tree.Module(None, {}, [])}
        self._statements: list[tuple[str, Group]] = []
        self._read(tree.TOP, lines)

    def _read(self, module: str, lines: list[Group]) -> None:
        for line in lines:
            form = lone_item(line)
            if not isinstance(form, Form):
                self._statements.append((module, line))
            elif form.type == "in":
                name = str(word(form.runs[0][0], "NAME"))
                self.modules.setdefault(name, tree.Module(module, {}, []))
                self._read(name, form.lines)
            elif form.type == "import":
                self.modules[module].imports.extend(_imports(form))
            elif form.type == "infix":
                self.fixities |= _fixity(form)
            elif form.type != "module":
                self._statements.append((module, line))

    def shape(self, fixities: Mapping[str, tree.Fixity]) -> tree.Program:
        """Finish the program, given the fixities that come from outside it."""
        shaper = Shaper({**fixities, **self.fixities})
        program = tree.Program(self.modules, [], [])
        found: dict[str, list[tree.Binding]] = defaultdict(list)
        listed: list[tuple[str, tree.Name]] = []
        for module, line in self._statements:
            form = lone_item(line)
            if isinstance(form, Form) and form.type == "implicit":
                for rule in form.lines:
                    name = _define_conversion(shaper, rule, self.modules[module].definitions)
                    program.conversions.append((module, name))
                continue
            groups = [line]
            if isinstance(form, Form) and form.type == "type":
                groups = [each for each in form.lines if len(each.parts) > 1]
                lists = [each.parts[0] for each in form.lines if len(each.parts) == 1]
                listed += [(module, name) for run in lists for name in _names(run)]
            for statement in [s for group in groups for s in bindings.statements(shaper, group)]:
                if isinstance(statement, tree.Binding):
                    found[module].append(statement)
                elif module == tree.TOP:
                    program.expressions.append(statement)
        for module, written in found.items():
            self.modules[module].definitions.update(bindings.gather(written))
        for module, (name, span) in listed:
            self.modules[module].definitions.setdefault(name, tree.Constant(symbol(name), span))
        return program


def _imports(form: Form) -> list[tree.Import]:
    hint = "write `import A.B`, or `import A.B as N`"
    if not form.lines:
        raise SourceError("this `import` names no module", form.span, hint)
    found = []
    for line in form.lines:
        for run in split_at_commas(line.parts[0]):
            kinds = [item.type for item in run]
            if len(line.parts) > 1 or kinds not in (["NAME"], ["NAME", "AS", "NAME"]):
                raise SourceError("this is not the name of a module", span_of(run), hint)
            alias = word(run[-1], "NAME") if len(run) > 1 else None
            found.append(tree.Import(str(word(run[0], "NAME")), alias, run[0].span))
    return found


def _fixity(form: Form) -> dict[str, tree.Fixity]:
    run = form.runs[0]
    if len(run) == 3 and isinstance(run[1], Token):
        side, level, operator = word(run[0], "NAME"), run[1].data, enclosed_sign(run[2])
        in_range = type(level) is int and level <= _HIGHEST_LEVEL
        if side in ("left", "right") and in_range and operator and operator not in (",", ":"):
            return {operator: (level, side == "right")}
    hint = f"write `infix left 6 (+++)`, with `left` or `right` and a level up to {_HIGHEST_LEVEL}"
    raise SourceError("this is not a fixity", form.span, hint)


def _names(run: Run) -> list[tree.Name]:
    names = []
    for part in split_at_commas(run):
        name = word(part[0], "NAME")
        if name is None or len(part) > 1:
            hint = "a line of `type` is a binding, or names with commas between them"
            raise SourceError("this is not a name", span_of(part), hint)
        names.append(patterns.new_name(name, part[0]))
    return names


def _define_conversion(shaper: Shaper, line: Group, definitions: dict[str, tree.Expression]) -> str:
    """Define the tuple of the three parts of `FROM -> TO = function`, and return its name."""
    left, right = bindings.sides(line) if len(line.parts) > 1 else (line.parts[0], [])
    arrow, span = shaper.expression(left), line.span
    if isinstance(arrow, tree.Bracketed) and arrow.delimiters == "()" and not arrow.members[1:]:
        arrow = arrow.members[0]
    match arrow:
        case tree.Apply(tree.Name("->"), [source, target]) if right:
            name = "implicit " + " ".join(span_of(left).text.split())
            # The function is evaluated only once it is applied, since that may need conversions.
            function, value = tree.Name(f"{name} function", span), tree.Name("value", span)
            applied = tree.Clause([value], tree.Apply(function, [value], span))
            triple = tree.Tuple([source, target, tree.Lambda("", [applied], span)], span)
            definitions.setdefault(function.name, shaper.expression(right))
            definitions.setdefault(name, triple)
            return name
    raise SourceError("this is not a conversion", span, "write `implicit FROM -> TO = FUNCTION`")
