// The ways in which users hold, link and load a structure.
#include "oracle/exact_spectrum.h"
#include "oracle/families.h"
#include "oracle/structures.h"

namespace zolo::test {
namespace {

/// Those before `multipliers` keep the stiffness semidefinite, and those before `unitRows` the mass definite.
enum class Supports { none, eliminated, penalties, unitRows, multipliers };

Supports anyOf(Dice& dice, Supports first, Supports last) {
  const int begin = static_cast<int>(first);
  return static_cast<Supports>(begin + dice.below(static_cast<int>(last) - begin + 1));
}

Masses anyMasses(Dice& dice) { return static_cast<Masses>(dice.below(3)); }

Structure anyPlate(Dice& dice, Masses masses) {
  return dice.below(2) == 0 ? randomThinPlate(dice, masses) : randomShearPlate(dice, masses);
}

Structure anyThatBends(Dice& dice, Masses masses) {
  const int kind = dice.below(5);
  if (kind == 0) return anyPlate(dice, masses);
  return kind < 3 ? randomBeam(dice, masses) : randomFrame(dice, masses);
}

Structure anyStructure(Dice& dice, Masses masses) {
  return dice.below(4) == 0 ? randomRod(dice, masses) : anyThatBends(dice, masses);
}

double diagonalOf(const Sparse& matrix, int i) {
  const auto entry = matrix.entries.find({i, i});
  return entry == matrix.entries.end() ? 0 : entry->second.real();
}

/// Clears these rows and columns. If `renumber`, the later ones move up.
Sparse without(const Sparse& matrix, const std::vector<int>& rows, bool renumber) {
  std::vector<int> numbers(matrix.size, 0);
  for (const int row : rows) numbers[row] = -1;
  Sparse result;
  for (int& number : numbers) {
    if (number == 0) number = result.size;
    if (number >= 0 || !renumber) ++result.size;
  }
  for (const auto& [at, value] : matrix.entries) {
    if (numbers[at.first] >= 0 && numbers[at.second] >= 0)
      result.add(numbers[at.first], numbers[at.second], value);
  }
  return result;
}

/// The relative motion of a node and the next.
Combination randomLink(Dice& dice, const Structure& structure) {
  const int first = structure.perNode * dice.below(structure.nodes() - 1);
  return {{first, 1}, {first + structure.perNode, -1}};
}

void sometimesAddStiffLinks(Dice& dice, Structure& structure) {
  if (dice.below(3) != 0) return;
  const double ratio = dice.decades(2, 11);
  const Sparse plain = structure.stiffness;
  for (int links = 1 + dice.below(3); links > 0; --links) {
    const Combination link = randomLink(dice, structure);
    addSquare(structure.stiffness, ratio * diagonalOf(plain, link[0].first), link);
  }
  structure.description += format(", links %.0e times as stiff", ratio);
}

/// The members lose their mass. An eccentric mass also moves with its node's rotation, so that B is singular
/// only to within rounding.
void keepPointMasses(Dice& dice, Structure& structure, bool eccentric) {
  structure.mass.entries.clear();
  for (int node = dice.below(2); node < structure.nodes(); node += 1 + dice.below(3)) {
    const int first = structure.perNode * node;
    Combination motion{{first, 1}};
    if (eccentric) motion.emplace_back(first + structure.perNode - 1, dice.uniform(0.05, 0.5));
    addSquare(structure.mass, dice.decades(-1, 3), motion);
  }
  structure.description += eccentric ? ", only eccentric masses" : ", only point masses";
}

void addMultiplier(Problem& problem, const Combination& constraint) {
  for (const auto& [unknown, weight] : constraint)
    problem.model.a.couple(problem.model.a.size, unknown, weight);
  problem.model.b->size = ++problem.model.a.size;
  ++problem.multipliers;
}

/// The pencil of the structure's stiffness and b.
Problem supported(Dice& dice, const Structure& structure, const Sparse& b, Supports supports) {
  Problem problem{{structure.stiffness, b}, structure.description};
  Sparse& a = problem.model.a;
  if (supports == Supports::none) {
    problem.description += ", free";
  } else if (supports == Supports::penalties) {
    const double ratio = dice.decades(4, 16), absolute = std::array{0.0, 0.0, 1e20, 1e30}[dice.below(4)];
    for (const int row : structure.held)
      a.add(row, row, absolute > 0 ? absolute : ratio * diagonalOf(a, row));
    problem.description += absolute > 0 ? format(", penalties of %.0e", absolute)
                                        : format(", penalties %.0e times as stiff", ratio);
  } else if (supports == Supports::multipliers) {
    for (const int row : structure.held) addMultiplier(problem, {{row, 1}});
    if (dice.below(2) == 0) addMultiplier(problem, randomLink(dice, structure));
    problem.description += format(", %d multipliers", problem.multipliers);
  } else {
    const bool renumber = supports == Supports::eliminated;
    problem.model = {without(a, structure.held, renumber), without(b, structure.held, renumber)};
    if (!renumber) {
      for (const int row : structure.held) a.add(row, row, 1);
      problem.description += ", fixed rows with 1 in K";
    }
  }
  return sometimesInMixedUnits(dice, std::move(problem), structure.perNode);
}

Problem vibrating(Dice& dice, Structure structure, Supports first, Supports last) {
  sometimesAddStiffLinks(dice, structure);
  const Supports supports = anyOf(dice, first, last);
  return supported(dice, structure, structure.mass, supports);
}

/// The first buckling load in compression, or 0 if there is none.
double criticalLoad(const Structure& structure) {
  Problem problem{{without(structure.stiffness, structure.held, true),
                   without(structure.geometric, structure.held, true)}};
  problem.definiteA = true;
  ExactSpectrum loads(problem);
  const int first = loads.below(0);
  // With six digits, the model does not depend on the reference's last bits.
  return loads.isDefinite() && first < loads.size() ? std::stod(format("%.5e", loads[first].value)) : 0;
}

}  // namespace

Problem sometimesInMixedUnits(Dice& dice, Problem problem, int kinds) {
  if (dice.below(3) != 0) return problem;
  std::vector<double> units(problem.model.a.size);
  for (int i = 0; i < sizeOf(units); ++i) units[i] = i < kinds ? dice.decades(-5, 5) : units[i - kinds];
  problem.model = {inUnits(problem.model.a, units), inUnits(*problem.model.b, units)};
  problem.description += ", mixed units";
  return problem;
}

Problem vibratingFrame(Dice& dice) {
  const Masses masses = anyMasses(dice);
  const int kind = dice.below(3), massKind = dice.below(6);
  Structure structure = kind == 0   ? randomRod(dice, masses)
                        : kind == 1 ? randomBeam(dice, masses)
                                    : randomFrame(dice, masses);
  const bool eccentric = massKind == 0 && structure.perNode > 1;
  if (massKind < 2) keepPointMasses(dice, structure, eccentric);
  Problem problem =
      vibrating(dice, structure, eccentric ? Supports::eliminated : Supports::none, Supports::multipliers);
  problem.definiteA = eccentric;
  if (dice.below(8) == 0) {
    problem.unusedRows = 1;
    problem.description += ", an unused unknown";
  }
  return problem;
}

Problem vibratingPlate(Dice& dice) {
  return vibrating(dice, anyPlate(dice, anyMasses(dice)), Supports::none, Supports::multipliers);
}

Problem definiteStructure(Dice& dice) {
  const Masses masses = dice.below(2) == 0 ? Masses::consistent : Masses::lumped;
  return vibrating(dice, anyStructure(dice, masses), Supports::none, Supports::penalties);
}

Problem invertedPencil(Dice& dice) {
  Problem problem =
      vibrating(dice, anyStructure(dice, anyMasses(dice)), Supports::eliminated, Supports::unitRows);
  std::swap(problem.model.a, *problem.model.b);
  problem.description = "M x = mu K x: " + problem.description;
  return problem;
}

Problem bucklingStructure(Dice& dice) {
  Structure structure = anyThatBends(dice, Masses::lumped);
  sometimesAddStiffLinks(dice, structure);
  const Supports supports = anyOf(dice, Supports::eliminated, Supports::multipliers);
  Problem problem = supported(dice, structure, structure.geometric, supports);
  problem.definiteA = problem.buckling = true;
  problem.description = "buckling: " + problem.description;
  return problem;
}

Problem preloadedStructure(Dice& dice) {
  Structure structure = anyThatBends(dice, anyMasses(dice));
  const double share = std::array{-30.0, 0.5, 0.999, 1.001, 1.1, 2.0, 12.0}[dice.below(7)];
  structure.stiffness = structure.stiffness + -share * criticalLoad(structure) * structure.geometric;
  structure.description += format(", %g times the buckling load", share);
  return vibrating(dice, structure, Supports::eliminated, Supports::multipliers);
}

Problem spinningShaft(Dice& dice) {
  Structure shaft = randomBeam(dice, Masses::consistent, 12);
  Sparse polar{shaft.mass.size};
  const double speed = dice.decades(1, 4);
  for (int discs = 1 + dice.below(3); discs > 0; --discs) {
    const int row = 2 * dice.below(shaft.nodes());
    const double mass = dice.decades(-1, 2), inertia = mass * dice.decades(-4, -1);
    shaft.mass.add(row, row, mass);
    shaft.mass.add(row + 1, row + 1, inertia);
    polar.add(row + 1, row + 1, 2 * inertia * speed);
  }
  // The spin couples the two planes of bending. In a circular whirl they act as one, and all is real.
  Sparse turn = isComplex<Scalar> ? Sparse{2} : identity(1), swap{2};
  if (isComplex<Scalar>) turn.couple(0, 1, Complex(0, 1));
  swap.couple(0, 1, 1);
  const auto inPlanes = [&](const Sparse& matrix, const Sparse& planes) {
    return kronecker(without(matrix, shaft.held, true), planes);
  };
  const Sparse k = inPlanes(shaft.stiffness, identity(turn.size)),
               m = inPlanes(shaft.mass, identity(turn.size));
  return {{kronecker(swap, k) + inPlanes(polar, turn), blockDiagonal(m, k)},
          format("shaft at %.0e rad/s: ", speed) + shaft.description};
}

}  // namespace zolo::test
