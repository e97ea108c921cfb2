// Random rods, beams, frames and plates in SI units, before any support holds them.
#pragma once

#include "support/random_pencil.h"

namespace zolo::test {

/// A linear combination of unknowns, such as a strain.
using Combination = std::vector<std::pair<int, double>>;

/// Adds weight c c^T, symmetric to the last bit.
void addSquare(Sparse& matrix, double weight, const Combination& combination);

/// With `translations`, the masses are lumped and have no rotary inertia.
enum class Masses { consistent, lumped, translations };

struct Structure {
  Sparse stiffness, mass;
  Sparse geometric;       ///< what a unit load takes from the stiffness
  int perNode = 1;        ///< unknowns; the first is a translation
  std::vector<int> held;  ///< by the supports
  std::string description;

  Structure(int nodes, int unknownsPerNode, std::string text);

  [[nodiscard]] int nodes() const { return stiffness.size / perNode; }
};

Structure randomRod(Dice& dice, Masses masses);
Structure randomBeam(Dice& dice, Masses masses, int mostElements = 60);
Structure randomFrame(Dice& dice, Masses masses);
/// Kirchhoff's theory, in bicubic elements.
Structure randomThinPlate(Dice& dice, Masses masses);
/// Mindlin's theory, in bilinear elements that take their shear strains from the edges.
Structure randomShearPlate(Dice& dice, Masses masses);

}  // namespace zolo::test
