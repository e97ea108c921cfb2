"""Masses and shapes of small CalculiX models: a square column of bricks, a strip of shells and a beam."""
import json
import re
import subprocess
from pathlib import Path

import meshio
import numpy as np

from files_test import PROGRAM, InFolder

# CalculiX finds the modes nearest to 1, which are the lowest only in a stiff model.
MATERIAL = "*MATERIAL, NAME=M\n*ELASTIC\n1e6, 0.3\n*DENSITY\n1.\n"
SOLID = MATERIAL + "*SOLID SECTION, ELSET=E, MATERIAL=M\n"
FOOT = "*NSET, NSET=FOOT, GENERATE\n1, 4\n*BOUNDARY\nFOOT, 1, 3\n"
TOP = "*NSET, NSET=TOP\n25, 26, 27, 28\n"
TURNED = TOP + "*TRANSFORM, NSET=TOP\n1, 1, 0, 0, 0, 1\n"


def card(keyword, rows):
    return keyword + "\n" + "".join(", ".join(map(str, row)) + "\n" for row in rows)


def column(kind="C3D8", layers=6, first=1, base=0, x=(0, 1)):
    """Of unit height in each layer, and twice as deep as a unit."""
    corners = [(x[0], 0), (x[1], 0), (x[1], 2), (x[0], 2)]
    nodes = [(first + 4 * k + c, *corners[c], base + k) for k in range(layers + 1) for c in range(4)]
    cells = [[first + 4 * k + c for c in range(8)] for k in range(layers)]
    if kind == "C3D6":
        cells = [[cell[c] for c in half] for cell in cells for half in ((0, 1, 2, 4, 5, 6), (0, 2, 3, 4, 6, 7))]
    return card("*NODE, NSET=N", nodes) + card(f"*ELEMENT, TYPE={kind}, ELSET=E",
                                               ([first + e, *cell] for e, cell in enumerate(cells)))


class Decks(InFolder):
    def export(self, model, options=""):
        Path("job.inp").write_text(model + f"*STEP\n*FREQUENCY, SOLVER=MATRIXSTORAGE{options}\n*END STEP\n")
        subprocess.run(["ccx", "job"], check=True, capture_output=True)

    def solve(self, *options):
        return subprocess.run([PROGRAM, "job.sti", "job.mas", "-modes", "1", "-dofs", "job.dof", "-report", "r.json",
                               *options], capture_output=True, text=True)

    def masses_and_shape(self, deck="job.inp"):
        done = self.solve("-mesh", deck, "-vectors", "m.vtu")
        self.assertEqual(done.returncode, 0, done.stderr)
        return json.loads(Path("r.json").read_text())["total_mass"], meshio.vtu.read("m.vtu").point_data["mode_1"]

    def expect(self, model, mass, nodes=slice(None)):
        """The total mass, and CalculiX's own first mode."""
        self.export(model)
        masses, shape = self.masses_and_shape()
        np.testing.assert_allclose(masses, mass, rtol=1e-9)
        Path("own.inp").write_text(model + "*STEP\n*FREQUENCY\n1\n*NODE PRINT, NSET=N, GLOBAL=YES\nU\n*END STEP\n")
        subprocess.run(["ccx", "own"], check=True, capture_output=True)
        lines = [line.split() for line in Path("own.dat").read_text().split("displacements")[1].splitlines()[1:]]
        own = np.array(sorted([float(word) for word in line[:4]] for line in lines if line))[:, 1:]
        np.testing.assert_allclose(shape[nodes] * np.sign((shape[nodes] * own).sum()), own, atol=1e-3 * abs(own).max())

    def expect_request_for_the_deck(self):
        done = self.solve()
        self.assertEqual((done.returncode, done.stdout), (2, ""))
        self.assertIn("add -mesh", done.stderr)

    # A clamped layer of linear elements keeps a third of its mass: 12 - 2 * 2 / 3.
    FREE = 32 / 3

    def test_incompatible_modes_carry_no_rigid_motion(self):
        self.expect(column("C3D8I") + FOOT + SOLID, self.FREE)
        self.expect_request_for_the_deck()

    def test_shells_and_beams_move_with_their_expanded_nodes(self):
        strip = card("*NODE, NSET=N", ((1 + 2 * k + c, c, 0, k) for k in range(7) for c in (0, 1)))
        strip += card("*ELEMENT, TYPE=S4, ELSET=E", ((k + 1, *(2 * k + c for c in (1, 2, 4, 3))) for k in range(6)))
        beam = card("*NODE, NSET=N", ((1 + k, 0, 0, k) for k in range(7)))
        beam += card("*ELEMENT, TYPE=B31, ELSET=E", ((k + 1, k + 1, k + 2) for k in range(6)))
        for model in (strip + "*BOUNDARY\n1, 1, 6\n2, 1, 6\n" + MATERIAL + "*SHELL SECTION, ELSET=E, MATERIAL=M\n0.1\n",
                      beam + "*BOUNDARY\n1, 1, 6\n" + MATERIAL + "*BEAM SECTION, ELSET=E, MATERIAL=M, SECTION=RECT\n"
                      "0.2, 0.5\n1, 0, 0\n"):
            self.expect(model, self.FREE / 20)
            self.expect_request_for_the_deck()

    def test_a_tied_node_moves_with_the_point_under_it(self):
        tie = "*SURFACE, NAME=A\n3, S2\n*SURFACE, NAME=B\n101, S1\n*TIE, NAME=T\nB, A\n"
        self.expect(column(layers=3) + column(layers=3, first=101, base=3, x=(0.2, 0.7)) + FOOT + SOLID + tie, self.FREE - 3)

    def test_a_rigid_body_is_found_whichever_of_its_nodes_the_deck_names(self):
        points = "*NODE\n50, 0.3, 0.2, 7\n51, 0, 0, 0\n"
        for named in (", REF NODE=50, ROT NODE=51", ", REF NODE=50", ""):
            self.expect(column() + points + FOOT + TOP + SOLID + f"*RIGID BODY, NSET=TOP{named}\n", self.FREE, slice(28))
            self.expect_request_for_the_deck()

    def test_an_equation_gives_its_first_node(self):
        self.expect(column() + FOOT + SOLID + "*EQUATION\n3\n25, 1, 2., 26, 1, -1., 27, 1, -1.\n", self.FREE)
        self.assertEqual(self.solve().returncode, 0)

    def test_a_transform_turns_the_supports_but_not_the_rows(self):
        self.expect(column() + FOOT + SOLID + TURNED, self.FREE)
        # The top can move along (1, -1, 0) and z. So half of x and of y is held there.
        self.expect(column() + FOOT + SOLID + TURNED + "*BOUNDARY\nTOP, 1\n", self.FREE - np.array([2, 2, 0]) / 3)

    def test_rows_in_local_axes_give_the_same_masses(self):
        for options in ("", ", GLOBAL=NO"):
            self.export(column() + SOLID + TURNED, options)
            np.testing.assert_allclose(self.masses_and_shape()[0], 12, rtol=1e-9)

    def test_a_node_without_rows_or_a_card_has_no_value(self):
        self.export(column() + FOOT + SOLID)
        Path("mesh.inp").write_text(column())
        shape = self.masses_and_shape("mesh.inp")[1]
        np.testing.assert_array_equal(np.isnan(shape).all(axis=1), np.arange(28) < 4)

    def test_the_reference_point_of_an_assembly_may_repeat_a_number(self):
        for first, point in ((1, 29), (2, 1)):
            top = card("*NSET, NSET=TOP", [range(first + 24, first + 28)])
            self.export(column(first=first) + f"*NODE\n{point}, 0, 0, 7\n" + top + SOLID
                        + card("*BOUNDARY", ((first + k, 1, 3) for k in range(4)))
                        + f"*RIGID BODY, NSET=TOP, REF NODE={point}\n")
            Path("cae.inp").write_text(
                "*Part, name=P\n" + column() + TOP + "*End Part\n*Assembly, name=A\n*Instance, name=P-1, part=P\n"
                "*End Instance\n*Node\n1, 0., 0., 7.\n*Nset, nset=TOP\n1,\n*Nset, nset=Foot, instance=P-1, generate\n"
                "1, 4, 1\n*Rigid Body, ref node=TOP, pin nset=P-1.TOP\n*End Assembly\n*Boundary\nFoot, ENCASTRE\n")
            for flat, assembled in zip(self.masses_and_shape(), self.masses_and_shape("cae.inp")):
                np.testing.assert_allclose(assembled, flat)

    def test_the_base_of_a_wedge_faces_away_from_its_top(self):
        self.export(column("C3D6") + FOOT + SOLID)
        self.masses_and_shape()
        text = re.search(r'"connectivity"[^>]*>([^<]*)', Path("m.vtu").read_text())[1]
        a, b, c, d = meshio.vtu.read("m.vtu").points[np.array(text.split(), int).reshape(-1, 6).T[:4]]
        self.assertLess((np.cross(b - a, c - a) * (d - a)).sum(axis=1).max(), 0)
