// Graphs, mixed forms and complex pencils, and the families that hand a pencil over in another way.
#include "oracle/families.h"

#include "oracle/exact_spectrum.h"

namespace zolo::test {
namespace {

struct Graph {
  int size = 0;
  std::vector<std::pair<int, int>> edges = {};
  std::string description = "";
};

Graph grid(int length, int width) {
  Graph graph{length * width, {}, format("%d by %d grid", length, width)};
  for (int i = 0; i < graph.size; ++i) {
    if (i % width > 0) graph.edges.emplace_back(i - 1, i);
    if (i >= width) graph.edges.emplace_back(i - width, i);
  }
  return graph;
}

Graph randomGrid(Dice& dice, int longest) {
  const int length = 3 + dice.below(longest - 2);
  return grid(length, 1 + dice.below(5));
}

Graph randomGraph(Dice& dice) {
  const int kind = dice.below(4);
  if (kind == 0) return randomGrid(dice, 24);
  Graph graph{
      12 + dice.below(130), {}, std::array{"", "ring with chords", "tree with hubs", "cliques"}[kind]};
  const int clique = 3 + dice.below(5);
  if (kind == 1) graph.edges.emplace_back(0, graph.size - 1);
  for (int i = 1; i < graph.size; ++i) {
    graph.edges.emplace_back(kind == 2 ? dice.below(1 + dice.below(i)) : i - 1, i);
    if (kind == 1 && dice.below(10) == 0) graph.edges.emplace_back(dice.below(i), i);
    for (int j = i - i % clique; kind == 3 && j < i - 1; ++j) graph.edges.emplace_back(j, i);
  }
  return graph;
}

/// The weights are equal, or spread over many decades, or equal but for a few that nearly cut the graph.
Sparse randomWeights(Dice& dice, Graph& graph) {
  const int kind = dice.below(4);
  const double spread = dice.uniform(1, 9), weak = dice.decades(-14, -3);
  Sparse weights{graph.size};
  for (const auto& [i, j] : graph.edges) {
    const double weight = kind >= 2 ? dice.decades(-spread, spread) : 1;
    weights.couple(i, j, kind == 1 && dice.below(8) == 0 ? weak : weight);
  }
  if (kind == 1) graph.description += format(", weak edges of %.0e", weak);
  if (kind >= 2) graph.description += format(", weights over %.0f decades", 2 * spread);
  return weights;
}

std::vector<double> degreesOf(const Sparse& weights) {
  std::vector<double> degrees(weights.size, 0);
  for (const auto& [at, weight] : weights.entries) degrees[at.first] += std::abs(weight);
  return degrees;
}

Problem laplacianOf(Dice& dice, const Sparse& weights, const std::string& description) {
  std::vector<double> degrees = degreesOf(weights);
  const Sparse plain = diagonal(degrees) + -1 * weights;
  switch (dice.below(5)) {
    case 0: return {{plain}, "Laplacian: " + description};
    case 1: return {{plain, diagonal(degrees)}, "Laplacian and degrees: " + description};
    case 2:
      for (double& degree : degrees) degree = 1 / std::sqrt(degree);
      return {{identity(weights.size) + -1 * inUnits(weights, degrees)},
              "normalized Laplacian: " + description};
    case 3:
      return {{plain, 1.0 / 6 * (2 * diagonal(degrees) + weights)},
              "Laplacian and consistent masses: " + description};
    default:
      for (double& mass : degrees) mass = dice.decades(-6, 6);
      return {{plain, diagonal(degrees)}, "Laplacian and masses over 12 decades: " + description};
  }
}

Complex phase(double angle) {
  if (isComplex<Scalar>) return std::polar(1.0, angle);
  return std::cos(angle) < 0 ? -1 : 1;
}

Problem magneticGraph(Dice& dice) {
  Graph graph = randomGraph(dice);
  const Sparse weights = randomWeights(dice, graph);
  const double flux = dice.below(2) == 0 ? dice.uniform(0, 3) : dice.decades(-6, 0);
  // A random gauge makes every entry complex, even where the flux is small.
  std::vector<double> gauge(graph.size);
  for (double& angle : gauge) angle = dice.uniform(-3, 3);
  Sparse hopping{graph.size};
  for (const auto& [at, weight] : weights.entries) {
    const auto [i, j] = at;
    if (i < j)
      hopping.couple(i, j, weight * phase(flux * dice.uniform(-1, 1)) * phase(gauge[i]) * phase(-gauge[j]));
  }
  return laplacianOf(dice, hopping, graph.description + format(", phases up to %.0e", flux));
}

/// Pressures in the cells, and flows through the faces, which have no mass.
Problem mixedCavity(Dice& dice) {
  Graph cells = randomGrid(dice, 14);
  const bool water = dice.below(2) == 0, open = dice.below(2) == 0, firstOrder = dice.below(4) == 0;
  const double density = water ? 998 : 1.2, modulus = water ? 2.2e9 : 1.4e5, h = dice.decades(-4, 0);
  const double area = h * h, volume = area * h;
  if (open) cells.edges.emplace_back(0, -1);
  const int size = cells.size + sizeOf(cells.edges);
  Model model{{size}, Sparse{size}};
  for (int cell = 0; cell < cells.size; ++cell) model.b->add(cell, cell, volume / modulus);
  int face = cells.size;
  for (const auto& [from, to] : cells.edges) {
    model.a.couple(face, from, area);
    if (to >= 0) model.a.couple(face, to, -area);
    const double inertia = density * volume * dice.uniform(0.8, 1.2);
    firstOrder ? model.b->add(face, face, inertia) : model.a.add(face, face, -inertia);
    ++face;
  }
  return {model, format("%s cavity of %s, %s order, cells of %.0e m: ", open ? "open" : "closed",
                        water ? "water" : "air", firstOrder ? "first" : "second", h) +
                     cells.description};
}

/// A simply supported beam in its deflections and bending moments.
Problem mixedBeam(Dice& dice) {
  const int nodes = 5 + dice.below(90);
  const double h = dice.decades(-1, 1.5) / nodes, rigidity = dice.decades(0, 8), mass = dice.decades(-1, 3);
  const bool rigidPart = dice.below(3) == 0;
  Model model{{2 * nodes}, Sparse{2 * nodes}};
  for (int node = 0; node < nodes; ++node) {
    const int deflection = 2 * node, moment = deflection + 1;
    model.b->add(deflection, deflection, mass * h);
    if (!rigidPart || node < nodes - 3) model.a.add(moment, moment, -h / rigidity);
    model.a.couple(moment, deflection, 2 / h);
    if (node > 0) model.a.couple(moment, deflection - 2, -1 / h);
    if (node < nodes - 1) model.a.couple(moment, deflection + 2, -1 / h);
  }
  return sometimesInMixedUnits(dice, {model, rigidPart ? "mixed beam with a rigid part" : "mixed beam"}, 2);
}

std::vector<Column> someEigenvectors(Dice& dice, Problem& problem) {
  ExactSpectrum spectrum(problem);
  if (!spectrum.isDefinite()) return {};
  const int count = std::min(1 + dice.below(4), spectrum.size() / 3), stride = 1 + dice.below(2);
  std::vector<Column> vectors;
  vectors.reserve(count);
  for (int k = 0; k < count; ++k) vectors.push_back(spectrum[k * stride].vector);
  problem.description += format(", %d eigenvectors deflated", count);
  return vectors;
}

std::vector<Column> someConstraints(Dice& dice, Problem& problem) {
  const int size = problem.model.a.size, count = 1 + dice.below(3);
  const bool local = dice.below(2) == 0;
  std::vector<Column> vectors(count, Column(size, 0));
  for (const auto& [at, mass] : problem.model.b.value_or(identity(size)).entries) {
    if (at.first != at.second || mass == 0.0) continue;
    for (Column& vector : vectors) {
      if (!local || dice.below(8) == 0)
        vector[at.first] = phase(dice.uniform(-3, 3)) / std::sqrt(mass.real());
    }
  }
  problem.description += format(", %d %s constraints", count, local ? "sparse" : "dense");
  return vectors;
}

}  // namespace

Problem weightedGraph(Dice& dice) {
  Graph graph = randomGraph(dice);
  Sparse weights = randomWeights(dice, graph);
  if (graph.size < 60 && dice.below(3) == 0) {
    weights = blockDiagonal(weights, weights);
    graph.description += ", twice";
  }
  return laplacianOf(dice, weights, graph.description);
}

Problem mixedForm(Dice& dice) { return dice.below(3) == 0 ? mixedBeam(dice) : mixedCavity(dice); }

Problem complexPencil(Dice& dice) { return dice.below(3) == 0 ? spinningShaft(dice) : magneticGraph(dice); }

Problem deflatedPencil(Dice& dice) {
  const std::array<Family, 4> families{definiteStructure, vibratingPlate, weightedGraph, magneticGraph};
  Problem problem = families[dice.below(sizeOf(families))](dice);
  problem.deflation = dice.below(2) == 0 ? someEigenvectors(dice, problem) : someConstraints(dice, problem);
  return problem;
}

Problem shellPencil(Dice& dice) {
  const std::array<Family, 4> families{definiteStructure, definiteStructure, weightedGraph, magneticGraph};
  const Family family = families[dice.below(sizeOf(families))];
  Problem problem = family(dice);
  while (!problem.model.b) problem = family(dice);
  const int kind = dice.below(3);
  problem.shellA = kind != 1;
  problem.shellB = kind != 0;
  problem.description += std::array{", A a shell", ", B a shell", ", both shells"}[kind];
  return problem;
}

}  // namespace zolo::test
