"""The syntax of ``Surv(time, event) ~ terms``. No data is read here."""

import ast
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, Self

import patsy
from patsy.parse_formula import parse_formula

from ..design import require_few_factors

_EXAMPLE = "such as 'Surv(time, event) ~ a * b'"
_REMEDY = f"Write a formula {_EXAMPLE}"

#: The names that the arguments of Surv() may have. The last two are usual in R.
_SIGNATURES = [
    ("time", "event"),
    ("entry", "exit", "event"),
    ("entry", "time", "event"),
    ("start", "stop", "event"),
    ("time", "time2", "event"),
]


@dataclass(frozen=True)
class Formula:
    """Python code for the times, the events and each factor, and the model's terms.

    A term is a tuple of positions in `factors`.
    """

    entry: str | None
    time: str
    event: str
    factors: tuple[str, ...]
    terms: tuple[tuple[int, ...], ...]

    @classmethod
    def parse(cls, formula: object) -> Self:
        """Let patsy expand the terms."""
        if not isinstance(formula, str):
            raise TypeError(f"formula must be a string {_EXAMPLE}, not {formula!r}.")
        with _reading(formula):
            tree = parse_formula(formula)
            # Eleven factors already make 2047 terms, so count them before expanding.
            mentioned = list(dict.fromkeys(_expressions(tree.args[-1])))
            require_few_factors(len(mentioned))
            description = patsy.ModelDesc.from_formula(tree)

        response = _response(formula, description.lhs_termlist)
        terms = sorted(_terms(description), key=len)
        factors = [code for code in mentioned if any(code in term for term in terms)]
        if not description.rhs_termlist:
            raise ValueError(
                f"The formula {formula!r} has no factor to the right of '~'. Write one "
                f"{_EXAMPLE}, or '~ 1' for a single group."
            )
        positions = [tuple(sorted(map(factors.index, term))) for term in terms]
        return cls(
            response.get("entry"),
            response["time"],
            response["event"],
            tuple(factors),
            tuple(positions),
        )


def covariate_terms(text: str) -> list[list[str]]:
    """Expand the right side of a formula. A term is a list of expressions."""
    with _reading(text, "Write the covariates as in 'age + np.log(size) + stage'"):
        description = patsy.ModelDesc.from_formula(text)
    if description.lhs_termlist:
        raise ValueError(
            f"covariates={text!r} has something to the left of '~'. Give only the "
            "covariates, as in 'age + stage'."
        )
    return _terms(description)


def _terms(description: patsy.ModelDesc) -> list[list[str]]:
    """The terms to the right of '~', without the intercept."""
    return [
        [f.code for f in term.factors] for term in description.rhs_termlist if term.factors
    ]


@contextmanager
def _reading(text: str, remedy: str = _REMEDY) -> Iterator[None]:
    try:
        yield
    except (ValueError, TypeError):
        raise
    except Exception as error:  # patsy passes on the errors of Python's tokenizer.
        raise _unreadable(text, getattr(error, "message", error), remedy) from None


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


def _response(formula: str, terms: list[patsy.Term]) -> dict[str, str]:
    codes = [factor.code for term in terms for factor in term.factors]
    call = parse_expression(codes[0]) if len(codes) == 1 else None
    if not isinstance(call, ast.Call) or not calls(call, "Surv"):
        raise ValueError(
            f"The formula {formula!r} needs Surv() to the left of '~', with the times "
            f"and the events: write one {_EXAMPLE}."
        )
    nodes = [*call.args, *(keyword.value for keyword in call.keywords)]
    for signature in _SIGNATURES:
        names = [*signature[: len(call.args)], *(k.arg for k in call.keywords)]
        if len(nodes) == len(signature) and set(names) == set(signature):
            given = dict(zip(names, nodes, strict=True))
            roles = ("entry", "time", "event")[-len(signature) :]
            return {
                role: ast.get_source_segment(codes[0], given[name]) or ""
                for role, name in zip(roles, signature, strict=True)
            }
    raise ValueError(
        f"{codes[0]} must be Surv(time, event), or Surv(entry, exit, event) for delayed "
        "entry: only right censoring is supported."
    )


def _unreadable(text: str, reason: object, remedy: str = _REMEDY) -> ValueError:
    return ValueError(
        f"Cannot read {text!r}: {reason}. {remedy}, and put a column name with spaces or "
        'symbols in Q(), as in Q("os months").'
    )
