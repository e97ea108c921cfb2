"""Certified eigenvalues of sparse Hermitian pencils.

With SciPy or NumPy matrices:

    w, v = zolo.eigsh(A, k=6, M=M, sigma=0)
    w, v = zolo.eigsh(A, M=M, interval=(0, 4e6))
    P = zolo.projector(A, (0, 4e6), M)
    solver = zolo.Solver(A, M)  # for a loop

With slepc4py, where everything else is set through PETSc's options:

    zolo.register()
    eps.setType(zolo.TYPE)
"""
from typing import Any, Optional, Tuple

from . import _plugin
from ._eigsh import Info
from ._errors import Error, NoConvergence
from ._plugin import TYPE, library_path, register
from ._solver import OneCall as _OneCall
from ._solver import Solver, eigsh, projector
from ._worker import stop_workers

__all__ = ["TYPE", "Error", "Info", "NoConvergence", "Solver", "count", "eigsh", "library_path", "projector", "register",
           "stop_workers"]


def count(eps: Any, a: Optional[float] = None, b: Optional[float] = None, M: Any = None, *,
          interval: Optional[Tuple[float, float]] = None) -> int:
    """The number of eigenvalues in [a, b], by inertia.

    The first argument is a matrix as for `eigsh`, or an EPS that has its operators and the type zolo.
    """
    if interval is not None and a is None and b is None:
        a, b = interval
    elif interval is not None or a is None or b is None:
        raise TypeError("give the interval once: count(A, a, b) or count(A, interval=(a, b))")
    if not hasattr(eps, "handle"):
        with _OneCall(eps, M) as solver:
            return solver.count(a, b)
    if M is not None:
        raise TypeError("an EPS has its own matrices; leave out M")
    return _plugin.count(eps, a, b)
