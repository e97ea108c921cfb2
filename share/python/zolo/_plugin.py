"""The EPS type "zolo" for slepc4py, which is imported only when it is needed."""
import ctypes
import os
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy

from . import _builds

TYPE = "zolo"


def _petsc() -> Any:
    from petsc4py import PETSc
    from slepc4py import SLEPc  # noqa: F401  the import starts SLEPc
    return PETSc


def library_path() -> Path:
    """The plugin for this petsc4py's scalar type: $ZOLO_LIBRARY, or the one installed or built beside this file."""
    if "ZOLO_LIBRARY" in os.environ:
        return Path(os.environ["ZOLO_LIBRARY"])
    scalar = "complex" if numpy.issubdtype(_petsc().ScalarType, numpy.complexfloating) else "real"
    candidates = [folder / "lib/libzolo.so" for folder in _builds.folders(scalar)]
    for path in candidates:
        if path.exists():
            return path
    raise FileNotFoundError(f"No {scalar} libzolo.so at {' or '.join(map(str, candidates))}. Build it, or set ZOLO_LIBRARY")


@lru_cache(maxsize=None)
def _library() -> ctypes.CDLL:
    _petsc()
    return ctypes.CDLL(str(library_path()))


def _check(code: int) -> None:
    if code != 0:
        raise _petsc().Error(code)


def register() -> None:
    """Loads the plugin and registers its types. Twice is harmless."""
    _check(_library().EPSZoloRegister())


def count(eps: Any, a: float, b: float) -> int:
    result = numpy.zeros(1, _petsc().IntType)
    address = ctypes.c_void_p(result.ctypes.data)
    _check(_library().EPSZoloCount(ctypes.c_void_p(eps.handle), ctypes.c_double(a), ctypes.c_double(b), address))
    return int(result[0])
