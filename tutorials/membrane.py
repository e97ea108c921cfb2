"""The modes of a square membrane in a band of eigenvalues, from Python."""
import sys

import slepc4py

slepc4py.init(sys.argv)

import zolo  # noqa: E402  PETSc must see the command line first
from petsc4py import PETSc  # noqa: E402
from slepc4py import SLEPc  # noqa: E402


def laplacian(n: int) -> PETSc.Mat:
    matrix = PETSc.Mat().createAIJ([n * n, n * n], nnz=5)
    for row in range(*matrix.getOwnershipRange()):
        i, j = divmod(row, n)
        matrix[row, row] = 4
        for k, m in ((i - 1, j), (i + 1, j), (i, j - 1), (i, j + 1)):
            if 0 <= k < n and 0 <= m < n:
                matrix[row, k * n + m] = -1
    matrix.assemble()
    return matrix


def main() -> None:
    zolo.register()
    eps = SLEPc.EPS().create()
    eps.setOperators(laplacian(PETSc.Options().getInt("n", 30)))
    eps.setProblemType(SLEPc.EPS.ProblemType.HEP)
    eps.setType(zolo.TYPE)
    eps.setInterval(1.1, 1.25)
    eps.setFromOptions()
    PETSc.Sys.Print(f"{zolo.count(eps, *eps.getInterval())} eigenvalues lie in the interval")
    eps.solve()
    for i in range(eps.getConverged()):
        PETSc.Sys.Print(f"{eps.getEigenvalue(i).real:.5f}  error {eps.computeError(i):.0e}")


if __name__ == "__main__":
    main()
