"""Give runs their structure: commas, operators, application and the special forms."""

from collections.abc import Mapping

from ....synth.errors import quote
from ...common.errors import SourceError
from ...common.grammar import Token
from .. import tree
from ..runtime.values import symbol
from . import bindings, patterns
from .runs import (
    Form,
    Group,
    Item,
    Run,
    enclosed_sign,
    has_comma,
    is_atom,
    is_binding_group,
    span_of,
    split_at_commas,
)

_LEFT = {11: "^", 10: "* / % |* |/", 8: "..", 7: "&", 6: "|", 4: ":", 3: "== != < <= > >="}
_RIGHT = {12: ".", 7: ">>", 6: "<>", 5: "->", 2: "&&", 1: "||", 0: "$"}
_FIXITIES = {
    operator: (level, side is _RIGHT)
    for side in (_LEFT, _RIGHT)
    for level, operators in side.items()
    for operator in operators.split()
}
_UNDECLARED = (9, False)
_PREFIX_REACH = 11  # the lowest level that binds tighter than a prefix operator
_DELIMITERS = {"(": "()", "[": "[]", "{": "{}"}


class Shaper:
    """Shapes the expressions of one file, by that file's fixities."""

    def __init__(self, fixities: Mapping[str, tree.Fixity]) -> None:
        self._fixities = {**_FIXITIES, **fixities}

    def expression(self, run: Run) -> tree.Expression:
        members = self._members(run)
        return members[0] if len(members) == 1 else tree.Tuple(members, span_of(run))

    def _members(self, run: Run) -> list[tree.Expression]:
        return [self._operations(part, 0, 0)[0] for part in split_at_commas(run)]

    def _operations(self, run: Run, at: int, lowest: int) -> tuple[tree.Expression, int]:
        """Read from `at`, up to an operator below the level `lowest`; also say where that is."""
        left, at = self._operand(run, at)
        while at < len(run):
            sign = _operator(run[at])
            level, rightwards = self._fixities.get(sign.data, _UNDECLARED)
            if level < lowest:
                break
            right, at = self._operations(run, at + 1, level + (not rightwards))
            span = left.span.to(right.span)
            if sign.type == ":":
                left = tree.TypeTest(left, right, span)
            else:
                left = tree.Apply(tree.Name(sign.data, sign.span), [left, right], span)
        return left, at

    def _operand(self, run: Run, at: int) -> tuple[tree.Expression, int]:
        if at == len(run):
            last = run[-1].span
            raise SourceError(f"something is missing after {quote(last.text)}", last)
        end = at
        while end < len(run) and is_atom(run[end]):
            end += 1
        if end == at + 1:
            return self.atom(run[at]), end
        if end > at:
            callee, *arguments = [self.atom(item) for item in run[at:end]]
            return tree.Apply(callee, arguments, span_of(run[at:end])), end
        sign = _operator(run[at])
        if sign.type == ":":
            hint = "commands exist only at the prompt" if at == 0 else None
            raise SourceError("something is missing before `:`", sign.span, hint)
        operand, end = self._operations(run, at + 1, _PREFIX_REACH)
        span = sign.span.to(operand.span)
        if sign.data == "-":
            return tree.Negation(operand, span), end
        return tree.Apply(tree.Name(sign.data, sign.span), [operand], span), end

    def atom(self, item: Item) -> tree.Expression:
        if isinstance(item, Group):
            return self._group(item)
        if isinstance(item, Form):
            return self._form(item)
        if item.type == "NAME":
            return tree.Name(item.data, item.span)
        return tree.Constant(symbol(item.data) if item.type == "QUOTED" else item.data, item.span)

    def _group(self, group: Group) -> tree.Expression:
        if len(group.parts) > 1:
            hint = "`==` compares; an indented line belongs to the line above it"
            raise SourceError("this is a binding, but a value is wanted here", group.span, hint)
        if group.type == "line":
            return self.expression(group.parts[0])
        if sign := enclosed_sign(group):
            return tree.Name(sign, group.span)
        if group.type == "(" and not group.parts:
            return tree.Constant((), group.span)
        members = self._members(group.parts[0]) if group.parts else []
        return tree.Bracketed(_DELIMITERS[group.type], members, group.span)

    def _form(self, form: Form) -> tree.Expression:
        match form.type:
            case "fn":
                return self._function(form)
            case "if":
                return self._if(form)
            case "match":
                return self._match(form)
            case "delay":
                return tree.Delay(self.expression(form.runs[0]), form.span)
            case "let" | "loop" | "where":
                return bindings.local(self, form)
            case "do":
                return bindings.sequence(self, form)
        raise SourceError(
            f"{quote(form.type)} declares something, but a value is wanted here",
            form.span,
            "a declaration is a statement of a file or a module",
        )

    def _function(self, form: Form) -> tree.Lambda:
        run = form.runs[0]
        first, end = run[0], 0
        while end + 3 < len(run) and patterns.is_typed_parameter(run, end):
            end += 3
        parameters: list[tree.Pattern] = [tree.Name(tree.WILDCARD, form.span)]
        lazy: frozenset[int] = frozenset()
        spreads = False
        if end:
            parameters, lazy = patterns.parameters(self, run[:end])
        elif isinstance(first, Group) and first.type in "([" and run[1:] and run[1].type != ":":
            end = 1
            if len(first.parts) == 1 and not has_comma(first.parts[0]):
                parameters, lazy = patterns.parameters(self, first.parts[0])
                spreads = first.type == "[" and len(parameters) > 1
            elif first.parts or first.type == "[":
                parameters = [patterns.pattern(self, [first])]
        clause = tree.Clause(parameters, self.expression(run[end:]))
        return tree.Lambda("", [clause], form.span, lazy, spreads)

    def _if(self, form: Form) -> tree.If:
        parts, run = form.runs, form.runs[0]
        if len(parts) == 2:
            parts = [run[:-1], run[-1:], parts[1]]
        elif len(parts) == 1 and [item.type for item in run[-2:]] == ["line", "line"]:
            parts = [run[:-2], run[-2:-1], run[-1:]]
        elif len(parts) == 1:
            parts = [run[:1], run[1:2], run[2:]]
        if not all(parts) or not (is_atom(parts[0][-1]) and is_atom(parts[1][-1])):
            hint = "write `if CONDITION then A else B`"
            raise SourceError("a part of this `if` is missing", form.span, hint)
        condition, then, otherwise = [self.expression(part) for part in parts]
        return tree.If(condition, then, otherwise, form.span)

    def _match(self, form: Form) -> tree.Match:
        subject, groups = list(form.runs[0]), []
        while subject and is_binding_group(last := subject[-1]):
            groups.append(last)
            subject.pop()
        if not subject or not groups:
            what = "arms" if subject else "value to look at"
            hint = "write `match VALUE`, and under it indented lines `PATTERN = RESULT`"
            raise SourceError(f"this `match` has no {what}", form.span, hint)
        value, arms = self.expression(subject), []
        for group in reversed(groups):
            left, right = bindings.sides(group)
            arms.append(tree.Clause([patterns.pattern(self, left)], self.expression(right)))
        return tree.Match(value, arms, form.span)


def _operator(item: Item) -> Token:
    if not isinstance(item, Token) or item.type == "AS":
        raise SourceError("`as` is a keyword, and belongs in an `import`", item.span)
    return item
