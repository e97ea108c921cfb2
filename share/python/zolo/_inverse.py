"""Checks that OPinv belongs to A, M and sigma, and that the pairs which it gave are theirs."""
from typing import Any, NamedTuple

import numpy
from numpy.linalg import norm

from ._errors import Error, warn
from ._matrices import Array
from ._pencil import Pencil

# An error is put down to rounding while it is within so many times a sample of that rounding.
ROUNDINGS = 100
# The solver allows a pair this many times the tolerance in other norms than its own.
MARGIN = 1000
# A pair with fewer than three digits is no answer.
USELESS = 1e-3


def _times(matrix: Any, block: Array) -> Any:
    return block if matrix is None else matrix @ block


class Inverse(NamedTuple):
    pencil: Pencil
    sigma: float
    solve: Any
    weight: Any  # the eigenvectors are orthogonal in this matrix

    def check(self, tol: float) -> None:
        """The count is made with OPinv, so it must fit on all vectors, and not only on those that are found."""
        x = numpy.random.default_rng(0).standard_normal((self.pencil.size, 2))
        loads = numpy.column_stack([x, x.sum(axis=1)]).astype(numpy.result_type(self.pencil.dtype, float))
        defects = self._residuals(self.solve @ loads, self.sigma) - loads
        if norm(defects) > ROUNDINGS * norm(defects @ [1, 1, -1]) + tol * norm(loads):
            raise Error(f"OPinv is not the inverse of A - sigma M: it leaves {norm(defects) / norm(loads):.1e} of a "
                        "right-hand side. Make it anew from this A, M and sigma, or give the matrices")

    def check_pairs(self, values: Array, vectors: Array, tol: float) -> None:
        """Scaled vectors have other rounding errors, which shows how much of a residual is rounding."""
        residuals = self._residuals(vectors, values)
        errors = self._errors(values, vectors, residuals)
        rounding = sum(self._errors(values, vectors, self._residuals(vectors * c, values) / c - residuals)
                       for c in (0.3, 0.7))
        if (errors <= MARGIN * tol + ROUNDINGS * rounding).all():
            return
        message = (f"by their residuals with A, the pairs that OPinv gave are off by {errors.max():.1e}, and others may be "
                   "missing. Its rounding does that if sigma is too near an eigenvalue; move sigma, or give the matrices")
        if not errors.max() < USELESS:
            raise Error(message)
        warn(message)

    def _residuals(self, vectors: Array, values: Any) -> Any:
        return self.pencil.A @ vectors - _times(self.pencil.M, vectors) * values

    def _errors(self, values: Array, vectors: Array, residuals: Array) -> Any:
        """Of each pair, relative to it: within the span of the vectors, and out of it."""
        def squares(matrix: Any, block: Array) -> Any:
            return abs((block.conj() * _times(matrix, block)).sum(axis=0))

        masses, lengths = numpy.sqrt(squares(self.pencil.M, vectors)), squares(self.weight, vectors)
        scale = max(abs(values).max(), abs(values - self.sigma).max())
        within = norm(vectors.conj().T @ residuals / numpy.outer(masses, masses), axis=0) / scale
        steps = self.solve @ residuals
        steps = steps - vectors @ (_times(self.weight, vectors).conj().T @ steps / lengths[:, None])
        return within + numpy.sqrt(squares(self.weight, steps) / lengths)
