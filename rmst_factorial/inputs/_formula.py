"""The syntax of ``Surv(time, event) ~ terms``. No data is read here."""

import ast
from dataclasses import dataclass
from typing import Any, Self

import patsy
from patsy.parse_formula import parse_formula

from ..design import require_few_factors

_EXAMPLE = "such as 'Surv(time, event) ~ a * b'"


@dataclass(frozen=True)
class Formula:
    """Python code for the times, the events and each factor, and the model's terms.

    A term is a tuple of positions in `factors`.
    """

    time: str
    event: str
    factors: tuple[str, ...]
    terms: tuple[tuple[int, ...], ...]

    @classmethod
    def parse(cls, formula: object) -> Self:
        """Let patsy expand the terms."""
        if not isinstance(formula, str):
            raise TypeError(f"formula must be a string {_EXAMPLE}, not {formula!r}.")
        try:
            tree = parse_formula(formula)
            # Eleven factors already make 2047 terms, so count them before expanding.
            mentioned = list(dict.fromkeys(_expressions(tree.args[-1])))
            require_few_factors(len(mentioned))
            description = patsy.ModelDesc.from_formula(tree)
        except (ValueError, TypeError):
            raise
        except Exception as error:  # patsy passes on the errors of Python's tokenizer.
            raise _unreadable(formula, getattr(error, "message", error)) from None

        time, event = _response(formula, description.lhs_termlist)
        terms = [[f.code for f in term.factors] for term in description.rhs_termlist]
        terms = sorted(filter(None, terms), key=len)
        factors = [code for code in mentioned if any(code in term for term in terms)]
        if not factors:
            raise ValueError(
                f"The formula {formula!r} has no factor to the right of '~'. This "
                f"model compares groups: write a formula {_EXAMPLE}."
            )
        positions = [tuple(sorted(map(factors.index, term))) for term in terms]
        return cls(time, event, tuple(factors), tuple(positions))


def parse_expression(code: str) -> ast.expr:
    """Parse the code of one column."""
    try:
        return ast.parse(code, mode="eval").body
    except SyntaxError as error:
        raise _unreadable(code, error.msg) from None


def calls(node: ast.AST, name: str) -> bool:
    """Whether `node` is a call of the plain name `name`."""
    return isinstance(node, ast.Call) and getattr(node.func, "id", None) == name


def _expressions(tree: Any) -> list[str]:
    """The Python expressions in patsy's parse tree, from left to right."""
    found, pending = [], [tree]
    while pending:
        node = pending.pop()
        if node.type == "PYTHON_EXPR":
            found.append(patsy.EvalFactor(node.token.extra).code)
        pending.extend(reversed(node.args))
    return found


def _response(formula: str, terms: list[patsy.Term]) -> tuple[str, str]:
    codes = [factor.code for term in terms for factor in term.factors]
    call = parse_expression(codes[0]) if len(codes) == 1 else None
    if not isinstance(call, ast.Call) or not calls(call, "Surv"):
        raise ValueError(
            f"The formula {formula!r} needs Surv() to the left of '~', with the times "
            f"and the events: write one {_EXAMPLE}."
        )
    if len(call.args) + sum(k.arg != "type" for k in call.keywords) == 3:
        raise ValueError(
            f"{codes[0]} has three arguments, but delayed entry and intervals, as in "
            "Surv(start, stop, event), are not supported. If each subject has one row "
            "and is followed from start, write Surv(stop - start, event)."
        )
    names = [*("time", "event")[: len(call.args)], *(k.arg for k in call.keywords)]
    nodes = [*call.args, *(keyword.value for keyword in call.keywords)]
    if len(nodes) != 2 or set(names) != {"time", "event"}:
        raise ValueError(
            f"{codes[0]} must have exactly two arguments, time and event: only right "
            f"censoring is supported. Write a formula {_EXAMPLE}."
        )
    source = {
        name: ast.get_source_segment(codes[0], node) or ""
        for name, node in zip(names, nodes, strict=True)
    }
    return source["time"], source["event"]


def _unreadable(text: str, reason: object) -> ValueError:
    return ValueError(
        f"Cannot read {text!r}: {reason}. Write a formula {_EXAMPLE}, and put a column "
        'name with spaces or symbols in Q(), as in Q("os months").'
    )
