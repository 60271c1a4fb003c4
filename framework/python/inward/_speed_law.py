"""A speed law in Python, as a formula for the equation `front`.

The law is called once, on values that record what is done to them. So it gets the schemes, the checks and
the speed of `front`, and Python is not called during the solve.
"""

from collections.abc import Callable, Sequence
from typing import Any, NoReturn

import numpy as np

from ._arrays import is_number
from ._equation import FieldParameter
from ._errors import InputError

OPERATORS = {
    **{"add": "+", "subtract": "-", "multiply": "*", "divide": "/", "power": "^", "float_power": "^"},
    **{
        "less": "<",
        "less_equal": "<=",
        "greater": ">",
        "greater_equal": ">=",
        "equal": "==",
        "not_equal": "!=",
    },
    **{"logical_and": "&&", "bitwise_and": "&&", "logical_or": "||", "bitwise_or": "||"},
}
SAME_NAME = "sqrt cbrt exp log2 log10 sin cos tan sinh cosh tanh sign".split()
# By the name of NumPy's function.
FORMULAS = {
    **{name: f"({{0}}{symbol}{{1}})" for name, symbol in OPERATORS.items()},
    **{name: name + "({0})" for name in SAME_NAME},
    **{"arc" + name: "a" + name + "({0})" for name in ("sin", "cos", "tan", "sinh", "cosh", "tanh")},
    **{"absolute": "abs({0})", "fabs": "abs({0})", "negative": "(-{0})", "positive": "{0}"},
    **{
        "square": "({0}^2)",
        "reciprocal": "(1/{0})",
        "hypot": "sqrt({0}^2+{1}^2)",
        "arctan2": "atan2({0},{1})",
    },
    **{"log": "ln({0})", "log1p": "ln(1+{0})", "expm1": "(exp({0})-1)"},
    **{"maximum": "max({0},{1})", "minimum": "min({0},{1})", "fmax": "max({0},{1})", "fmin": "min({0},{1})"},
    **{
        "where": "({0}?{1}:{2})",
        "clip": "min(max({0},{1}),{2})",
        "logical_not": "({0}==0)",
        "invert": "({0}==0)",
    },
}


def refuse(what: str) -> NoReturn:
    if what.startswith("<bound method Front."):
        name = what.split()[2].removeprefix("Front.")
        raise InputError(f"a speed law must call x.{name}, as in x.{name}()")
    raise InputError(
        f"a speed law cannot use {what}. It may use arithmetic, np.where, np.maximum and NumPy's elementary "
        "functions, on numbers and on what x gives; an array must come as one of `fields`"
    )


def text_of(value: Any) -> str:
    if isinstance(value, Term):
        return value.text
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value.item()
    if not is_number(value) or not np.isfinite(float(value)):
        refuse(f"{value!r:.60}")
    return repr(float(value)) if value > 0 else f"({float(value)!r})"


class Term(np.lib.mixins.NDArrayOperatorsMixin):
    """A value within a speed law. It takes part in NumPy's arithmetic as an array does."""

    def __init__(self, text: str) -> None:
        self.text = text

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: Any, **options: Any) -> "Term":
        # `a *= b` rebinds a, as it does for a number.
        options.pop("out", None)
        return self.__array_function__(ufunc, (), inputs, options if method == "__call__" else {method: True})

    def __array_function__(self, function: Any, types: Any, inputs: Sequence[Any], options: Any) -> "Term":
        formula = FORMULAS.get(function.__name__, "")
        if (
            options
            or {f"{{{i}}}" in formula for i in range(len(inputs))} != {True}
            or f"{{{len(inputs)}}}" in formula
        ):
            refuse(f"this call of {function.__name__}")
        return Term(formula.format(*map(text_of, inputs)))

    def __bool__(self) -> NoReturn:
        refuse("`if`, `max` or `min`")

    def __float__(self) -> NoReturn:
        refuse("a function of plain numbers, such as those of `math`")

    def __array__(self, *arguments: Any, **options: Any) -> NoReturn:
        refuse("a function that needs an array")


class Components:
    def __init__(self, letter: str) -> None:
        self.letter = letter

    def __getitem__(self, axis: int) -> Any:
        if not isinstance(axis, int | np.integer) or axis < 0:
            refuse(f"the index {axis!r}")
        return Term(f"{self.letter}{axis + 1}")

    def __iter__(self) -> NoReturn:
        raise InputError("a speed law takes the components of a vector one at a time, as in x.normal()[0]")


class Front:
    """A point of a front, for a speed law. Its values take part in NumPy's arithmetic."""

    def __init__(self, fields: Sequence[FieldParameter]) -> None:
        self._fields = {field.name: field for field in fields if field.rank == 0}
        self._read: set[FieldParameter] = set()

    def kappa(self) -> Any:
        """The sum of the principal curvatures."""
        return Term("kappa")

    def gauss(self) -> Any:
        """Their product."""
        return Term("gauss")

    def normal(self) -> Components:
        """The unit vector along which the front moves."""
        return Components("n")

    def position(self) -> Components:
        return Components("x")

    def field(self, name: str) -> Any:
        if name not in self._fields:
            raise InputError(f"the speed reads the field {name!r}; give it as fields={{{name!r}: ...}}")
        self._read.add(self._fields[name])
        return Term(self._fields[name].key)


def trace(
    speed: Callable[[Front], Any], fields: Sequence[FieldParameter]
) -> tuple[str, list[FieldParameter]]:
    """The formula, and the fields that it reads."""
    x = Front(fields)
    formula = text_of(speed(x))
    return formula, sorted(field for field in x._read if field.key in formula)
