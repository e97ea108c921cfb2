"""Runs zolo-eigs on matrices in temporary files.

One process can hold only one scalar type of PETSc, and starts MPI only once. A child process serves real and complex
input alike, leaves this one as it was, and can be stopped at any moment.
"""
import os
import subprocess
import sys
import tempfile
import warnings
from contextlib import contextmanager
from pathlib import Path
from typing import Any, Dict, Iterator, List, Optional, Sequence, Tuple

import numpy
from numpy.typing import NDArray

from . import _builds

Array = NDArray[Any]
Pairs = Tuple[Array, Array]

PETSC_MATRIX_CLASS = 1211216
INCOMPLETE = 1
WARNING = "zolo-eigs: warning: "


class Error(RuntimeError, ValueError):
    """The solver refused the problem or failed; the message gives the cause."""


class NoConvergence(Error):
    """The solver stopped before it had found and certified all pairs."""


def as_matrix(matrix: Any, name: str) -> Any:
    """CSR, or a NumPy array."""
    if hasattr(matrix, "matvec"):
        raise TypeError(f"{name} is a LinearOperator, but zolo factorizes; give a sparse matrix or an array")
    matrix = matrix.tocsr() if hasattr(matrix, "tocsr") else numpy.asarray(matrix)
    if matrix.dtype.kind not in "biufc":
        raise TypeError(f"{name} must be a SciPy sparse matrix or a NumPy array of numbers, not of type {matrix.dtype}")
    if len(matrix.shape) != 2 or matrix.shape[0] != matrix.shape[1] or matrix.shape[0] == 0:
        raise ValueError(f"{name} must be a square matrix, but its shape is {matrix.shape}")
    return matrix


def _write(matrix: Any, path: Path) -> None:
    """As a PETSc binary file."""
    if isinstance(matrix, numpy.ndarray):
        rows, columns = numpy.nonzero(matrix)
        lengths, values = numpy.bincount(rows, minlength=len(matrix)), matrix[rows, columns]
    else:
        stored = matrix.indptr[-1]
        lengths, columns, values = numpy.diff(matrix.indptr), matrix.indices[:stored], matrix.data[:stored]
    if max(len(values), len(lengths)) >= 2**31:
        raise ValueError(f"{path.name} has 2^31 rows or nonzeros or more, which is the limit")
    with open(path, "wb") as file:
        for integers in ([PETSC_MATRIX_CLASS, *matrix.shape, len(values)], lengths, columns):
            file.write(numpy.ascontiguousarray(integers, ">i4").data)
        file.write(numpy.ascontiguousarray(values, ">c16" if values.dtype.kind == "c" else ">f8").data)


def _environment() -> Dict[str, str]:
    """Of one rank alone, even if this process is a rank of a job. It needs no network, so it starts sooner."""
    inherited = ("OMPI_", "PMIX_", "PMI_", "PETSC_OPTIONS", "HYDI_", "SLURM_")
    alone = {"OMPI_MCA_pml": "ob1", "OMPI_MCA_btl": "self"}
    return {**{name: value for name, value in os.environ.items() if not name.startswith(inherited)}, **alone}


def ends_text(a: float, b: float) -> str:
    if not a < b:
        raise ValueError(f"the interval ({a}, {b}) is empty; give (a, b) with a < b")
    return f"{float(a)!r},{float(b)!r}"


class Pencil:
    def __init__(self, A: Any, M: Any, folder: Path) -> None:
        self.A, self.M = as_matrix(A, "A"), None if M is None else as_matrix(M, "M")
        matrices = {"A": self.A} if M is None else {"A": self.A, "M": self.M}
        if any(matrix.shape != self.A.shape for matrix in matrices.values()):
            raise ValueError(f"A has the shape {self.A.shape}, but M has {matrices['M'].shape}")
        self.size: int = self.A.shape[0]
        self.dtype = numpy.result_type(*(matrix.dtype for matrix in matrices.values()))
        self._folder = folder
        self._command = [str(_builds.program(self.dtype.kind == "c")), *matrices, "-skip_petscrc",
                         "-max_rows", str(self.size), "-mirror", "0", "-check_ends", "0", "-table", "0"]
        for name, matrix in matrices.items():
            _write(matrix, folder / name)

    def count(self, a: float, b: float) -> int:
        return int(self._run(["-count", "-eps_interval", ends_text(a, b)]))

    def solve(self, options: Sequence[str], with_vectors: bool) -> Pairs:
        """Ascending."""
        self._run([*options, "-values", "w.npy", *(["-vectors", "v.npy"] if with_vectors else [])])
        values = numpy.load(self._folder / "w.npy")
        return values, numpy.load(self._folder / "v.npy") if with_vectors else numpy.empty((0, len(values)))

    def _run(self, options: List[str]) -> str:
        with subprocess.Popen(self._command + options, cwd=self._folder, env=_environment(), stdin=subprocess.DEVNULL,
                              stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True, errors="replace") as child:
            try:
                output, errors = child.communicate()
            finally:
                child.kill()  # after Ctrl-C
                child.wait()
        if child.returncode == 0:
            for line in errors.splitlines():
                if line.startswith(WARNING):
                    warnings.warn(line[len(WARNING):].partition(". Pass -")[0], RuntimeWarning, stacklevel=3)
            return output
        if child.returncode == INCOMPLETE and output:
            raise NoConvergence(output.strip())
        cause = errors.strip().rpartition("zolo-eigs: ")[2]
        raise Error(cause or f"the solver ended with status {child.returncode}; it may have run out of memory")


@contextmanager
def pencil_in_files(A: Any, M: Optional[Any]) -> Iterator[Pencil]:
    with tempfile.TemporaryDirectory(prefix="zolo-") as folder:
        yield Pencil(A, M, Path(folder))


def main() -> None:
    """The command zolo-eigs of a pip installation."""
    program = _builds.program(is_complex=False)
    os.execv(program, [str(program), *sys.argv[1:]])
