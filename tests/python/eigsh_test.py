"""zolo.eigsh and zolo.count against dense LAPACK."""
import os
import signal
import subprocess
import sys
import tempfile
import time
import unittest
from pathlib import Path

import numpy as np
import scipy.linalg
import scipy.sparse as sp
import scipy.sparse.linalg as sla

import zolo

SIZE = 40


def pencil(is_complex=False):
    random = np.random.default_rng(5)
    coupling = random.normal(size=SIZE - 1) + (1j * random.normal(size=SIZE - 1) if is_complex else 0)
    A = sp.diags([coupling.conj(), random.normal(size=SIZE), coupling], [-1, 0, 1])
    return A, sp.diags([1, 4, 1], [-1, 0, 1], (SIZE, SIZE), format="csc") / 6


def spectrum(A, M=None):
    return scipy.linalg.eigvalsh(A.toarray(), None if M is None else M.toarray())


def picked(values, k, which, sigma):
    def key(value):
        shifted = value if sigma is None else 1 / (value - sigma)
        return abs(shifted) if which[1] == "M" else shifted

    ranked = sorted(values, key=key)
    return sorted(ranked[:k // 2] + ranked[k // 2 - k:] if which == "BE" else ranked[:k] if which[0] == "S" else ranked[-k:])


class Eigsh(unittest.TestCase):
    def check(self, A, M, pairs, expected):
        w, v = pairs
        np.testing.assert_allclose(w, expected, rtol=0, atol=1e-12)
        weighted = v if M is None else M @ v
        np.testing.assert_allclose(A @ v, weighted * w, rtol=0, atol=1e-10)
        np.testing.assert_allclose(v.conj().T @ weighted, np.eye(len(w)), rtol=0, atol=1e-9)
        self.assertEqual((w.dtype, v.dtype), (np.float64, np.result_type(A.dtype, float)))

    def test_each_which_with_and_without_sigma_and_mass(self):
        for is_complex in (False, True):
            A, mass = pencil(is_complex)
            for M, sigma in ((None, None), (mass, 0.3)) + (() if is_complex else ((mass, None), (None, 0.3))):
                for which in ("LM", "SM", "LA", "SA", "BE"):
                    with self.subTest(is_complex=is_complex, mass=M is not None, sigma=sigma, which=which):
                        self.check(A, M, zolo.eigsh(A, 5, M, sigma, which), picked(spectrum(A, M), 5, which, sigma))

    def test_the_reference_selection_is_scipys(self):
        A, M = pencil()
        for which in ("LM", "LA", "SA", "BE"):
            theirs = sla.eigsh(A.tocsc(), 5, M, 0.3, which, v0=np.ones(SIZE))[0]
            np.testing.assert_allclose(np.sort(theirs), picked(spectrum(A, M), 5, which, 0.3), atol=1e-9)

    def test_sides_with_too_few_and_ends_that_meet(self):
        A, M = pencil()
        values = spectrum(A, M)
        for k, which, sigma in ((5, "LA", values[-2] - 1e-3), (3, "SA", -99.0), (30, "SM", 0.1),
                                (SIZE, "BE", None), (1, "BE", None)):
            with self.subTest(k=k, which=which):
                self.check(A, M, zolo.eigsh(A, k, M, sigma, which), picked(values, k, which, sigma))
        self.check(np.eye(8), None, zolo.eigsh(np.eye(8), 4, which="BE"), np.ones(4))

    def test_intervals_and_counts(self):
        A, M = pencil(True)
        values = spectrum(A, M)
        self.check(A, M, zolo.eigsh(A, M=M, interval=(-np.inf, 0.5)), values[values <= 0.5])
        self.assertEqual(zolo.eigsh(A, interval=(50, 60))[1].shape, (SIZE, 0))
        self.assertEqual(zolo.count(A, -1, 1, M), sum(abs(values) <= 1))
        self.assertEqual(zolo.count(np.diag([1, 2, 3]), interval=(2, np.inf)), 2)

    def test_kinds_of_input_stay_as_they_are(self):
        A = sp.csr_matrix(([-1, 1, 1, 2, -1, 7], [1, 0, 0, 1, 0, 2], [0, 3, 5, 6]))
        for matrix in (A, A.toarray(), A.toarray().tolist(), A.copy().tolil(), A.copy().todense()):
            np.testing.assert_allclose(zolo.eigsh(matrix, 2, return_eigenvectors=False), [3, 7])
        self.assertEqual(list(A.indices), [1, 0, 0, 1, 0, 2])
        self.assertEqual([part.dtype for part in zolo.eigsh(A.astype(np.float32), 1)], [np.float32] * 2)
        self.assertNotIn("petsc4py", sys.modules)

    def test_a_common_null_space_is_dropped_with_a_warning(self):
        with self.assertWarnsRegex(RuntimeWarning, "common null space of dimension 1"):
            w = zolo.eigsh(np.diag([1.0, 0, 6, 8]), 2, np.diag([1.0, 0, 2, 2]), sigma=0, return_eigenvectors=False)
        np.testing.assert_allclose(w, [1, 3])

    def test_errors_give_the_cause(self):
        A, M = pencil()
        for kind, cause, arguments in (
                (NotImplementedError, "lacks mode='buckling'", dict(A=A, M=M, sigma=1, mode="buckling")),
                (NotImplementedError, "lacks mode='cayley'", dict(A=A, M=M, sigma=1, mode="cayley")),
                (TypeError, "LinearOperator", dict(A=sla.aslinearoperator(A))),
                (ValueError, "which must be", dict(A=A, which="LR")),
                (ValueError, "k must be", dict(A=A, k=SIZE + 1)),
                (ValueError, "square", dict(A=np.ones((2, 3)))),
                (ValueError, "but M has", dict(A=A, M=np.eye(3))),
                (ValueError, "a < b", dict(A=A, interval=(2, 1))),
                (zolo.Error, "not Hermitian", dict(A=sp.triu(A))),
                (zolo.Error, "not finite", dict(A=A * np.nan)),
                (zolo.Error, "only 2 eigenvalues are finite", dict(A=np.eye(4), M=np.diag([1, 1, 0, 0]), k=3, sigma=0)),
                (zolo.NoConvergence, "of 200", dict(A=sp.identity(200), interval=(0, 2), maxiter=1))):
            with self.subTest(cause), self.assertRaisesRegex(kind, cause):
                zolo.eigsh(**arguments)

    def test_an_interrupt_stops_the_solver_and_leaves_no_files(self):
        script = ("import signal, zolo, scipy.sparse as sp; signal.signal(signal.SIGINT, signal.default_int_handler);"
                  "T = sp.diags([-1, 2, -1], [-1, 0, 1], (200, 200));"
                  "zolo.eigsh(sp.kronsum(T, T), interval=(0, 1), return_eigenvectors=False)")
        with tempfile.TemporaryDirectory() as folder:
            python = subprocess.Popen([sys.executable, "-c", script], env={**os.environ, "TMPDIR": folder},
                                      stderr=subprocess.PIPE, text=True)
            while python.poll() is None and not list(Path(folder).glob("zolo-*/A")):
                time.sleep(0.01)
            time.sleep(0.5)
            solvers = subprocess.run(["pgrep", "-P", str(python.pid)], capture_output=True, text=True).stdout.split()
            python.send_signal(signal.SIGINT)
            self.assertIn("KeyboardInterrupt", python.communicate()[1])
            self.assertEqual([pid for pid in solvers if Path("/proc", pid).exists()], [])
            self.assertEqual(list(Path(folder).glob("zolo-*")), [])
