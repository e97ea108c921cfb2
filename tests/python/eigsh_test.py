"""zolo.eigsh and zolo.count against dense LAPACK."""
import itertools
import pickle
import sys
import unittest
import warnings

import numpy as np
import scipy.linalg
import scipy.sparse as sp
import scipy.sparse.linalg as sla

import zolo

SMALL, LARGE = 40, 200  # for the dense operator, and for the others


def pencil(size, is_complex=False):
    random = np.random.default_rng(5)
    coupling = random.normal(size=size - 1) + (1j * random.normal(size=size - 1) if is_complex else 0)
    A = sp.diags([coupling.conj(), random.normal(size=size), coupling], [-1, 0, 1])
    return A, sp.diags([1, 4, 1], [-1, 0, 1], (size, size), format="csc") / 6


def opaque(matrix):
    def multiply(x):
        assert x.ndim == 1  # as from SciPy's eigsh
        return matrix @ x

    return sla.LinearOperator(matrix.shape, multiply, dtype=matrix.dtype)


def spectrum(A, M=None):
    return scipy.linalg.eigvalsh(A.toarray(), None if M is None else M.toarray())


def picked(values, k, which, sigma, mode="normal"):
    def key(value):
        shifted = value if sigma is None else dict(normal=1, buckling=value, cayley=value + sigma)[mode] / (value - sigma)
        return abs(shifted) if which[1] == "M" else shifted

    ranked = sorted(values, key=key)
    return sorted(ranked[:k // 2] + ranked[k // 2 - k:] if which == "BE" else ranked[:k] if which[0] == "S" else ranked[-k:])


class Eigsh(unittest.TestCase):
    size = LARGE

    def setUp(self):
        warnings.simplefilter("error", RuntimeWarning)

    def check(self, A, M, pairs, expected):
        w, v = pairs
        np.testing.assert_allclose(w, expected, rtol=0, atol=1e-12)
        weighted = v if M is None else M @ v
        np.testing.assert_allclose(A @ v, weighted * w, rtol=0, atol=1e-10)
        np.testing.assert_allclose(v.conj().T @ weighted, np.eye(len(w)), rtol=0, atol=1e-9)
        self.assertEqual((w.dtype, v.dtype), (np.float64, np.result_type(A.dtype, float)))

    def test_each_which_with_and_without_sigma_and_mass(self):
        for is_complex in (False, True):
            A, mass = pencil(self.size, is_complex)
            for M, sigma in ((None, None), (mass, 0.3)) + (() if is_complex else ((mass, None), (None, 0.3))):
                for which in ("LM", "SM", "LA", "SA", "BE"):
                    with self.subTest(is_complex=is_complex, mass=M is not None, sigma=sigma, which=which):
                        self.check(A, M, zolo.eigsh(A, 5, M, sigma, which), picked(spectrum(A, M), 5, which, sigma))

    def test_the_reference_selection_is_scipys(self):
        A, M = pencil(self.size)
        A = (A + 6 * M).tocsc() + 3 * sp.identity(self.size, format="csc")
        for which, mode in itertools.product(("LM", "LA", "SA", "BE"), ("normal", "buckling", "cayley")):
            theirs = sla.eigsh(A, 5, M, 9.3, which, v0=np.ones(self.size), mode=mode)[0]
            np.testing.assert_allclose(np.sort(theirs), picked(spectrum(A, M), 5, which, 9.3, mode), atol=1e-9)

    def test_the_cayley_mode(self):
        A, M = pencil(self.size)
        values = spectrum(A, M)
        for which, sigma in itertools.product(("LM", "SM", "LA", "SA", "BE"), (0.3, -0.7, values[-2] - 1e-3, 50)):
            with self.subTest(which=which, sigma=sigma):
                self.check(A, M, zolo.eigsh(A, 5, M, sigma, which, mode="cayley"), picked(values, 5, which, sigma, "cayley"))

    def test_the_buckling_mode_has_an_indefinite_mass(self):
        G, K = pencil(self.size)
        values = 1 / spectrum(G, K)
        inverse = sla.LinearOperator(K.shape, sla.splu((K - 0.4 * G).tocsc()).solve, dtype=float)
        requests = [(which, K, None) for which in ("LM", "SM", "LA", "SA", "BE")] + [("LM", opaque(K), inverse)]
        for which, A, OPinv in requests:
            with self.subTest(which=which):
                w, v = zolo.eigsh(A, 4, G, 0.4, which, mode="buckling", OPinv=OPinv)
                np.testing.assert_allclose(w, picked(values, 4, which, 0.4, "buckling"), rtol=1e-10)
                np.testing.assert_allclose(v.T @ K @ v, np.eye(4), atol=1e-9)
                np.testing.assert_allclose(K @ v, G @ v * w, atol=1e-9)

    def test_operators_are_certified_at_an_end_or_with_an_inverse(self):
        for is_complex, with_mass in itertools.product((False, True), repeat=2):
            A, M = pencil(self.size, is_complex)
            M = M if with_mass else None
            shifted = A - 0.3 * (M if with_mass else sp.identity(self.size))
            inverse = sla.LinearOperator(A.shape, sla.splu(shifted.tocsc()).solve, dtype=A.dtype)
            for which, sigma, mode in (("SA", None, "normal"), ("LM", None, "normal"), ("BE", None, "normal"),
                                       ("LM", 0.3, "normal"), ("SA", 0.3, "cayley")):
                with self.subTest(is_complex=is_complex, with_mass=with_mass, which=which, sigma=sigma):
                    pairs = zolo.eigsh(opaque(A), 4, opaque(M) if with_mass else None, sigma, which, OPinv=inverse,
                                       Minv=inverse, mode=mode)
                    self.check(A, M, pairs, picked(spectrum(A, M), 4, which, sigma, mode))

    def test_sides_with_too_few_and_ends_that_meet(self):
        A, M = pencil(self.size)
        values = spectrum(A, M)
        for k, which, sigma in ((5, "LA", values[-2] - 1e-3), (3, "SA", -99.0), (30, "SM", 0.1),
                                (self.size, "BE", None), (1, "BE", None)):
            with self.subTest(k=k, which=which):
                self.check(A, M, zolo.eigsh(A, k, M, sigma, which), picked(values, k, which, sigma))
        self.check(np.eye(8), None, zolo.eigsh(np.eye(8), 4, which="BE"), np.ones(4))

    def test_intervals_and_counts(self):
        A, M = pencil(self.size, True)
        values = spectrum(A, M)
        self.check(A, M, zolo.eigsh(A, M=M, interval=(-np.inf, 0.5)), values[values <= 0.5])
        self.assertEqual(zolo.eigsh(A, interval=(50, 60))[1].shape, (self.size, 0))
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
        A, M = pencil(self.size)
        for kind, cause, arguments in (
                (ValueError, "another sigma", dict(A=A, M=M, sigma=0, mode="buckling")),
                (ValueError, "mode must be", dict(A=A, mode="shift")),
                (zolo.Error, "not Hermitian", dict(A=opaque(sp.triu(A)))),
                (ValueError, "which must be", dict(A=A, which="LR")),
                (ValueError, "k must be", dict(A=A, k=self.size + 1)),
                (ValueError, "square", dict(A=np.ones((2, 3)))),
                (ValueError, "but M has", dict(A=A, M=np.eye(3))),
                (ValueError, "a < b", dict(A=A, interval=(2, 1))),
                (zolo.Error, "not Hermitian", dict(A=sp.triu(A))),
                (zolo.Error, "must be finite", dict(A=A * np.nan)),
                (zolo.Error, "only 2 eigenvalues are finite", dict(A=np.eye(4), M=np.diag([1, 1, 0, 0]), k=3, sigma=0))):
            with self.subTest(cause), self.assertRaisesRegex(kind, cause):
                zolo.eigsh(**arguments)


class Small(Eigsh):
    size = SMALL


class Routes(unittest.TestCase):
    def test_an_operator_inside_the_spectrum_needs_no_warning(self):
        A = pencil(LARGE)[0]
        w = zolo.eigsh(opaque(A), 2, sigma=0.3, tol=1e-9)[0]
        np.testing.assert_allclose(w, picked(spectrum(A), 2, "LM", 0.3))

    def test_an_answer_without_a_proof_gets_a_warning_at_the_callers_line(self):
        A = sp.diags(np.r_[0.0, 1.0, np.full(900, 2.0), np.linspace(3, 4, 50)])
        inverse = opaque(sp.diags(1 / (A.diagonal() - 1.6)))
        with self.assertWarnsRegex(RuntimeWarning, "nothing proves") as caught:
            w = zolo.eigsh(opaque(A), 2, sigma=1.6, OPinv=inverse)[0]
        np.testing.assert_allclose(w, [2, 2])
        self.assertEqual(caught.filename, __file__)

    def test_a_sum_of_operators_gets_flat_vectors(self):
        A, M = pencil(LARGE)
        w = zolo.eigsh(opaque(A) + sla.aslinearoperator(M), 2, which="SA")[0]
        np.testing.assert_allclose(w, spectrum(A + M)[:2])

    def test_no_convergence_is_scipys_too_and_has_the_pairs(self):
        with self.assertRaisesRegex(sla.ArpackNoConvergence, "of 200") as caught:
            zolo.eigsh(sp.identity(200), interval=(0, 2), maxiter=1, return_eigenvectors=False)
        error = pickle.loads(pickle.dumps(caught.exception))
        self.assertIsInstance(error, zolo.NoConvergence)
        self.assertTrue(0 < len(error.eigenvalues) < 200)
        np.testing.assert_allclose(error.eigenvectors.T @ error.eigenvectors, np.diag(error.eigenvalues), atol=1e-9)

    def test_lapack_does_not_answer_where_it_loses_digits(self):
        """The stiff rows cost a dense solve all digits of the low eigenvalues."""
        A = sp.diags([-1.0, 2, -1], [-1, 0, 1], (31, 31)).toarray()
        A[15, 15] = 1e18
        w = zolo.eigsh(A, 2, which="SA", return_eigenvectors=False)
        np.testing.assert_allclose(w, [2 - 2 * np.cos(np.pi / 16)] * 2, rtol=1e-10)

    def test_a_small_problem_is_normalized_like_a_large_one(self):
        """An overlap that is indefinite in its last digits is taken for singular, at any size."""
        for size in (SMALL, LARGE):
            basis = np.linalg.qr(np.random.default_rng(1).normal(size=(size, size)))[0]
            M = basis * np.r_[-1e-11, np.linspace(1, 2, size - 1)] @ basis.T
            v = zolo.eigsh(pencil(size)[0].toarray() + 9 * np.eye(size), 3, M, sigma=0)[1]
            np.testing.assert_allclose(v.T @ M @ v, np.eye(3), atol=1e-9)

    def test_an_eigenvalue_on_an_end_is_inside(self):
        basis = np.linalg.qr(np.random.default_rng(0).normal(size=(9, 9)))[0]
        np.testing.assert_allclose(zolo.eigsh(basis * np.arange(9) @ basis.T, interval=(2, 4))[0], [2, 3, 4])
