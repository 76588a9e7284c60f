"""Vectors of variables and of linear functions, which NumPy's and SciPy's matrices multiply."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NoReturn, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _core
from .errors import SolverError
from .expressions import Expression, quicksum, refuse_truth_value
from .matrices import Floats, Integers, Matrix, floats


def _as_array(matrix: Any) -> Any:
    return matrix if hasattr(matrix, "tocsr") else np.asarray(matrix, dtype=np.float64)


class Vector:
    """matrix @ x + constant, where x are all the variables of a model."""

    __array_ufunc__ = None  # NumPy then leaves its operators to ours.

    def __init__(self, model: _core.Model, matrix: Matrix, constant: Floats) -> None:
        self.model = model
        self.matrix = matrix
        self.constant = constant

    def __array__(self, dtype: object = None, copy: object = None) -> NDArray[np.object_]:
        """SciPy leaves `@` to us only if NumPy sees a single object here."""
        wrapped = np.empty((), dtype=object)
        wrapped[()] = self
        return wrapped

    def __array_function__(self, function: object, types: object, arguments: Any, keywords: Any) -> Any:
        """NumPy's other functions raise TypeError. They would take the vector for a single number."""
        if function is np.sum and len(arguments) == 1 and not keywords:
            return self.sum()
        return arguments[0] @ arguments[1] if function is np.dot and not keywords else NotImplemented

    def __len__(self) -> int:
        return self.matrix.height

    def __iter__(self) -> Iterator[Expression]:
        return map(self._entry, range(len(self)))

    @overload
    def __getitem__(self, index: int | np.integer[Any]) -> Expression: ...
    @overload
    def __getitem__(self, index: slice | list[int] | NDArray[Any]) -> Vector: ...
    def __getitem__(self, index: Any) -> Expression | Vector:
        if isinstance(index, (int, np.integer)):
            return self._entry(range(len(self))[index])
        rows = np.arange(*index.indices(len(self))) if isinstance(index, slice) else np.arange(len(self))[index]
        if rows.ndim != 1:
            raise IndexError("a vector has one dimension")
        return self._mapped(Matrix.selecting(rows))

    def __add__(self, other: Vector | ArrayLike) -> Vector:
        if not isinstance(other, Vector):
            return Vector(self.model, self.matrix, self.constant + self._numbers(other))
        self._check_fits(other)
        return Vector(self.model, self.matrix.plus(other.matrix), self.constant + other.constant)

    def __radd__(self, other: ArrayLike) -> Vector:
        return self + other

    def __sub__(self, other: Vector | ArrayLike) -> Vector:
        return self + (-other if isinstance(other, Vector) else -self._numbers(other))

    def __rsub__(self, other: ArrayLike) -> Vector:
        return -self + other

    def __neg__(self) -> Vector:
        return self * -1

    def __mul__(self, other: ArrayLike) -> Vector:
        factors = self._numbers(other)
        return Vector(self.model, self.matrix.scaled(factors), self.constant * factors)

    def __rmul__(self, other: ArrayLike) -> Vector:
        return self * other

    def __truediv__(self, other: ArrayLike) -> Vector:
        return self * (1 / self._numbers(other))

    def __matmul__(self, other: Any) -> Any:
        """A Vector with a matrix, and an Expression with numbers or another Vector."""
        return self._dot(other) if isinstance(other, Vector) else self.__rmatmul__(_as_array(other).T)

    def __rmatmul__(self, other: Any) -> Any:
        array = _as_array(other)
        if len(array.shape) == 1:
            return self._mapped(Matrix.of(array.reshape(1, -1), len(self)))[0]
        return self._mapped(Matrix.of(array, len(self)))

    def __le__(self, other: Vector | ArrayLike) -> VectorConstraint:
        return self._compared(other, is_lower=False, is_upper=True)

    def __ge__(self, other: Vector | ArrayLike) -> VectorConstraint:
        return self._compared(other, is_lower=True, is_upper=False)

    def __eq__(self, other: Vector | ArrayLike) -> VectorConstraint:  # type: ignore[override]
        return self._compared(other, is_lower=True, is_upper=True)

    def between(self, lower: ArrayLike, upper: ArrayLike) -> VectorConstraint:
        return VectorConstraint(self._numbers(lower), self, self._numbers(upper))

    def sum(self) -> Expression:
        return self._linear(self.matrix.columns, self.matrix.values, math.fsum(self.constant))

    def positions(self) -> Integers:
        """Where the model has these variables."""
        if not self.matrix.has_one_entry_a_row() or np.any(self.matrix.values != 1) or self.constant.any():
            raise SolverError("a vector of variables is needed, not one of functions")
        return self.matrix.columns

    def _numbers(self, values: ArrayLike) -> Floats:
        if isinstance(values, (Expression, Vector)):
            raise TypeError("a vector stays linear and takes numbers here; use its entries, as in `for e in vector`")
        return floats(values, len(self), "the other operand")

    def _check_fits(self, other: Vector) -> None:
        if other.model is not self.model:
            raise SolverError("an expression uses the variables of another model")
        if len(other) != len(self):
            raise ValueError(f"the vectors differ in length: {len(self)} and {len(other)}")

    def _mapped(self, matrix: Matrix) -> Vector:
        return Vector(self.model, matrix.times(self.matrix), matrix.apply(self.constant))

    def _linear(self, columns: Integers, values: Floats, constant: float) -> Expression:
        linear = Expression(self.model.linear(columns, values))
        return linear + constant if constant else linear

    def _entry(self, row: int) -> Expression:
        entries = slice(self.matrix.starts[row], self.matrix.starts[row + 1])
        return self._linear(self.matrix.columns[entries], self.matrix.values[entries], self.constant[row])

    def _dot(self, other: Vector) -> Expression:
        """Only x' Q x is multiplied out. With a constant, that would lose digits far from the origin."""
        self._check_fits(other)
        if not self.constant.any() and not other.constant.any():
            for plain, rest in ((self.matrix, other.matrix), (other.matrix, self.matrix)):
                if plain.has_one_entry_a_row():
                    rows = rest.rows()
                    coefficients = plain.values[rows] * rest.values
                    return Expression(self.model.quadratic(plain.columns[rows], rest.columns, coefficients))
        return quicksum(entry**2 if other is self else entry * other[k] for k, entry in enumerate(self))

    def _compared(self, other: Vector | ArrayLike, *, is_lower: bool, is_upper: bool) -> VectorConstraint:
        body, side = (self - other, 0.0) if isinstance(other, Vector) else (self, other)
        return body.between(side if is_lower else -math.inf, side if is_upper else math.inf)


@dataclass(frozen=True, eq=False)
class VectorConstraint:
    """lower <= body <= upper, entry by entry."""

    lower: Floats
    body: Vector
    upper: Floats

    def __bool__(self) -> NoReturn:
        refuse_truth_value()

    def add_to(self, model: _core.Model, name: str) -> Rows:
        if self.body.model is not model:
            raise SolverError("an expression uses the variables of another model")
        matrix, constant = self.body.matrix, self.body.constant
        sides = self.lower - constant, self.upper - constant
        first = model.add_rows(matrix.starts, matrix.columns, matrix.values, *sides, name)
        return Rows(model, range(first, first + len(constant)), constant)


@dataclass(frozen=True, eq=False)
class Rows:
    """The rows that a VectorConstraint became. The body's constant has moved to their sides."""

    model: _core.Model
    positions: range
    constant: Floats

    def set_sides(self, lower: ArrayLike = -math.inf, upper: ArrayLike = math.inf) -> None:
        lowers = floats(lower, len(self.positions), "lower") - self.constant
        uppers = floats(upper, len(self.positions), "upper") - self.constant
        for k, row in enumerate(self.positions):
            self.model.set_sides(row, lowers[k], uppers[k])


def add_variables(model: _core.Model, name: str, size: int, lower: Any, upper: Any, integer: Any) -> Vector:
    is_integer = (floats(integer, size, "integer") != 0).astype(np.int32)
    first = model.add_variables(name, floats(lower, size, "lower"), floats(upper, size, "upper"), is_integer)
    return Vector(model, Matrix.selecting(np.arange(first, first + size)), np.zeros(size))
