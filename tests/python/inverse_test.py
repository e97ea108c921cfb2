"""An OPinv is checked against A and M."""
import unittest
import warnings

import numpy as np
import scipy.sparse as sp
import scipy.sparse.linalg as sla

import zolo

SIZE = 200


def operator(matrix):
    return sla.LinearOperator(matrix.shape, matrix.dot, dtype=matrix.dtype)


def inverse(matrix):
    return sla.LinearOperator(matrix.shape, sla.splu(sp.csc_matrix(matrix)).solve, dtype=matrix.dtype)


def string(size=SIZE, free=False):
    stiffness = sp.diags([-1.0, 2, -1], [-1, 0, 1], (size, size)).tolil()
    stiffness[0, 0] = stiffness[-1, -1] = 1 if free else 2
    return stiffness.tocsr()


class Inverse(unittest.TestCase):
    def test_that_of_another_matrix_or_shift_is_refused(self):
        A = string()
        for other in (A / 2, A + 1e-4 * sp.identity(SIZE)):
            with self.assertRaisesRegex(zolo.Error, "OPinv. is not that of A.*Make it anew"):
                zolo.eigsh(operator(A), 3, sigma=0, OPinv=inverse(other))

    def test_one_that_is_slightly_off_gives_the_values_of_the_matrix(self):
        w = zolo.eigsh(operator(string()), 3, sigma=0, OPinv=inverse(string() + 1e-9 * sp.identity(SIZE)))[0]
        np.testing.assert_allclose(w, 4 * np.sin(np.arange(1, 4) * np.pi / (2 * SIZE + 2)) ** 2, rtol=1e-10)

    def test_one_that_lacks_copies_is_refused_though_its_pairs_are_right(self):
        A, older = (sp.block_diag([string(), stiffer * string()]) for stiffer in (1, 100))
        with self.assertRaisesRegex(zolo.Error, "OPinv. is not that of A"):
            zolo.eigsh(operator(A), 2, sigma=0, OPinv=inverse(older))

    def test_a_shift_beside_an_eigenvalue_gives_no_wrong_list_in_silence(self):
        A = sp.block_diag([string(free=True)] * 2)
        exact = 4 * np.sin(np.array([0, 0, 1, 1, 2]) * np.pi / (2 * SIZE)) ** 2
        for sigma in (-1e-4, -1e-9, -1e-13, -3e-16):
            with self.subTest(sigma=sigma), warnings.catch_warnings(record=True) as caught:
                warnings.simplefilter("always")
                try:
                    w = zolo.eigsh(operator(A), 5, sigma=sigma, OPinv=inverse(A - sigma * sp.identity(2 * SIZE)))[0]
                except zolo.Error as error:
                    self.assertIn("move sigma", str(error))
                    self.assertGreater(sigma, -1e-12)
                    continue
                doubted = sigma > -1e-6 and any("move sigma" in str(warning.message) for warning in caught)
                np.testing.assert_allclose(w, exact, atol=(1e-3 if doubted else 1e-9) * exact[-1], rtol=0)
