"""The whole spectrum of a small or dense pencil, with what is needed to trust it.

LAPACK's errors follow the largest eigenvalue, and it reads one triangle. So its answer stands only if it passes the
tests of docs/guarantees.md; otherwise the worker solves the pencil, or names its fault.
"""
from typing import Any, NamedTuple, Optional, Tuple

import numpy

from ._matrices import SMALL, Array

EPSILON = float(numpy.finfo(float).eps)
# As in src/pencil/promises.h.
ROUNDING_LEVEL, ROUNDING_UNIT, PROMISED_OVERLAP = 24 * EPSILON, 128 * EPSILON, 1e-9
# For a dense matrix, each wanted pair keeps LAPACK ahead for about so many more rows; see docs/performance.md.
ROWS_PER_PAIR = 20


def suits(A: Any, pairs: int) -> bool:
    size: int = A.shape[0]
    if size <= SMALL:
        return True
    return size <= SMALL + ROWS_PER_PAIR * pairs and isinstance(A, numpy.ndarray) and numpy.count_nonzero(A) > A.size / 4


class Spectrum(NamedTuple):
    values: Array
    vectors: Array
    residuals: Array  # over the norm of M x; 0 if at the level of rounding
    error: float  # of any value, with the rounding that an end allows for
    roundings: Array  # how far a rounding of the entries can move each value

    def is_accurate(self, chosen: Array, tol: float) -> bool:
        """The others must be so too, on their own scale, or they might belong among the chosen."""
        scale = abs(self.values[chosen]).max(initial=0)
        return bool((self.residuals <= tol * numpy.maximum(scale, abs(self.values))).all())

    def inside(self, interval: Tuple[float, float]) -> Optional[Array]:
        """Their positions, unless one lies too near an end to tell."""
        if min(abs(self.values - end).min() for end in interval) <= self.error:
            return None
        return numpy.flatnonzero((interval[0] <= self.values) & (self.values <= interval[1]))


def _dense(matrix: Any) -> Array:
    array = matrix.toarray() if hasattr(matrix, "toarray") else matrix
    return numpy.asarray(array, complex if array.dtype.kind == "c" else float)


def _standard(A: Array) -> Spectrum:
    values, X = numpy.linalg.eigh(A)
    return _measured(values, X, A @ X - X * values, X, abs(A) @ abs(X) + abs(X * values))


def _generalized(A: Array, M: Array) -> Optional[Spectrum]:
    units = 1 / numpy.sqrt(M.diagonal().real)[:, None]  # the tests then hold in any units
    A, M = units * A * units.T, units * M * units.T
    inverse = numpy.linalg.inv(numpy.linalg.cholesky(M)).conj().T
    values, X = numpy.linalg.eigh(inverse.conj().T @ A @ inverse)
    X = inverse @ X
    weighted = M @ X
    if not abs(X.conj().T @ weighted - numpy.eye(len(X))).max() <= PROMISED_OVERLAP / 10:
        return None
    found = _measured(values, X, A @ X - weighted * values, weighted, abs(A) @ abs(X) + abs(M) @ abs(X * values))
    return found._replace(vectors=units * X)


def _measured(values: Array, *blocks: Array) -> Spectrum:
    """The blocks are the vectors, their residuals, their products with M, and the sizes of the residuals' terms."""
    length, residual, weight, size = (numpy.linalg.norm(block, axis=0) for block in blocks)
    error = 2 * (length * (residual + ROUNDING_UNIT * size)).max()
    return Spectrum(values, blocks[0], numpy.where(residual <= ROUNDING_LEVEL * size, 0, residual / weight), error,
                    EPSILON / 2 * (abs(blocks[0]) * blocks[3]).sum(axis=0))


def spectrum(A: Any, M: Any) -> Optional[Spectrum]:
    """None unless M is plainly definite, and all numbers stay finite."""
    try:
        with numpy.errstate(all="ignore"):
            found = _standard(_dense(A)) if M is None else _generalized(_dense(A), _dense(M))
    except numpy.linalg.LinAlgError:
        return None
    # Norms of tiny entries underflow, and would pass any test.
    return found if found is not None and 1e-140 < found.error < 1e140 else None
