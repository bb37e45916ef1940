"""Evaluate one expression of a formula on the cleaned columns that it names."""

import ast
import builtins
import copy
from collections.abc import Mapping
from dataclasses import replace
from types import ModuleType
from typing import Any

import numpy as np
import pandas as pd

from .._common.arrays import Bools
from .._common.warnings import DataWarning
from ._column import Column
from ._factor import with_levels
from ._formula import calls, parse_expression
from ._missing import Watcher, handled_columns, known_rows, spread
from ._operand import operand
from ._table import Table
from ._usage import Usage


class Evaluator:
    """Evaluates expressions on a table, and collects warnings about them."""

    def __init__(self, table: Table, namespace: Mapping[str, Any]) -> None:
        self.table = table
        self.namespace = namespace
        self.warnings: list[DataWarning] = []

    def evaluate(self, code: str) -> Column:
        """Return the column that `code` describes."""
        node = parse_expression(code)
        if isinstance(node, ast.Call) and calls(node, "C") and node.args:
            levels = [
                *node.args[2:],
                *(k.value for k in node.keywords if k.arg == "levels"),
            ]
            column = _Expression(self, node.args[0]).column()
            declared = _Expression(self, levels[0]).constant() if levels else None
            column = with_levels(column, declared)
            return replace(column, name=code, reference=self._reference(node))
        return replace(_Expression(self, node).column(), name=code)

    def value(self, node: ast.expr) -> Any:
        """Evaluate an argument that is not a column."""
        return _Expression(self, node).constant()

    def _reference(self, call: ast.Call) -> Any:
        """The reference of a Treatment() coding. No hypothesis depends on other codings."""
        for node in [
            *call.args[1:2],
            *(k.value for k in call.keywords if k.arg == "contrast"),
        ]:
            if isinstance(node, ast.Name):
                return getattr(self.constant(node.id), "reference", None)
            if isinstance(node, ast.Call) and ast.unparse(node.func).endswith("Treatment"):
                for given in [*node.args, *(k.value for k in node.keywords)]:
                    return self.value(given)
        return None

    def constant(self, name: str) -> Any:
        """The caller's value of `name`, unless a column hides it."""
        return self.namespace.get(name) if self.table.find(name) is None else None

    def alias(self, code: str) -> str:
        """The plain column name behind ``C(x, ...)`` or ``Q("x")``; otherwise `code`."""
        node = parse_expression(code)
        while (calls(node, "C") or calls(node, "Q")) and getattr(node, "args", None):
            node = node.args[0]  # type: ignore[attr-defined]
        if isinstance(node, ast.Constant):
            return str(node.value)
        return node.id if isinstance(node, ast.Name) else code


class _Expression(ast.NodeVisitor):
    """Finds the references to columns, and evaluates with cleaned columns instead."""

    def __init__(self, evaluator: Evaluator, root: ast.expr) -> None:
        self._evaluator, self._table = evaluator, evaluator.table
        self._root, self._code = root, ast.unparse(root)
        self._usage = Usage(root, evaluator.constant)
        self._scope: dict[str, Any] = {"I": lambda values: values}
        self._columns: list[tuple[ast.AST, Column]] = []
        self._free: list[str] = []
        self._local = {
            getattr(node, "arg", None) or getattr(node, "id", None)
            for node in ast.walk(root)
            if isinstance(node, ast.arg) or isinstance(getattr(node, "ctx", 0), ast.Store)
        }

    def column(self) -> Column:
        """Evaluate to one value for each row."""
        self.visit(self._root)
        if not self._columns:
            if self._free:
                raise self._table.unknown(self._free[0])
            raise ValueError(
                f"{self._code!r} reads no column of the data. "
                "Give an expression with one value for each subject."
            )
        if self._columns[0][0] is self._root:
            return self._columns[0][1]

        known = known_rows(self._usage, self._columns)
        if not known.any():
            return Column(self._code, pd.Series(np.full(len(known), np.nan)))
        result, lost = self._evaluate_on(known)
        if not hasattr(result, "__len__") or np.shape(result) != lost.shape:
            raise ValueError(
                f"{self._code!r} must give one value for each row, but gives "
                f"{type(result).__name__} of shape {np.shape(result)}."
            )
        known[known] = ~lost
        reads = frozenset().union(*(column.reads for _, column in self._columns))
        column = spread(Column.read(self._code, result).take(~lost), known)
        return replace(column, reads=reads)

    def _evaluate_on(self, rows: Bools) -> tuple[Any, Bools]:
        """Return the result, and which of the rows it has compared a missing value in."""
        placeholders, handled = {}, set()
        tested = handled_columns(self._usage, self._columns)
        for position, (node, column) in enumerate(self._columns):
            name = f"__{position}__"
            placeholders[id(node)] = ast.Name(name, ast.Load())
            self._scope[name], doubts = operand(
                self._usage, node, column.take(rows), self._code
            )
            self._evaluator.warnings += doubts
            if column.name in tested:
                handled.add(name)
        watcher = self._scope[Watcher.NAME] = Watcher(int(rows.sum()), handled)
        tree = watcher.visit(copy.deepcopy(self._root, memo=placeholders))
        return self._run(tree), watcher.lost

    def constant(self) -> Any:
        """Evaluate without regard to rows."""
        for node in ast.walk(self._root):
            if isinstance(node, ast.Name) and node.id not in self._local:
                column = self._table.find(node.id)
                if column is None or node.id in self._evaluator.namespace:
                    self._look_up(node.id)
                else:
                    self._scope[node.id] = self._table.column(column).values.dropna()
        return self._run(self._root)

    def visit_Call(self, node: ast.Call) -> None:
        if calls(node, "Q") and len(node.args) == 1:
            name = _Expression(self._evaluator, node.args[0]).constant()
            self._columns.append((node, self._table.column(name)))
        else:
            self.generic_visit(node)

    def visit_Name(self, node: ast.Name) -> None:
        if node.id in self._local:
            return
        column = self._table.find(node.id)
        if column is not None and not self._is_callers(node):
            self._columns.append((node, self._table.column(column)))
            return
        value = self._look_up(node.id, self._usage.is_called(node))
        # `time` or `type` may be found outside the data, and yet be meant as a column.
        bare = not isinstance(
            self._usage.parent(node), ast.Call | ast.Attribute | ast.keyword
        )
        if self._table.fits(value) or (node is self._root and isinstance(value, list)):
            self._columns.append((node, self._table.adopt(node.id, value)))
        elif bare and (callable(value) or isinstance(value, ModuleType)):
            raise self._table.unknown(node.id)
        elif not self._is_callers(node):
            self._free.append(node.id)

    def visit_Attribute(self, node: ast.Attribute | ast.Subscript) -> None:
        """Find columns named as in R, ``os.time``, and those of the caller's frames."""
        code = ast.unparse(node)
        if code in self._table.names:
            self._columns.append((node, self._table.column(code)))
        elif self._table.fits(value := self._callers_part(node)):
            self._columns.append((node, self._table.adopt(code, value)))
        else:
            self.generic_visit(node)

    visit_Subscript = visit_Attribute

    def _callers_part(self, node: ast.Attribute | ast.Subscript) -> Any:
        """The value of ``frame.x`` or ``frame["x"]``, if `frame` is not a column."""
        owner = getattr(node.value, "id", None)
        if not owner or owner in self._local or self._table.find(owner) is not None:
            return None
        if self._table.fits(self._look_up(owner)) or self._usage.is_called(node):
            return None
        return _Expression(self._evaluator, node).constant()

    def _is_callers(self, node: ast.Name) -> bool:
        """Whether a name is a function or a module here, even if a column has it too."""
        parent = self._usage.parent(node)
        if not isinstance(parent, ast.Attribute):
            return self._usage.is_called(node)
        module = self._evaluator.namespace.get(node.id)
        return isinstance(module, ModuleType) and hasattr(module, parent.attr)

    def _look_up(self, name: str, called: bool = False) -> Any:
        for names in (self._scope, self._evaluator.namespace, vars(builtins)):
            if name in names:
                return self._scope.setdefault(name, names[name])
        if called or name in ("np", "pd"):
            raise ValueError(
                f"{name!r} in {self._code!r} is not defined where from_formula is "
                "called. Import or define it there. C() may only enclose a whole factor."
            )
        raise self._table.unknown(name)

    def _run(self, node: ast.expr) -> Any:
        tree = ast.fix_missing_locations(ast.Expression(node))
        try:
            with np.errstate(all="ignore"):
                return eval(compile(tree, "<formula>", "eval"), self._scope)
        except Exception as error:
            advice = "Check it on the data, or compute it as a column beforehand."
            if "truth value" in str(error):
                advice = (
                    "Write &, |, ~ and .isin() for 'and', 'or', 'not' and 'in', and put "
                    "each comparison in parentheses."
                )
            raise ValueError(
                f"Cannot evaluate {self._code!r}: {error!r}. {advice}"
            ) from error
