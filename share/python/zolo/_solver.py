"""The calls on matrices: Solver for a loop, and functions for a single question."""
import time
import weakref
from functools import partial
from typing import Any, Optional, Tuple

import numpy

from . import _eigsh, _worker
from ._errors import warn
from ._matrices import Array, Operator, as_matrix
from ._pencil import Interval, Pencil, ends_of, new_name
from ._settings import Options, Progress, Settings

# With tol=0, no number of digits is asked for. A loss is then worth a warning below SLEPc's default tolerance.
EXPECTED_ACCURACY = 1e-8


def _warn_of_lost_digits(values: Array, rounding: float, tol: float) -> None:
    largest = float(abs(values).max(initial=0))
    if rounding <= max(tol if tol > 0 else EXPECTED_ACCURACY, float(numpy.finfo(values.dtype).eps)) * largest:
        return
    left = (f"which leaves {int(numpy.log10(largest / rounding))} digits of the largest" if rounding < largest else
            "so none of those found can be told from zero")
    warn(f"rounding the entries of A and M can move an eigenvalue by {rounding:.1e}, {left}")


class Solver:
    """The pencil (A, M), with what its solves have learnt: the ordering, the checks of M, a factor and the last answer.

    It copies the matrices, so a later change to them needs `update`. `close`, or the end of a `with`, frees its memory.
    The keywords are those of `zolo.eigsh`, and hold for all its calls.
    """
    _copies = True

    def __init__(self, A: Any, M: Any = None, *, memory: Optional[float] = None, threads: Optional[int] = None,
                 certificate: str = "auto", options: Options = None, progress: Progress = False) -> None:
        self._pencil = Pencil(as_matrix(A, "A", self._copies), None if M is None else as_matrix(M, "M", self._copies),
                              new_name(), Settings.of(memory, threads, certificate, options, progress))
        weakref.finalize(self, _worker.forget, self._pencil.name)

    def update(self, A: Any, M: Any = None) -> None:
        """Takes new matrices of the same size. Without an M, the one that it has stays."""
        old, A = self._pencil, as_matrix(A, "A", copy=True)
        if A.shape != old.A.shape:
            raise ValueError(f"the solver is for the shape {old.A.shape}, not {A.shape}; make a new one")
        self._pencil = Pencil(A, old.M if M is None else as_matrix(M, "M", copy=True), old.name, old.settings)

    def eigsh(self, k: int = 6, sigma: Optional[float] = None, which: str = "LM", v0: Any = None,
              ncv: Optional[int] = None, maxiter: Optional[int] = None, tol: float = 0, return_eigenvectors: bool = True,
              Minv: Any = None, OPinv: Any = None, mode: str = "normal", rng: Any = None, *,
              interval: Optional[Interval] = None, subset_by_index: Optional[Tuple[int, int]] = None,
              preconditioner: Any = None, return_info: bool = False) -> Any:
        """As `zolo.eigsh`, without A and M."""
        pencil, begun = self._pencil, time.perf_counter()
        request = _eigsh.checked_request(pencil, k, sigma, which, v0, maxiter, tol, return_eigenvectors, mode, interval,
                                         subset_by_index)
        pencil.rounding, pencil.solves, pencil.describes = 0.0, [], bool(return_info)
        pencil.preconditioner = _eigsh.checked_preconditioner(preconditioner, pencil)
        answer = _eigsh.solve(pencil, request, OPinv)
        values = answer[0] if return_eigenvectors else answer
        _warn_of_lost_digits(values, pencil.rounding, tol)
        if not return_info:
            return answer
        return (*(answer if return_eigenvectors else [values]), _eigsh.Info.of(pencil, values, time.perf_counter() - begun))

    def first_index(self) -> int:
        """The place of the last answer's lowest eigenvalue in the whole spectrum, from 0. It may take a count."""
        return self._pencil.first_index()

    def count(self, a: float, b: float) -> int:
        """The number of eigenvalues in [a, b], by inertia."""
        return self._pencil.count(ends_of((a, b)))

    def below(self, points: Any) -> Any:
        """The number of eigenvalues below each point, in the shape of `points`. One on the point is not below it."""
        given = numpy.asarray(points, float)
        return self._pencil.below(given.ravel().tolist()).reshape(given.shape)[()]

    def projector(self, interval: Interval, tol: float = 1e-10) -> Any:
        """As `zolo.projector`. A later `update` does not change it."""
        from scipy.sparse.linalg import LinearOperator
        if not 0 < tol < 1:
            raise ValueError(f"tol must lie between 0 and 1, not {tol}")
        pencil, ends, name = self._pencil, ends_of(interval), new_name()
        dtype: Any = numpy.dtype(complex if pencil.is_complex else float)

        def project(block: Array, adjoint: bool = False) -> Array:
            image = pencil.project(name, ends, tol, block, adjoint)
            if not alive():  # a new worker was sent the pencil, to make the projector again
                _worker.forget(pencil.name)
            return image

        def apply(vectors: Any, adjoint: bool = False) -> Array:
            block = numpy.asarray(vectors.toarray() if hasattr(vectors, "toarray") else vectors).reshape(pencil.size, -1)
            if not numpy.isfinite(block).all():
                raise ValueError("the vectors have entries that are not finite")
            return Operator(pencil.size, dtype, partial(project, adjoint=adjoint)) @ block

        alive = weakref.ref(self)
        weakref.finalize(apply, _worker.forget, name)
        project(numpy.empty((pencil.size, 0)))
        adjoint = partial(apply, adjoint=True)
        return LinearOperator(pencil.A.shape, apply, rmatvec=adjoint, matmat=apply, rmatmat=adjoint, dtype=dtype)

    def close(self) -> None:
        """Frees the ordering and the factors. A later call makes them again."""
        _worker.forget(self._pencil.name)

    def __enter__(self) -> "Solver":
        return self

    def __exit__(self, *exception: Any) -> None:
        self.close()


class OneCall(Solver):
    """The caller's matrices cannot change meanwhile."""
    _copies = False


def eigsh(A: Any, k: int = 6, M: Any = None, sigma: Optional[float] = None, which: str = "LM", v0: Any = None,
          ncv: Optional[int] = None, maxiter: Optional[int] = None, tol: float = 0, return_eigenvectors: bool = True,
          Minv: Any = None, OPinv: Any = None, mode: str = "normal", rng: Any = None, *,
          interval: Optional[Interval] = None, subset_by_index: Optional[Tuple[int, int]] = None,
          preconditioner: Any = None, return_info: bool = False, memory: Optional[float] = None,
          threads: Optional[int] = None, certificate: str = "auto", options: Options = None,
          progress: Progress = False) -> Any:
    """Eigenvalues w, ascending, and M-orthonormal columns v with A v = w M v; or w alone. None is skipped.

    A and M are Hermitian sparse matrices, arrays or LinearOperators, real or complex. The arguments are those of
    scipy.sparse.linalg.eigsh: `which` picks k eigenvalues, and with `sigma` it refers to 1 / (w - sigma), so that
    the default gives the nearest. `interval=(a, b)` asks for all in [a, b] instead; an end may be infinite.
    `subset_by_index=(i, j)` asks for those from place i to place j, counted from 0, as in scipy.linalg.eigh.

    OPinv is used if A or M is an operator. The search starts from v0. ncv, Minv and rng have no effect.
    `maxiter` limits the passes. `preconditioner` serves an operator at an end of the spectrum, as M does in lobpcg.

    `memory` is the limit in megabytes. `certificate` is "auto", "inertia" or "filter". `options` are any of PETSc's, as
    a text or a dictionary. `progress` is True for a bar, or a function of a text and the share found so far.
    With `return_info`, an `Info` follows the results.

    Raises `Error` with the cause, or `NoConvergence`. Warns if nothing proves the list complete, and if the entries
    fix the values to fewer digits than `tol` asks for.
    """
    with OneCall(A, M, memory=memory, threads=threads, certificate=certificate, options=options,
                 progress=progress) as solver:
        return solver.eigsh(k, sigma, which, v0, ncv, maxiter, tol, return_eigenvectors, Minv, OPinv, mode, rng,
                            interval=interval, subset_by_index=subset_by_index, preconditioner=preconditioner,
                            return_info=return_info)


def projector(A: Any, interval: Interval, M: Any = None, tol: float = 1e-10) -> Any:
    """The LinearOperator X X^H M, where X holds the eigenvectors of [a, b]. It computes none of them.

    A product is right to about `tol` times the vector's norm. The operator keeps a few factors while it lives.
    """
    with Solver(A, M) as solver:
        return solver.projector(interval, tol)
