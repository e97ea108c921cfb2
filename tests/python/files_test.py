"""zolo-eigs on files that SciPy writes, and SciPy on the files that zolo-eigs writes."""
import gzip
import json
import os
import struct
import subprocess
import tempfile
import unittest
from pathlib import Path

import h5py
import numpy as np
import scipy.io
import scipy.sparse as sp

from eigsh_test import pencil, spectrum

PROGRAM = Path(os.environ["ZOLO_LIBRARY"]).parent.parent / "bin/zolo-eigs"


class InFolder(unittest.TestCase):
    def setUp(self):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.addCleanup(os.chdir, os.getcwd())
        os.chdir(folder.name)

    def eigs(self, arguments):
        subprocess.run([PROGRAM, *arguments.split()], check=True, capture_output=True)


class Files(InFolder):
    def peak_bytes(self, arguments):
        subprocess.run(["/usr/bin/time", "-qf", "%M", "-o", "peak", PROGRAM, *arguments.split()], capture_output=True)
        return 1024 * int(Path("peak").read_text())

    def test_a_workspace_may_hold_function_handles(self):
        # MATLAB packs its variables, and appends what the handles need without packing it.
        def element(kind, data):
            return struct.pack("<II", kind, len(data)) + data + bytes(-len(data) % 8)

        def array(kind, name, contents):
            return element(14, element(6, struct.pack("<II", kind, 0)) + element(5, struct.pack("<ii", 1, 1))
                           + element(1, name) + contents)

        scipy.io.savemat("a.mat", {"K": np.diag(np.arange(1.0, 41))}, do_compression=True)
        with open("a.mat", "ab") as file:
            file.write(array(16, b"f", array(6, b"", element(9, bytes(8)))) + array(9, b"", element(2, b"\1")))
        self.eigs("a.mat -modes 2 -values w.npy")
        np.testing.assert_allclose(np.load("w.npy"), [1, 2])

    def test_version_73_serves_the_matrices_before_a_function_handle(self):
        with h5py.File("a.mat", "w", userblock_size=512) as file:
            for name in ("K", "m"):
                file[name] = np.diag([1.0, 2])
                file[name].attrs["MATLAB_class"] = np.bytes_("double")
            file.create_group("f").attrs["MATLAB_class"] = np.bytes_("function_handle")
        with open("a.mat", "r+b") as file:
            file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM")
        self.eigs("a.mat:K -modes 1")
        with self.assertRaises(subprocess.CalledProcessError) as caught:
            self.eigs("a.mat:m -modes 1")
        self.assertIn(b"holds a function handle", caught.exception.stderr)

    def test_reads_what_scipy_writes(self):
        A, Z = pencil(40)[0], pencil(40, True)[0]
        sp.save_npz("dia.npz", A)
        sp.save_npz("bsr.npz", A.tobsr((2, 4)), compressed=False)
        sp.save_npz("csc.npz", sp.tril(Z).tocsc())
        np.savez("dense.npz", K=np.asfortranarray(Z.toarray()), M=np.eye(3))
        scipy.io.savemat("both.mat", {"K": A.tocsc(), "Z": Z.toarray(), "note": "text"}, do_compression=True)
        scipy.io.hb_write("a.rua", A.tocsc())
        for name in ("dia.npz", "bsr.npz", "csc.npz", "dense.npz:K", "both.mat:K", "both.mat:Z", "a.rua"):
            with self.subTest(name):
                self.eigs(f"{name} -eps_interval -inf,inf -values w.npy")
                matrix = Z if name in ("csc.npz", "dense.npz:K", "both.mat:Z") else A
                np.testing.assert_allclose(np.load("w.npy"), spectrum(matrix), atol=1e-12)

    def test_reads_version_73_as_h5py_writes_it(self):
        A = pencil(40)[0].tocsc()
        with h5py.File("a.mat", "w", userblock_size=512) as file:
            file["D"], file["K/data"] = A.toarray(), A.data
            file["K/ir"], file["K/jc"] = A.indices.astype("u8"), A.indptr.astype("u8")
            file["K"].attrs["MATLAB_sparse"] = np.uint64(A.shape[0])
            for name in "KD":
                file[name].attrs["MATLAB_class"] = np.bytes_("double")
        with open("a.mat", "r+b") as file:
            file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM")
        for name in "KD":
            self.eigs(f"a.mat:{name} -eps_interval -inf,inf -values w.npy")
            np.testing.assert_allclose(np.load("w.npy"), spectrum(A), atol=1e-12)

    def test_the_outputs_agree(self):
        A, M = pencil(40)
        sp.save_npz("A.npz", A)
        sp.save_npz('"M\\é.npz', M)
        request = 'A.npz "M\\é.npz -eps_interval -inf,0.5 -eps_tol 1e-12 '
        self.eigs(request + "-values w.csv -vectors v.csv -report r.json")
        self.eigs(request + "-values w.npy -vectors v.npy")
        w, v, report = np.load("w.npy"), np.load("v.npy"), json.loads(Path("r.json").read_text())
        np.testing.assert_allclose(A @ v, M @ v * w, atol=1e-10)
        np.testing.assert_array_equal(np.genfromtxt("w.csv", delimiter=",", names=True)["eigenvalue"], w)
        np.testing.assert_array_equal(np.loadtxt("v.csv", delimiter=",", skiprows=1)[:, 1:], v)
        self.assertEqual((report["status"], report["values"], len(report["errors"])), ("complete", list(w), len(w)))
        self.assertEqual((report["request"]["interval"], report["request"]["files"][1]), ([None, 0.5], '"M\\é.npz'))
        self.assertEqual(report["method"]["certificate"], "the hybrid filter")
        self.assertEqual(report["route"], [{key: report["method"][key] for key in ("operator", "extraction")}])
        self.assertEqual(report["certificate"]["inertias"][-1]["below"], sum(spectrum(A, M) <= 0.5))
        self.assertEqual((set(report["times"]), set(report["versions"])),
                         ({"read", "solve"}, {"zolo", "slepc", "petsc", "scalars"}))

    def test_a_thousand_pairs_are_drawn_as_two_clean_curves(self):
        sp.save_npz("A.npz", sp.diags([-1.0, 2.0, -1.0], [-1, 0, 1], (2000, 2000)))
        self.eigs("A.npz -eps_interval 1,3.6 -plot p.svg")
        picture = Path("p.svg").read_text()
        self.assertEqual((picture.count("<polyline"), picture.count("<circle")), (2, 2))
        heights = [float(point.split(",")[1]) for point in picture.split('points="')[1].split('"')[0].split()]
        self.assertLess(abs(np.diff(heights)).sum(), 2.1 * np.ptp(heights))

    def test_memory_follows_the_entries(self):
        """An unknown solver is refused when the matrix is loaded."""
        stop, banner = " -eps_nev 1 -eps_type none", "%%MatrixMarket matrix "
        Path("one").write_text("1 1 1.\n")
        Path("header").write_text(banner + "coordinate real symmetric\n50000000 50000000 1\n1 1 1\n")
        Path("zeros").write_bytes(gzip.compress((banner + "array real general\n2000 2000\n" + "0\n" * 2000**2).encode()))
        entries = 1_000_000
        Path("many").write_text("".join(f"{k // 10 + 1} {k // 10 + 1 + k % 10} 1.\n" for k in range(entries)))
        least = self.peak_bytes("one" + stop)
        for name, most in (("header", 8e6), ("zeros", 8e6), ("many", 50 * entries)):
            self.assertLess(self.peak_bytes(name + stop) - least, most, name)

    def test_a_small_archive_claims_little_memory_before_it_is_refused(self):
        Path("one").write_text("1 1 1.\n")
        zeros = np.zeros(30_000_000, "i1")
        np.savez_compressed("claim.npz", format="coo", shape=[3, 3], row=zeros, col=zeros, data=zeros[:5])
        self.assertRaises(subprocess.CalledProcessError, self.eigs, "claim.npz -eps_nev 1")
        self.assertLess(self.peak_bytes("claim.npz -eps_nev 1") - self.peak_bytes("one -eps_nev 1"), 30e6)
