"""The keywords beyond SciPy's, and what a solve tells of itself."""
import contextlib
import io
import os
import subprocess
import sys
import unittest

import numpy as np
import scipy.linalg
import scipy.sparse as sp
import scipy.sparse.linalg as sla

import zolo
from eigsh_test import LARGE, opaque, pencil, spectrum


def string(size):
    return sp.diags([-1.0, 2, -1], [-1, 0, 1], (size, size), format="csc")


class Settings(unittest.TestCase):
    def test_the_info_has_the_route_the_certificate_and_true_bounds(self):
        A, M = pencil(LARGE)
        for certificate, name in (("inertia", "inertia"), ("filter", "the hybrid filter")):
            w, v, info = zolo.eigsh(A, M=M, interval=(0, 0.5), tol=1e-8, certificate=certificate, threads=2,
                                    return_info=True)
            self.assertEqual((info.certificate, info.route[0]), (name, ("Zolotarev pole pairs", "krylov")))
            exact = spectrum(A, M)
            self.assertTrue((abs(w - exact[(0 <= exact) & (exact <= 0.5)]) <= info.error_bounds + 1e-14).all())
            self.assertLess(info.error_bounds.max(), 1e-7)
            self.assertTrue(0 < info.solver_seconds <= info.seconds)
        w, info = zolo.eigsh(opaque(A), 4, which="BE", return_eigenvectors=False, return_info=True)
        self.assertEqual(info.error_bounds.shape, w.shape)

    def test_a_refusal_advises_what_python_can_do(self):
        A = sp.kronsum(string(40), string(41))
        with self.assertRaises(zolo.Error) as caught:
            zolo.eigsh(A, interval=(0, 8), memory=10)
        message = str(caught.exception)
        self.assertNotRegex(message, "-eps|node|rank")
        self.assertRegex(message, r"narrow interval to \d+ eigenvalues, or pass memory=\d+$")
        for call in (lambda: zolo.eigsh(sp.triu(A)), lambda: zolo.count(opaque(A), 0, 1)):
            with self.assertRaises(zolo.Error) as caught:
                call()
            self.assertNotRegex(str(caught.exception), r"-eps|MAT|Mat|shell|\(\)")

    def test_options_stay_with_their_solver_and_print_here(self):
        A = pencil(LARGE)[0]
        with zolo.Solver(A, options={"eps_zolo_operator": "real_pole", "eps_view": True}) as solver:
            for _ in range(2):
                with contextlib.redirect_stdout(io.StringIO()) as printed:
                    solver.eigsh(interval=(0, 0.5))
                self.assertIn("a real pole", printed.getvalue())
                self.assertEqual(zolo.eigsh(A, interval=(0, 0.5), return_info=True)[2].route[0][0], "Zolotarev pole pairs")
        with self.assertWarnsRegex(RuntimeWarning, "no effect: -eps_zolo_ordr"):
            zolo.eigsh(A, options="-eps_zolo_ordr 2")
        for wrong in (dict(options="-eps_nev 3"), dict(threads=0), dict(memory=-1), dict(certificate="none")):
            self.assertRaises(ValueError, zolo.eigsh, A, **wrong)
        self.assertRaisesRegex(zolo.Error, "sorcery", zolo.eigsh, A, options="-eps_zolo_solver sorcery")

    def test_progress_is_a_bar_or_a_function(self):
        A, shares = pencil(LARGE)[0], []
        zolo.eigsh(A, interval=(0, 1), progress=lambda text, share: shares.append(share))
        self.assertEqual(shares[-1], 1)
        with contextlib.redirect_stderr(io.StringIO()) as bar:
            zolo.eigsh(A, interval=(0, 1), progress=True)
        self.assertIn("[####################] ", bar.getvalue())

    def test_a_preconditioner_spares_products(self):
        A, products = string(1000), []

        def multiply(x):
            products[-1] += 1
            return A @ x

        for preconditioner in (None, sla.splu(A + 1e-6 * sp.eye(1000, format="csc")).solve):
            products.append(0)
            w, v, info = zolo.eigsh(sla.LinearOperator(A.shape, multiply, dtype=float), 3, which="SA", tol=1e-6,
                                    preconditioner=preconditioner, return_info=True)
            np.testing.assert_allclose(w, spectrum(A)[:3], rtol=1e-8)
        self.assertEqual(info.route, (("the program's preconditioner", "lobpcg"),))
        self.assertLess(products[1], products[0])

    def test_signs_do_not_depend_on_the_start(self):
        for is_complex in (False, True):
            A = pencil(LARGE, is_complex)[0]
            first, second = (zolo.eigsh(A, 4, sigma=0.1, v0=sign * np.arange(LARGE))[1] for sign in (1, -1))
            np.testing.assert_allclose(first, second, atol=1e-8)
            largest = first[abs(first).argmax(axis=0), range(4)]
            np.testing.assert_allclose(largest, abs(largest), atol=1e-12)

    def test_the_projector_has_an_adjoint_with_a_mass_matrix(self):
        for is_complex in (False, True):
            A, M = pencil(LARGE, is_complex)
            units = sp.diags(np.geomspace(1, 100, LARGE))
            A, M = units @ A @ units, units @ M @ units
            w, X = scipy.linalg.eigh(A.toarray(), M.toarray())
            X, y = X[:, (0 <= w) & (w <= 1)], np.cos(np.arange(2 * LARGE)).reshape(-1, 2) * (1 + 1j)
            np.testing.assert_allclose(zolo.projector(A, (0, 1), M).H @ y, M @ X @ (X.conj().T @ y), atol=1e-7)

    def test_a_missing_temporary_folder_does_no_harm(self):
        subprocess.run([sys.executable, "-B", "-c", "import zolo; assert zolo.eigsh([[2.0]], 1)[0] == 2"], check=True,
                       env={**os.environ, "TMPDIR": "/no/such/folder"})
