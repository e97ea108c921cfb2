"""The caller's matrices and operators, in the forms that the solver takes."""
from typing import Any, Callable, Tuple

import numpy
from numpy.typing import NDArray

Array = NDArray[Any]
Pairs = Tuple[Array, Array]

# Up to this many rows, the dense operator is the fastest; see docs/performance.md.
SMALL = 150


class Operator:
    """A square matrix that is known by its products with blocks of columns."""

    def __init__(self, size: int, dtype: Any, multiply: Callable[[Array], Any]) -> None:
        self.shape, self.dtype, self._multiply = (size, size), numpy.dtype(dtype), multiply

    def __matmul__(self, block: Array) -> Array:
        if block.dtype.kind == "c" and self.dtype.kind != "c":
            parts: Array = self @ block.real.copy() + 1j * (self @ block.imag.copy())
            return parts
        product = numpy.asarray(self._multiply(block))
        if product.shape != block.shape:
            raise ValueError(f"an operator's product has the shape {product.shape}, not {block.shape}")
        if product.dtype.kind == "c" and self.dtype.kind != "c":
            raise TypeError(f"an operator of dtype {self.dtype} gave a complex product; give it a complex dtype")
        return product


def _has_blocks(given: Any) -> bool:
    """SciPy's stand-in for a missing matmat passes columns of shape (n, 1), and its eigsh never does.

    A sum or a product of operators calls the matmat of each.
    """
    return (hasattr(given, "matmat") and getattr(given, "_CustomLinearOperator__matmat_impl", True) is not None
            and getattr(getattr(given, "_matmat", None), "__qualname__", "") != "LinearOperator._matmat"
            and all(_has_blocks(part) for part in getattr(given, "args", ()) if hasattr(part, "matvec")))


def _as_operator(given: Any) -> Operator:
    def by_columns(block: Array) -> Array:
        return numpy.stack([numpy.ravel(given.matvec(column)) for column in block.T.copy()], axis=1)

    dtype = getattr(given, "dtype", None)
    if dtype is None:
        dtype = numpy.asarray(given.matvec(numpy.zeros(given.shape[0]))).dtype
    return Operator(given.shape[0], dtype, given.matmat if _has_blocks(given) else by_columns)


def _as_sorted_rows(given: Any, copy: bool) -> Any:
    rows = given.tocsr()
    rows = type(rows)((rows.data, rows.indices, rows.indptr), shape=rows.shape, copy=copy and rows is given)
    rows.check_format()
    if not rows.has_canonical_format:
        rows = rows.copy()
        rows.sum_duplicates()
    return rows


def as_matrix(given: Any, name: str, copy: bool = False) -> Any:
    """CSR with sorted rows, a NumPy array, or an Operator. A small operator becomes an array."""
    if type(given).__name__ == "MatrixLinearOperator":  # from aslinearoperator
        given = given.A
    if not hasattr(given, "matvec") and not hasattr(given, "tocsr"):
        given = numpy.array(given) if copy else numpy.asarray(given)
    if len(given.shape) != 2 or given.shape[0] != given.shape[1] or given.shape[0] == 0:
        raise ValueError(f"{name} must be a square matrix, but its shape is {given.shape}")
    matrix = _as_operator(given) if hasattr(given, "matvec") else given
    if matrix.dtype.kind not in "biufc":
        raise TypeError(f"{name} must be a sparse matrix, an array or a LinearOperator of numbers, not of {matrix.dtype}")
    if isinstance(matrix, Operator):
        size = matrix.shape[0]
        return matrix if size > SMALL else matrix @ numpy.eye(size, dtype=matrix.dtype)
    return _as_sorted_rows(matrix, copy) if hasattr(matrix, "tocsr") else matrix


def compressed_rows(matrix: Any, scalar: Any) -> Tuple[Array, Array, Array]:
    """The starts of the rows, the columns and the values. An operator has none."""
    if isinstance(matrix, Operator):
        return numpy.empty(0), numpy.empty(0), numpy.empty(0)
    if isinstance(matrix, numpy.ndarray):
        stored = matrix != 0
        starts = numpy.concatenate([[0], numpy.cumsum(stored.sum(axis=1))])
        columns = numpy.broadcast_to(numpy.arange(len(matrix), dtype=numpy.int32), matrix.shape)[stored]
        values = matrix[stored]
    else:
        starts, columns, values = matrix.indptr, matrix.indices, matrix.data
    bits = 30 if numpy.dtype(scalar).kind == "c" else 31
    if max(len(values), len(starts)) >= 2**bits:
        raise ValueError(f"a matrix has 2^{bits} rows or nonzeros or more, which is the limit")
    return (numpy.ascontiguousarray(starts, numpy.int32), numpy.ascontiguousarray(columns, numpy.int32),
            numpy.ascontiguousarray(values, scalar))
