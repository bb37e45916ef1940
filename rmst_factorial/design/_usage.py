"""How an expression uses a column, judged from the syntax around its name."""

import ast
import contextlib
from collections.abc import Mapping
from typing import Any

_TESTS = {"isna", "isnull", "notna", "notnull", "isnan", "isnat", "isfinite"}
_FILLS = {"fillna", "combine_first", "nan_to_num", "fmin", "fmax"}
_CHOICES = {"where", "mask"}
_MATCHES = {"isin", "eq", "ne", "map"}
_TEXT_READERS = {"str", "cat", "replace", "to_datetime", "to_timedelta"}
_LOGIC = (ast.BitAnd, ast.BitOr, ast.BitXor)


class Usage:
    """Questions about the nodes of one expression."""

    def __init__(self, root: ast.expr, namespace: Mapping[str, Any]) -> None:
        self._namespace = namespace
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
        if self.applied(node) in _CHOICES:  # The condition itself must be known.
            return not (isinstance(parent, ast.Call) and parent.args[0] is node)
        return self.applied(node) in _FILLS

    def reads_as_text(self, node: ast.AST) -> bool:
        """Whether `node` goes to something that is made for text."""
        return self.applied(node) in _TEXT_READERS

    def in_arithmetic(self, node: ast.AST) -> bool:
        """Whether `node` is an operand of arithmetic that has no meaning for text."""
        parent = self.parent(node)
        if isinstance(parent, ast.BinOp):
            return not isinstance(parent.op, ast.Add)
        return isinstance(parent, ast.UnaryOp)

    def compared_with(self, node: ast.AST) -> list[Any]:
        """The constants that `node` is matched against."""
        parent, others = self.parent(node), []
        if isinstance(parent, ast.Compare):
            others = [parent.left, *parent.comparators]
        elif parent and self.applied(node) in _MATCHES:
            call = parent if isinstance(parent, ast.Call) else self.parent(parent)
            others = getattr(call, "args", [])
        return [c for other in others if other is not node for c in self._constants(other)]

    def _keeps_missing(self, node: ast.AST) -> bool:
        if isinstance(node, ast.BinOp):
            return not isinstance(node.op, _LOGIC)
        return isinstance(node, ast.Attribute) and not self.is_called(node)

    def _constants(self, node: ast.expr) -> list[Any]:
        value = None
        if isinstance(node, ast.Name):
            value = self._namespace.get(node.id)
        else:
            with contextlib.suppress(ValueError, TypeError):
                value = ast.literal_eval(node)
        items = value if isinstance(value, list | tuple | set | dict) else [value]
        return [item for item in items if isinstance(item, str | int | float)]
