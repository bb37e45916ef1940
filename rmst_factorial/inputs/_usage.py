"""How an expression uses a column, judged from the syntax around its name."""

import ast
import contextlib
from collections.abc import Callable
from typing import Any

_TESTS = {"isna", "isnull", "notna", "notnull", "isnan", "isnat", "isfinite"}
_FILLS = {"fillna", "combine_first", "nan_to_num", "fmin", "fmax"}
_CHOICES = {"where", "mask"}
_MATCHES = {"isin", "eq", "ne", "map"}
_TEXT_READERS = {"str", "cat", "replace", "to_datetime", "to_timedelta"}
_LOGIC = (ast.BitAnd, ast.BitOr, ast.BitXor, ast.Invert)


class Usage:
    """Questions about the nodes of one expression."""

    def __init__(self, root: ast.expr, look_up: Callable[[str], Any]) -> None:
        self._look_up = look_up
        self._parents = {
            child: node for node in ast.walk(root) for child in ast.iter_child_nodes(node)
        }

    def parent(self, node: ast.AST) -> ast.AST | None:
        """The node directly around `node`."""
        return self._parents.get(node)

    def is_called(self, node: ast.AST) -> bool:
        """Whether `node` is the function of a call."""
        return getattr(self.parent(node), "func", None) is node

    def applied(self, node: ast.AST) -> str | None:
        """The name of the attribute taken of `node`, or of the function it goes to."""
        parent = self.parent(node)
        if isinstance(parent, ast.Call):
            parent = parent.func
        return getattr(parent, "attr", None) or getattr(parent, "id", None)

    def tests_for_missing(self, node: ast.AST) -> bool:
        """Whether the expression asks if `node` is missing."""
        return self.applied(node) in _TESTS

    def may_be_missing(self, node: ast.AST) -> bool:
        """Whether a missing value of `node` is replaced or passed over on purpose."""
        while (parent := self.parent(node)) and self._keeps_missing(parent):
            node = parent
        return self.applied(node) in _FILLS | _CHOICES and not self._is_condition(node)

    def reads_as_text(self, node: ast.AST) -> bool:
        """Whether `node` goes to something that is made for text."""
        return self.applied(node) in _TEXT_READERS

    def in_logic(self, node: ast.AST) -> bool:
        """Whether `node` is an operand of ``~``, ``&``, ``|`` or ``^``."""
        return isinstance(getattr(self.parent(node), "op", None), _LOGIC)

    def needs_numbers(self, node: ast.AST) -> bool:
        """Whether `node` goes where text would fail, or would silently count as True."""
        parent = self.parent(node)
        if isinstance(parent, ast.BinOp | ast.UnaryOp):
            return not isinstance(parent.op, ast.Add)
        if self.applied(node) == "astype":
            target = [ast.unparse(argument).lower() for argument in self._arguments(node)]
            return any(kind in "".join(target) for kind in ("bool", "int", "float"))
        return self._is_condition(node)

    def tests_equality(self, node: ast.AST) -> bool:
        """Whether the expression asks if `node` is, or is not, among some values."""
        operators = getattr(self.parent(node), "ops", [])
        equality = any(isinstance(operator, ast.Eq | ast.NotEq) for operator in operators)
        return equality or self.applied(node) in _MATCHES

    def compared_with(self, node: ast.AST) -> list[Any]:
        """The constants that `node` is matched against."""
        parent, others = self.parent(node), []
        if isinstance(parent, ast.Compare):
            others = [parent.left, *parent.comparators]
        elif self.applied(node) in _MATCHES:
            others = self._arguments(node)
        return [c for other in others if other is not node for c in self._constants(other)]

    def _arguments(self, node: ast.AST) -> list[ast.expr]:
        """The arguments of the method of `node`, or of the function that it goes to."""
        parent = self.parent(node)
        call = self.parent(parent) if isinstance(parent, ast.Attribute) else parent
        return getattr(call, "args", [])

    def _is_condition(self, node: ast.AST) -> bool:
        return self.applied(node) in _CHOICES and self._arguments(node)[:1] == [node]

    def _keeps_missing(self, node: ast.AST) -> bool:
        if isinstance(node, ast.BinOp):
            return not isinstance(node.op, _LOGIC)
        return isinstance(node, ast.Attribute) and not self.is_called(node)

    def _constants(self, node: ast.expr) -> list[Any]:
        value = None
        if isinstance(node, ast.Name):
            value = self._look_up(node.id)
        else:
            with contextlib.suppress(ValueError, TypeError):
                value = ast.literal_eval(node)
        items = value if isinstance(value, list | tuple | set | dict) else [value]
        return [item for item in items if isinstance(item, str | int | float)]
