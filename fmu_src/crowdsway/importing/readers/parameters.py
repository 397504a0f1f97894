"""The arithmetic of an Abaqus *PARAMETER block, worked out without running any of it."""

import ast
import math
import operator
import warnings
from collections.abc import Callable
from contextlib import suppress
from typing import Any

_OPERATORS: dict[type, Callable[..., float]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Pow: math.pow,
    ast.USub: operator.neg,
    ast.UAdd: operator.pos,
}
_FUNCTIONS: dict[str, Callable[[float], Any]] = {
    name: getattr(math, name) for name in ("sqrt", "sin", "cos", "tan", "asin", "acos", "atan")
}
_FUNCTIONS.update(float=float, int=int, abs=abs)


def define(line: str, parameters: dict[str, float]) -> None:
    """Take in one `name = expression`. A name whose value we cannot work out is left undefined."""
    name, _, expression = (part.strip() for part in line.partition("="))
    known = {"pi": math.pi} | parameters
    parameters.pop(name, None)
    with suppress(
        ArithmeticError, LookupError, SyntaxError, ValueError, RecursionError, MemoryError
    ):
        with warnings.catch_warnings(action="ignore"):
            tree = ast.parse(expression[:500], mode="eval")
        parameters[name] = _value(tree.body, known)


def _value(node: ast.expr, known: dict[str, float]) -> float:
    match node:
        case ast.Constant(value=int() | float() as value):
            return value
        case ast.Name(id=name):
            return known[name]
        case ast.UnaryOp(op=op, operand=operand):
            return _OPERATORS[type(op)](_value(operand, known))
        case ast.BinOp(left=left, op=op, right=right):
            values = _value(left, known), _value(right, known)
            if (
                isinstance(op, ast.Div)
                and all(isinstance(one, int) for one in values)
                and values[0] % values[1]
            ):
                raise ValueError("Abaqus's releases differ in how they divide whole numbers")
            result = _OPERATORS[type(op)](*values)
            return result if abs(result) < 1e15 else float(result)
        case ast.Call(func=ast.Name(id=name), args=[argument]):
            return _FUNCTIONS[name](_value(argument, known))
    raise ValueError("not plain arithmetic")
