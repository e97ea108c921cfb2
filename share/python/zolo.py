"""Makes the EPS type "zolo" available to slepc4py.

    import zolo
    zolo.register()
    eps.setType(zolo.TYPE)

Everything else is set through PETSc's options, as in ``PETSc.Options()["eps_zolo_solver"] = "mumps"``.
"""
import ctypes
import os
from functools import lru_cache
from pathlib import Path

import numpy
from petsc4py import PETSc
from slepc4py import SLEPc

TYPE = "zolo"


def library_path() -> Path:
    """The plugin for this petsc4py's scalar type: $ZOLO_LIBRARY, or the one installed or built beside this file."""
    if "ZOLO_LIBRARY" in os.environ:
        return Path(os.environ["ZOLO_LIBRARY"])
    scalar = "complex" if numpy.issubdtype(PETSc.ScalarType, numpy.complexfloating) else "real"
    share = Path(__file__).resolve().parent.parent
    candidates = [root / scalar / "lib/libzolo.so" for root in (share.parent.parent / "lib/zolo", share.parent / "build")]
    for path in candidates:
        if path.exists():
            return path
    raise FileNotFoundError(f"No {scalar} libzolo.so at {candidates[0]} or {candidates[1]}. Build it, or set ZOLO_LIBRARY")


@lru_cache(maxsize=None)
def _library() -> ctypes.CDLL:
    return ctypes.CDLL(str(library_path()))


def _check(code: int) -> None:
    if code != 0:
        raise PETSc.Error(code)


def register() -> None:
    """Loads the plugin and registers its types. Twice is harmless."""
    _check(_library().EPSZoloRegister())


def count(eps: SLEPc.EPS, a: float, b: float) -> int:
    """The number of eigenvalues in [a, b], by inertia. The EPS needs its operators and the type zolo."""
    result = numpy.zeros(1, PETSc.IntType)
    address = ctypes.c_void_p(result.ctypes.data)
    _check(_library().EPSZoloCount(ctypes.c_void_p(eps.handle), ctypes.c_double(a), ctypes.c_double(b), address))
    return int(result[0])
