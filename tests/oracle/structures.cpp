#include "oracle/structures.h"

namespace zolo::test {
namespace {

constexpr double steelModulus = 2.1e11, steelDensity = 7850, poissonRatio = 0.3;

struct Section {
  double axial = 0, bending = 0, massPerLength = 0, compression = 1;
};

/// The deflection and the slope at an element's start, and the same at its end.
using BeamUnknowns = std::array<Combination, 4>;

/// Gauss's four points on [0,1], with their weights.
constexpr std::array<std::pair<double, double>, 4> quadrature{{{0.06943184420297371, 0.17392742256872692},
                                                               {0.33000947820757187, 0.32607257743127305},
                                                               {0.66999052179242813, 0.32607257743127305},
                                                               {0.93056815579702629, 0.17392742256872692}}};

const char* nameOf(Masses masses) {
  return std::array{"consistent masses", "lumped masses", "no rotary inertia"}[static_cast<int>(masses)];
}

Combination combine(const BeamUnknowns& parts, const std::array<double, 4>& factors) {
  Combination sum;
  for (int k = 0; k < 4; ++k) {
    for (const auto& [unknown, weight] : parts[k]) sum.emplace_back(unknown, factors[k] * weight);
  }
  return sum;
}

void addStretching(Structure& structure, const Combination& start, const Combination& end, double h,
                   const Section& section, Masses masses) {
  const BeamUnknowns ends{start, end, {}, {}};
  const double mass = section.massPerLength * h;
  addSquare(structure.stiffness, section.axial / h, combine(ends, {-1, 1}));
  const bool consistent = masses == Masses::consistent;
  if (consistent) addSquare(structure.mass, mass / 6, combine(ends, {1, 1}));
  for (const Combination& node : {start, end}) addSquare(structure.mass, mass / (consistent ? 6 : 2), node);
}

void addBending(Structure& structure, const BeamUnknowns& ends, double h, const Section& section,
                Masses masses) {
  const double mass = section.massPerLength * h;
  for (const auto& [t, weight] : quadrature) {
    const double s = 1 - t;
    addSquare(structure.stiffness, weight * section.bending / (h * h * h),
              combine(ends, {6 * (t - s), h * (6 * t - 4), 6 * (s - t), h * (6 * t - 2)}));
    addSquare(structure.geometric, weight * section.compression / h,
              combine(ends, {-6 * s * t, h * s * (1 - 3 * t), 6 * s * t, h * t * (1 - 3 * s)}));
    if (masses != Masses::consistent) continue;
    addSquare(structure.mass, weight * mass,
              combine(ends, {s * s * (1 + 2 * t), h * s * s * t, t * t * (1 + 2 * s), -h * s * t * t}));
  }
  if (masses == Masses::consistent) return;
  for (const int end : {0, 2}) {
    addSquare(structure.mass, mass / 2, ends[end]);
    if (masses == Masses::lumped) addSquare(structure.mass, mass * h * h / 78, ends[end + 1]);
  }
}

BeamUnknowns straightElement(int element) {
  BeamUnknowns ends;
  for (int k = 0; k < 4; ++k) ends[k] = {{2 * element + k, 1}};
  return ends;
}

Section squareBar(double side) {
  const double area = side * side;
  return {steelModulus * area, steelModulus * area * area / 12, steelDensity * area};
}

/// Equal, uneven, or with one very short element.
std::vector<double> randomMesh(Dice& dice, int elements, std::string& description) {
  std::vector<double> lengths(elements, dice.decades(-1, 1.5) / elements);
  const int kind = dice.below(4);
  if (kind == 0) {
    for (double& length : lengths) length *= dice.decades(-0.7, 0.7);
    description += ", uneven mesh";
  } else if (kind == 1) {
    const double ratio = dice.decades(-3, -1);
    lengths[dice.below(elements)] *= ratio;
    description += format(", an element of %.0e the length", ratio);
  }
  return lengths;
}

/// One model in three has a cable, which is slender and in tension.
Section cableOr(Dice& dice, Section section, std::string& description) {
  if (dice.below(3) != 0) return section;
  section.bending *= dice.decades(-8, -2);
  section.compression = -dice.decades(-1, 2);
  description += ", a cable";
  return section;
}

/// A strip of unit stiffness and mass, whose products make a plate.
Structure unitStrip(int elements, double length, Masses masses) {
  Structure strip(elements + 1, 2, "");
  for (int e = 0; e < elements; ++e)
    addBending(strip, straightElement(e), length / elements, {0, 1, 1}, masses);
  return strip;
}

/// The corners are the first unknowns of the nodes (0,0), (1,0), (0,1) and (1,1).
void addShearElement(Structure& plate, const std::array<int, 4>& corners, double hx, double hy,
                     double thickness, Masses masses) {
  const auto field = [&](int component, const std::array<double, 4>& factors, Combination sum = {}) {
    for (int k = 0; k < 4; ++k) {
      if (factors[k] != 0) sum.emplace_back(corners[k] + component, factors[k]);
    }
    return sum;
  };
  const double area = hx * hy, shear = steelModulus / (2 + 2 * poissonRatio) * thickness * 5 / 6;
  const double rigidity = steelModulus * std::pow(thickness, 3) / (12 - 12 * squared(poissonRatio));
  const double mass = steelDensity * thickness * area / 4, inertia = mass * squared(thickness) / 12;
  for (int k = 0; k < 4; ++k) {
    const int right = k % 2, top = k / 2;
    const double s = 0.5 + (right - 0.5) / std::sqrt(3.0), t = 0.5 + (top - 0.5) / std::sqrt(3.0);
    const std::array dx{(t - 1) / hx, (1 - t) / hx, -t / hx, t / hx};
    const std::array dy{(s - 1) / hy, -s / hy, (1 - s) / hy, s / hy};
    const double weight = rigidity * area / 4;
    addSquare(plate.stiffness, weight * poissonRatio, field(1, dx, field(2, dy)));
    addSquare(plate.stiffness, weight * (1 - poissonRatio), field(1, dx));
    addSquare(plate.stiffness, weight * (1 - poissonRatio), field(2, dy));
    addSquare(plate.stiffness, weight * (1 - poissonRatio) / 2, field(1, dy, field(2, dx)));
    addSquare(plate.geometric, area / 4, field(0, dx));
    std::array<double, 4> shape{(1 - s) * (1 - t), s * (1 - t), (1 - s) * t, s * t};
    for (int j = 0; j < 4 && masses != Masses::consistent; ++j) shape[j] = j == k ? 1 : 0;
    addSquare(plate.mass, mass, field(0, shape));
    for (int c = 1; c < 3 && masses != Masses::translations; ++c)
      addSquare(plate.mass, inertia, field(c, shape));
  }
  const auto addEdge = [&](int from, int to, int slope, double h) {
    addSquare(plate.stiffness, shear * area / 2,
              {{from, -1 / h}, {to, 1 / h}, {from + slope, -0.5}, {to + slope, -0.5}});
  };
  for (const int k : {0, 2}) addEdge(corners[k], corners[k + 1], 1, hx);
  for (const int k : {0, 1}) addEdge(corners[k], corners[k + 2], 2, hy);
}

}  // namespace

void addSquare(Sparse& matrix, double weight, const Combination& combination) {
  for (const auto& [i, u] : combination) {
    for (const auto& [j, v] : combination) {
      if (i == j) matrix.add(i, i, weight * u * v);
      if (i < j) matrix.couple(i, j, weight * u * v);
    }
  }
}

Structure::Structure(int nodes, int unknownsPerNode, std::string text)
    : stiffness{nodes * unknownsPerNode},
      mass(stiffness),
      geometric(stiffness),
      perNode(unknownsPerNode),
      description(std::move(text)) {}

Structure randomRod(Dice& dice, Masses masses) {
  const int elements = 6 + dice.below(150);
  Structure rod(elements + 1, 1, format("rod, %s", nameOf(masses)));
  const std::vector<double> lengths = randomMesh(dice, elements, rod.description);
  const Section section = squareBar(dice.decades(-3, -1));
  for (int e = 0; e < elements; ++e) addStretching(rod, {{e, 1}}, {{e + 1, 1}}, lengths[e], section, masses);
  rod.held = {0};
  if (dice.below(2) == 0) rod.held.push_back(elements);
  return rod;
}

Structure randomBeam(Dice& dice, Masses masses, int mostElements) {
  const int elements = 4 + dice.below(mostElements - 3);
  Structure beam(elements + 1, 2, format("beam, %s", nameOf(masses)));
  const std::vector<double> lengths = randomMesh(dice, elements, beam.description);
  const Section bar = squareBar(dice.decades(-3, -1)), tail = cableOr(dice, bar, beam.description);
  for (int e = 0; e < elements; ++e)
    addBending(beam, straightElement(e), lengths[e], 4 * e < 3 * elements ? bar : tail, masses);
  const int last = 2 * elements;
  beam.held = std::array<std::vector<int>, 3>{{{0, 1}, {0, last}, {0, 1, last, last + 1}}}[dice.below(3)];
  return beam;
}

Structure randomFrame(Dice& dice, Masses masses) {
  const int storeys = 2 + dice.below(9);
  Structure frame(2 * storeys + 2, 3, format("frame, %s", nameOf(masses)));
  const double width = dice.uniform(2, 8), height = dice.uniform(2, 4), lean = dice.below(2) * 0.1;
  const Section column = squareBar(dice.decades(-2, -0.5)), brace = cableOr(dice, column, frame.description);
  Section girder = column;
  girder.compression = 0;
  if (dice.below(3) == 0) {
    const double ratio = dice.decades(3, 9);
    girder.axial *= ratio;
    girder.bending *= ratio;
    frame.description += format(", girders %.0e times as stiff", ratio);
  }
  const auto addMember = [&](int from, int to, double dx, double dy, const Section& section) {
    const double h = std::hypot(dx, dy), c = dx / h, s = dy / h;
    const int i = 3 * from, j = 3 * to;
    addStretching(frame, {{i, c}, {i + 1, s}}, {{j, c}, {j + 1, s}}, h, section, masses);
    const BeamUnknowns ends{Combination{{i, -s}, {i + 1, c}}, Combination{{i + 2, 1}},
                            Combination{{j, -s}, {j + 1, c}}, Combination{{j + 2, 1}}};
    addBending(frame, ends, h, section, masses);
  };
  for (int left = 0; left < 2 * storeys; left += 2) {
    for (const int foot : {left, left + 1}) addMember(foot, foot + 2, lean, height, column);
    addMember(left + 2, left + 3, width, 0, girder);
  }
  addMember(0, 3, width + lean, height, brace);
  frame.held = dice.below(2) == 0 ? std::vector{0, 1, 3, 4} : std::vector{0, 1, 2, 3, 4, 5};
  return frame;
}

Structure randomThinPlate(Dice& dice, Masses masses) {
  const int nx = 2 + dice.below(3), ny = 2 + dice.below(2);
  const double side = dice.decades(-2, 1), thickness = side * dice.decades(-4, -1.5);
  const double aspect = dice.below(2) == 0 ? 1 : dice.decades(-1, 1);
  const Structure x = unitStrip(nx, side, Masses::consistent),
                  y = unitStrip(ny, side * aspect, Masses::consistent);
  Structure plate((nx + 1) * (2 * ny + 2), 2, format("thin plate, %s", nameOf(masses)));
  plate.stiffness = steelModulus * std::pow(thickness, 3) / 12 *
                    (kronecker(x.stiffness, y.mass) + kronecker(x.mass, y.stiffness) +
                     2 * kronecker(x.geometric, y.geometric));
  plate.mass = steelDensity * thickness *
               kronecker(unitStrip(nx, side, masses).mass, unitStrip(ny, side * aspect, masses).mass);
  plate.geometric = kronecker(x.geometric, y.mass);
  // The second edge either clamps the first, or is the far one.
  const int edge = y.mass.size, second = dice.below(2) == 0 ? 1 : 2 * nx;
  for (int j = 0; j < edge; ++j) plate.held.insert(plate.held.end(), {j, second * edge + j});
  return plate;
}

Structure randomShearPlate(Dice& dice, Masses masses) {
  const int nx = 3 + dice.below(4), ny = 2 + dice.below(2), edge = 3 * (ny + 1);
  const double hx = dice.decades(-2, 0), hy = hx * (dice.below(2) == 0 ? 1 : dice.decades(-1, 1));
  const double slenderness = dice.decades(1, 5);
  Structure plate((nx + 1) * (ny + 1), 3,
                  format("shear plate %.0e thicknesses long, %s", slenderness, nameOf(masses)));
  for (int i = 0; i < nx; ++i) {
    for (int first = i * edge; first < i * edge + 3 * ny; first += 3)
      addShearElement(plate, {first, first + edge, first + 3, first + edge + 3}, hx, hy,
                      nx * hx / slenderness, masses);
  }
  const bool clamped = dice.below(2) == 0;
  for (int j = 0; j < edge; ++j) {
    if (clamped || j % 3 == 0) plate.held.push_back(j);
    if (!clamped && j % 3 == 0) plate.held.push_back(nx * edge + j);
  }
  return plate;
}

}  // namespace zolo::test
