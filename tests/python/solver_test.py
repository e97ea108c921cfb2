"""zolo.Solver, zolo.projector, and the child processes behind them."""
import multiprocessing
import os
import signal
import subprocess
import sys
import tempfile
import time
import unittest
import warnings
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import scipy.linalg
import scipy.sparse as sp
import scipy.sparse.linalg as sla

import zolo
from eigsh_test import LARGE, pencil, spectrum

TUTORIALS = Path(__file__).resolve().parents[2] / "tutorials"


def children(pid):
    return sorted(subprocess.run(["pgrep", "-P", str(pid), "zolo"], capture_output=True, text=True).stdout.split())


def is_running(pid):
    state = subprocess.run(["ps", "-o", "stat=", "-p", pid], capture_output=True, text=True).stdout.strip()
    return state != "" and not state.startswith("Z")


def lowest(_=None):
    return zolo.eigsh(pencil(LARGE)[0], 3, which="SA")[0]


class Numbers(unittest.TestCase):
    def test_a_subset_by_index_is_that_of_eigh(self):
        for size in (20, LARGE):
            A, M = pencil(size)
            for subset in ((0, 2), (7, 12), (size - 3, size - 1)):
                expected = scipy.linalg.eigh(A.toarray(), M.toarray(), eigvals_only=True, subset_by_index=subset)
                values, vectors = zolo.eigsh(A, M=M, subset_by_index=subset)
                np.testing.assert_allclose(values, expected, rtol=1e-10)
                np.testing.assert_allclose(A @ vectors, M @ vectors * values, atol=1e-9 * abs(values).max())
        with self.assertRaisesRegex(ValueError, "0 <= i <= j"):
            zolo.eigsh(A, subset_by_index=(3, size))

    def test_an_answer_tells_its_first_index(self):
        A = sp.diags(np.arange(float(LARGE))).tocsr()
        with zolo.Solver(A) as solver:
            solver.eigsh(3, sigma=20.2, v0=np.ones(LARGE))
            self.assertEqual(solver.first_index(), 19)
            solver.eigsh(4, which="BE")
            self.assertRaises(zolo.Error, solver.first_index)


class Digits(unittest.TestCase):
    def test_a_stiff_link_warns_of_the_digits_left(self):
        for size in (20, LARGE):
            A = sp.diags([-1.0, 2, -1], [-1, 0, 1], (size, size)).tolil()
            with warnings.catch_warnings():
                warnings.simplefilter("error")
                zolo.eigsh(A.tocsr(), 10, sigma=0)
            A[3:5, 3:5] += 2.0**33 * np.array([[1, -1], [-1, 1]])
            with self.assertWarnsRegex(RuntimeWarning, "leaves [5-7] digits of the largest"):
                zolo.eigsh(A.tocsr(), 10, sigma=0)


class Loop(unittest.TestCase):
    def test_updates_reach_solves_and_counts(self):
        A, M = pencil(LARGE)
        values = spectrum(A, M)
        with zolo.Solver(A, M) as solver:
            for shift in (0, 0.1, 0.2):
                solver.update(A + shift * M)
                np.testing.assert_allclose(solver.eigsh(4, which="SA")[0], values[:4] + shift, atol=1e-12)
                self.assertEqual(solver.count(0, 1), sum(abs(values + shift - 0.5) <= 0.5))
            near = values[abs(values) <= 0.3]
            np.testing.assert_allclose(solver.eigsh(interval=(-0.1, 0.5))[0], near + 0.2, atol=1e-12)
            solver.update(pencil(LARGE, True)[0], 2 * M)
            np.testing.assert_allclose(solver.eigsh(2, which="LA")[0], spectrum(pencil(LARGE, True)[0], 2 * M)[-2:])
            with self.assertRaisesRegex(ValueError, "make a new one"):
                solver.update(np.eye(3))

    def test_below_is_strict_and_keeps_the_shape(self):
        solver = zolo.Solver(np.diag([1, 2, 2, 3]))
        self.assertEqual(solver.below([[2.5, 2], [-np.inf, np.inf]]).tolist(), [[3, 1], [0, 4]])
        self.assertEqual((solver.below(3), solver.below([]).shape), (3, (0,)))
        with self.assertRaisesRegex(zolo.Error, "NaN"):
            solver.below([np.nan])

    def test_it_has_its_own_copy_and_outlives_a_refusal_and_its_worker(self):
        A = pencil(LARGE)[0].tocsr()
        expected, solver = sum(spectrum(A) < 0), zolo.Solver(A)
        A.data[:] = np.nan
        self.assertEqual(solver.below(0), expected)
        with self.assertRaisesRegex(zolo.Error, "finite"):
            zolo.count(A, 0, 1)
        zolo.stop_workers()
        self.assertEqual(solver.below(0), expected)


class Projector(unittest.TestCase):
    def test_it_is_the_sum_over_the_eigenvectors(self):
        random = np.random.default_rng(0)
        block = random.normal(size=(LARGE, 3)) + 1j * random.normal(size=(LARGE, 3))
        for is_complex, with_mass in ((False, False), (False, True), (True, True)):
            A, M = pencil(LARGE, is_complex)
            M = M if with_mass else sp.identity(LARGE)
            values, X = scipy.linalg.eigh(A.toarray(), M.toarray())
            X = X[:, abs(values) <= 1]
            P = zolo.projector(A, (-1, 1), M if with_mass else None)
            for vectors in (block, block.real, block.real[:, 0]):
                np.testing.assert_allclose(P @ vectors, X @ (X.conj().T @ (M @ vectors)), atol=1e-9)
                zolo.stop_workers() if vectors is block else None

    def test_an_update_leaves_it_alone(self):
        solver = zolo.Solver(np.diag([1.0, 2, 3]))
        P = solver.projector((1.5, 2.5))
        solver.update(np.diag([2.0, 1, 3]))
        np.testing.assert_allclose(P.H @ np.ones(3), [0, 1, 0], atol=1e-9)
        np.testing.assert_allclose(solver.projector((1.5, 2.5)) @ np.ones(3), [1, 0, 0], atol=1e-9)
        with self.assertRaisesRegex(ValueError, "not finite"):
            P @ np.full(3, np.nan)
        with self.assertRaisesRegex(zolo.Error, "not Hermitian"):
            zolo.projector(np.triu(np.ones((3, 3))), (0, 1))

    def test_it_may_be_the_operator_of_a_solve(self):
        P = zolo.projector(sp.diags(np.arange(float(LARGE))), (4.5, 6.5))
        np.testing.assert_allclose(zolo.eigsh(P, 2, which="LA", tol=1e-8)[0], [1, 1])

    def test_the_tutorial_agrees_with_its_dense_solve(self):
        output = subprocess.check_output([sys.executable, "-B", TUTORIALS / "chern_marker.py"], text=True).split()
        self.assertAlmostEqual(abs(float(output[output.index("is") + 1])), 1, delta=0.05)
        self.assertLess(float(output[-1]), 1e-6)


class Workers(unittest.TestCase):
    def setUp(self):
        zolo.stop_workers()
        self.expected = spectrum(pencil(LARGE)[0])[:3]

    def test_later_calls_start_no_process(self):
        lowest()
        first = children(os.getpid())
        solver = zolo.Solver(*pencil(LARGE))
        solver.below(0)
        lowest()
        self.assertEqual((len(first), children(os.getpid())), (1, first))

    def test_threads_and_forks_get_their_own(self):
        lowest()
        with ThreadPoolExecutor(2) as threads:
            np.testing.assert_allclose(list(threads.map(lowest, range(6))), [self.expected] * 6)
        with multiprocessing.get_context("fork").Pool(2) as pool:
            np.testing.assert_allclose(pool.map(lowest, range(4)), [self.expected] * 4)
        np.testing.assert_allclose(lowest(), self.expected)

    def test_a_death_or_an_operators_exception_costs_one_call(self):
        def kill(x):
            os.kill(int(children(os.getpid())[0]), signal.SIGKILL)
            return x

        for product, kind in ((kill, zolo.Error), (lambda x: 1 / 0, ZeroDivisionError)):
            with self.assertRaises(kind):
                zolo.eigsh(sla.LinearOperator((LARGE, LARGE), product, dtype=float), 1)
            np.testing.assert_allclose(lowest(), self.expected)

    def test_a_signal_leaves_no_child_and_no_file(self):
        script = ("import signal, zolo, scipy.sparse as sp; signal.signal(signal.SIGINT, signal.default_int_handler);"
                  "T = sp.diags([-1, 2, -1], [-1, 0, 1], (200, 200));"
                  "zolo.eigsh(sp.kronsum(T, T), interval=(0, 1), return_eigenvectors=False)")
        for number, delay in ((signal.SIGINT, 0.5), (signal.SIGTERM, 0.5), (signal.SIGTERM, 0)):
            with self.subTest(number), tempfile.TemporaryDirectory() as folder:
                python = subprocess.Popen([sys.executable, "-c", script], env={**os.environ, "TMPDIR": folder},
                                          stderr=subprocess.PIPE, text=True)
                while python.poll() is None and not (workers := children(python.pid)):
                    time.sleep(0.01)
                time.sleep(delay)
                python.send_signal(number)
                self.assertEqual("KeyboardInterrupt" in python.communicate()[1], number == signal.SIGINT)
                deadline = time.monotonic() + 10
                while is_running(workers[0]) and time.monotonic() < deadline:
                    time.sleep(0.01)
                self.assertEqual((is_running(workers[0]), os.listdir(folder)), (False, []))
