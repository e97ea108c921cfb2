#include "cli/shapes.h"

#include <algorithm>

#include "dense/matrix.h"

namespace zolo::cli {
namespace {

using formats::globalAxes;
using formats::Point;

int largestComponent(const Point& x) {
  return static_cast<int>(
      std::max_element(x.begin(), x.end(), [](double a, double b) { return std::abs(a) < std::abs(b); }) -
      x.begin());
}

}  // namespace

/// Takes what the rows give, and then solves each constraint that has one unknown left.
class Shapes::Derivation {
 public:
  Derivation(Shapes& shapes, const formats::Mesh& mesh, const std::vector<formats::Label>& labels,
             const RowMeaning& meaning)
      : shapes_(shapes),
        mesh_(mesh),
        labels_(labels),
        motions_(shapes.motions_),
        means_(2 * motions_),
        known_(motions_) {
    for (int i = 0; i < sizeOf(labels); ++i) {
      const auto [node, component] = labels[i];
      const int place = mesh.placeOf(node);
      if (place >= 0 && 1 <= component && component <= 6)
        means_[(component > 3 ? motions_ : 0) + 3 * place + (component - 1) % 3].emplace_back(motions_ + i,
                                                                                              1);
    }
    // CalculiX expands a node of a shell or a beam into several, which keep its label. Their mean is its
    // motion, unless a constraint on that mean has eliminated one of them.
    for (Sum& mean : means_) {
      for (auto& [row, weight] : mean) weight /= sizeOf(mean);
    }
    for (const formats::Equation& equation : mesh.equations)
      dropIfExpanded(equation[0].place, equation[0].weights);
    for (int place = 0; place < sizeOf(mesh.nodes); ++place) takeNode(place, meaning.local);
    for (const std::vector<formats::Equation>* equations : {&mesh.equations, &mesh.ties}) {
      for (const formats::Equation& equation : *equations) add(equation);
    }
    for (int b = 0; b < sizeOf(mesh.bodies); ++b)
      addBody(mesh.bodies[b], meaning.references[b], meaning.rotations[b]);
    solve();
  }

  [[nodiscard]] bool knows(int place) const {
    return known_[3 * place] && known_[3 * place + 1] && known_[3 * place + 2];
  }

 private:
  struct Constraint {
    int place;  ///< whose motion it may give
    Sum terms;  ///< they sum to zero
  };

  static void addTo(Sum& sum, const Sum& terms, double factor) {
    constexpr double negligible = 1e-12;  // of a unit direction, as the rounding of its coordinates leaves
    for (const auto& [value, weight] : terms) {
      if (std::abs(factor) > negligible) sum.emplace_back(value, factor * weight);
    }
  }

  void give(int motion, Sum sum) {
    known_[motion] = true;
    shapes_.steps_.emplace_back(motion, std::move(sum));
  }

  void dropIfExpanded(int place, const Point& direction) {
    if (mesh_.kinds[place] >= formats::NodeKind::thin)
      means_[3 * place + largestComponent(direction)].clear();
  }

  void takeNode(int place, bool local) {
    const Sum* const rows = &means_[3 * place];
    const auto missing = static_cast<int>(std::count(rows, rows + 3, Sum()));
    const std::vector<Point> held = heldDirections(mesh_, place, missing > 0);
    if (local && mesh_.axes.count(place) > 0) {
      for (int d = 0; d < 3 && missing <= sizeOf(held); ++d) {
        Sum sum;
        for (int k = 0; k < 3; ++k) addTo(sum, rows[k], mesh_.axes.at(place)[k][d]);
        give(3 * place + d, sum);
      }
      return;
    }
    // With two directions held, the node moves along a line, and its largest component gives the others.
    const Point line = held.size() == 2 ? cross(held[0], held[1]) : Point();
    for (const Point& axis : globalAxes) {
      const bool follows = held.size() == 3 || (held.size() == 2 && axis[largestComponent(line)] == 0);
      if (follows) dropIfExpanded(place, axis);
      if (held.size() > 1) add({{place, held.size() == 3 ? axis : cross(line, axis)}});
    }
    if (held.size() == 1) dropIfExpanded(place, held[0]);
    if (held.size() == 1) add({{place, held[0]}});
    for (int d = 0; d < 3; ++d) {
      if (!rows[d].empty()) give(3 * place + d, rows[d]);
    }
  }

  void add(const formats::Equation& equation) {
    const double unit = length(equation[0].weights);
    Constraint constraint{equation[0].place, {}};
    for (const auto& [place, weights] : equation) {
      if (place < 0 || !(unit > 0)) return;
      for (int d = 0; d < 3; ++d) addTo(constraint.terms, {{3 * place + d, 1}}, weights[d] / unit);
    }
    constraints_.push_back(std::move(constraint));
  }

  /// The three components of a node of the deck, or else those in these rows. A row that is missing is held.
  [[nodiscard]] std::array<Sum, 3> componentsOf(int place, const NodeRows& rows) const {
    std::array<Sum, 3> components;
    for (int d = 0; d < 3 && place >= 0; ++d) components[d] = {{3 * place + d, 1}};
    for (const int i : place < 0 ? rows : NodeRows())
      components[(labels_[i].component + 2) % 3] = {{motions_ + i, 1}};
    return components;
  }

  /// Each node moves by the translation of the reference, and by the rotation about it. CalculiX puts a
  /// reference of its own at the origin.
  void addBody(const formats::RigidBody& body, const NodeRows& reference, const NodeRows& rotation) {
    const std::array<Sum, 3> moves = componentsOf(body.reference, reference);
    std::array<Sum, 3> turns = componentsOf(body.rotation, rotation);
    if (body.rotation < 0 && rotation.empty() && body.reference >= 0)
      std::copy_n(&means_[motions_ + 3 * body.reference], 3, turns.begin());  // as Abaqus has them
    if (moves == std::array<Sum, 3>() || turns == std::array<Sum, 3>()) return;
    const Point origin = body.reference < 0 ? Point() : mesh_.points[body.reference];
    for (const int place : body.places) {
      for (int d = 0; d < 3 && place != body.reference; ++d) {
        Constraint& constraint = constraints_.emplace_back(Constraint{place, {{3 * place + d, -1}}});
        addTo(constraint.terms, moves[d], 1);
        const Point lever = cross(mesh_.points[place] - origin, globalAxes[d]);
        for (int k = 0; k < 3; ++k) {
          for (const auto& [value, weight] : turns[k])
            constraint.terms.emplace_back(value, weight * lever[k]);
        }
      }
    }
  }

  [[nodiscard]] bool isOpen(int value) const { return value < motions_ && !known_[value]; }

  void solve() {
    std::vector<std::vector<int>> waiting(motions_);
    std::vector<int> open(constraints_.size()), ready;
    for (int c = 0; c < sizeOf(constraints_); ++c) {
      for (const auto& [value, weight] : constraints_[c].terms) {
        if (isOpen(value)) waiting[value].push_back(c);
        open[c] += isOpen(value) ? 1 : 0;
      }
      if (open[c] == 1) ready.push_back(c);
    }
    for (std::size_t next = 0; next < ready.size(); ++next) {
      auto& [place, terms] = constraints_[ready[next]];
      const auto last =
          std::find_if(terms.begin(), terms.end(), [&](const auto& term) { return isOpen(term.first); });
      if (last == terms.end() || last->first / 3 != place) continue;
      const auto [motion, own] = *last;
      terms.erase(last);
      for (auto& [value, weight] : terms) weight /= -own;
      give(motion, terms);
      for (const int c : waiting[motion]) {
        if (--open[c] == 1) ready.push_back(c);
      }
    }
  }

  Shapes& shapes_;
  const formats::Mesh& mesh_;
  const std::vector<formats::Label>& labels_;
  const int motions_;
  std::vector<Sum> means_;  ///< of the rows of each translation, and then of each rotation
  std::vector<bool> known_;
  std::vector<Constraint> constraints_;
};

Shapes::Shapes(const formats::Mesh& mesh, const std::vector<formats::Label>& labels,
               const RowMeaning& meaning)
    : motions_(3 * sizeOf(mesh.nodes)) {
  const Derivation derivation(*this, mesh, labels, meaning);
  for (int place = 0; place < sizeOf(mesh.nodes); ++place)
    nodesWithoutValue_ += mesh.kinds[place] != formats::NodeKind::loose && !derivation.knows(place) ? 1 : 0;
}

std::vector<float> Shapes::of(const std::vector<double>& vector) const {
  std::vector<double> values(motions_, NAN);
  values.insert(values.end(), vector.begin(), vector.end());
  for (const auto& [motion, sum] : steps_) {
    values[motion] = 0;
    for (const auto& [value, weight] : sum) values[motion] += weight * values[value];
  }
  return {values.begin(), values.begin() + motions_};
}

}  // namespace zolo::cli
