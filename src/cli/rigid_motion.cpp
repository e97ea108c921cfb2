#include "cli/rigid_motion.h"

#include <algorithm>
#include <numeric>
#include <optional>
#include <set>

#include "dense/matrix.h"

namespace zolo::cli {
namespace {

using formats::Label;
using formats::Mesh;
using formats::NodeKind;
using formats::Point;
using Labels = std::vector<Label>;

/// Abaqus keeps a fixed unknown, with a stiffness of 1e36. Its mass is the support's.
constexpr double penalty = 1e30;
constexpr double printedError = 1e-7;  // of an entry with eight digits

bool isTranslation(Label label) { return label.node > 0 && 1 <= label.component && label.component <= 3; }

/// The forces in one row under three motions, and the size of their terms.
struct Force {
  Point sum;
  double size = 0;

  void add(double entry, const Point& motion, double sign = 1) {
    sum = sum + motion * (sign * entry);
    size += sign * std::abs(entry) * length(motion);
  }
  /// Terms that are themselves rounding, beside the row's largest entry, show nothing.
  [[nodiscard]] bool cancels(double largest) const {
    return size > printedError * largest && length(sum) <= printedError * size;
  }
};

class Stiffness {
 public:
  Stiffness(const formats::SparseMatrix& matrix, const Labels& labels) : matrix_(matrix), labels_(labels) {}

  [[nodiscard]] int rows() const { return matrix_.size(); }

  template <class Visit>
  void forRow(int i, Visit visit) const {
    for (std::size_t e = matrix_.starts[i]; e < static_cast<std::size_t>(matrix_.starts[i + 1]); ++e)
      visit(matrix_.columns[e], matrix_.values[matrix_.complex ? 2 * e : e]);
  }

  [[nodiscard]] double largestIn(int i) const {
    double largest = 0;
    forRow(i, [&](int /*j*/, double entry) { largest = std::max(largest, std::abs(entry)); });
    return largest;
  }

  [[nodiscard]] Force forceIn(int i, const Motions& motions) const {
    Force force;
    forRow(i, [&](int j, double entry) { force.add(entry, motions[j]); });
    return force;
  }

  [[nodiscard]] int rowsAtEase(const Motions& motions) const {
    int count = 0;
    for (int i = 0; i < rows(); ++i) count += forceIn(i, motions).cancels(largestIn(i)) ? 1 : 0;
    return count;
  }

  /// The nodes that would put more rows at ease by taking the `other` motions, each with the rows that it
  /// gains.
  [[nodiscard]] std::map<int, std::vector<int>> betterWith(const Motions& motions,
                                                           const Motions& other) const {
    std::map<int, std::vector<int>> gained;
    std::vector<int> losses(rows());  // by a node's first row
    for (int i = 0; i < rows(); ++i) {
      const Force whole = forceIn(i, motions);
      const double largest = largestIn(i);
      Force changed = whole;
      int last = -1;
      const auto judge = [&] {
        if (last < 0 || changed.cancels(largest) == whole.cancels(largest)) return;
        whole.cancels(largest) ? void(++losses[last]) : gained[labels_[last].node].push_back(i);
      };
      forRow(i, [&](int j, double entry) {
        if (motions[j] == other[j]) return;
        if (last < 0 || labels_[j].node != labels_[last].node) {
          judge();
          std::tie(changed, last) = std::pair(whole, j);
        }
        changed.add(entry, motions[j], -1);
        changed.add(entry, other[j]);
      });
      judge();
    }
    std::map<int, std::size_t> lost;
    for (int j = 0; j < rows(); ++j) lost[labels_[j].node] += losses[j];
    for (auto node = gained.begin(); node != gained.end();)
      node = node->second.size() > lost[node->first] ? std::next(node) : gained.erase(node);
    return gained;
  }

  /// Whether more rows are at ease if all from some row on stay at rest. CalculiX numbers its own unknowns
  /// last.
  [[nodiscard]] bool endsInOtherUnknowns(const Motions& motions) const {
    std::vector<int> atEase(rows() + 1);  // first as differences; by the last row that moves
    for (int i = 0; i < rows(); ++i) {
      Force force;
      bool before = false;
      forRow(i, [&, largest = largestIn(i)](int j, double entry) {
        force.add(entry, motions[j]);
        const bool now = force.cancels(largest);
        atEase[j] += (now ? 1 : 0) - (std::exchange(before, now) ? 1 : 0);
      });
    }
    std::partial_sum(atEase.begin(), atEase.end(), atEase.begin());
    return *std::max_element(atEase.begin(), atEase.end()) > atEase.back();
  }

  /// Whether one direction strains the body everywhere though another does not, as z does in a plane model.
  [[nodiscard]] bool hasFalseDirection(const Motions& motions) const {
    std::array<std::optional<bool>, 3> atEase;
    for (int i = 0; i < rows(); ++i) {
      if (!isTranslation(labels_[i])) continue;
      const int d = labels_[i].component - 1;
      const Force force = forceIn(i, motions);
      atEase[d] = atEase[d].value_or(false) || std::abs(force.sum[d]) < printedError * force.size;
    }
    const auto some = [&](bool value) {
      return std::find(atEase.begin(), atEase.end(), value) != atEase.end();
    };
    return some(true) && some(false);
  }

 private:
  const formats::SparseMatrix& matrix_;
  const Labels& labels_;
};

/// The direction of a row, in global axes. A rotation has that of its axis.
Point directionOf(Label label, const Mesh& mesh, bool local) {
  const auto own = local ? mesh.axes.find(mesh.placeOf(label.node)) : mesh.axes.end();
  return (own == mesh.axes.end() ? formats::globalAxes : own->second)[(label.component + 2) % 3];
}

Motions labelledTranslations(const Stiffness& stiffness, const Labels& labels, const Mesh& mesh, bool local) {
  Motions motions(labels.size());
  for (int i = 0; i < sizeOf(labels); ++i) {
    bool fixed = false;
    stiffness.forRow(i,
                     [&](int j, double entry) { fixed = fixed || (j == i && std::abs(entry) >= penalty); });
    if (isTranslation(labels[i]) && !fixed) motions[i] = directionOf(labels[i], mesh, local);
  }
  return motions;
}

std::vector<bool> carriesRotation(const Mesh& mesh) {
  std::vector<bool> carries(mesh.nodes.size());
  for (const formats::RigidBody& body : mesh.bodies) {
    if (body.rotation >= 0) carries[body.rotation] = true;
  }
  return carries;
}

/// About the origin. Unknowns that the deck does not have stay at rest.
Motions rotationsOf(const Labels& labels, const Mesh& mesh, bool local) {
  const std::vector<bool> turns = carriesRotation(mesh);
  Motions motions(labels.size());
  for (int i = 0; i < sizeOf(labels); ++i) {
    const int place = mesh.placeOf(labels[i].node);
    if (place < 0 || labels[i].component < 1 || labels[i].component > 6) continue;
    const Point direction = directionOf(labels[i], mesh, local);
    motions[i] = turns[place] || labels[i].component > 3 ? direction : cross(mesh.points[place], direction);
  }
  return motions;
}

/// As near to a translation as the supports of each node allow.
Motions translationsOf(const Stiffness& stiffness, const Labels& labels, const Mesh& mesh, bool local) {
  const std::vector<bool> turns = carriesRotation(mesh);
  std::vector<int> rowsAt(mesh.nodes.size());
  for (const Label label : labels) {
    if (const int place = mesh.placeOf(label.node); place >= 0 && isTranslation(label)) ++rowsAt[place];
  }
  Motions motions = labelledTranslations(stiffness, labels, mesh, local);
  for (int i = 0; i < sizeOf(labels); ++i) {
    const int place = mesh.placeOf(labels[i].node);
    motions[i] = place < 0 || turns[place]
                     ? Point()
                     : across(heldDirections(mesh, place, rowsAt[place] < 3), motions[i]);
  }
  return motions;
}

/// For each rigid body, the rows of the node outside the deck that puts the most rows around it at ease.
std::vector<NodeRows> partnersOf(const Mesh& mesh, const Labels& labels,
                                 const std::map<int, std::vector<int>>& gained) {
  std::vector<NodeRows> partners(mesh.bodies.size());
  for (int b = 0; b < sizeOf(partners) && !gained.empty(); ++b) {
    const std::set<int> own(mesh.bodies[b].places.begin(), mesh.bodies[b].places.end());
    std::set<int> around;
    for (int cell = 0; cell < sizeOf(mesh.types); ++cell) {
      const std::vector<int> places = mesh.placesOf(cell);
      if (std::none_of(places.begin(), places.end(), [&](int place) { return own.count(place) > 0; }))
        continue;
      for (const int place : places) around.insert(mesh.nodes[place]);
    }
    std::pair<std::ptrdiff_t, int> best{0, 0};
    for (const auto& [node, rows] : gained) {
      const auto near =
          std::count_if(rows.begin(), rows.end(), [&](int i) { return around.count(labels[i].node) > 0; });
      if (near > 0 && mesh.placeOf(node) < 0) best = std::max(best, {near, node});
    }
    for (int i = 0; i < sizeOf(labels) && best.first > 0; ++i) {
      if (labels[i].node == best.second) partners[b].push_back(i);
    }
  }
  return partners;
}

}  // namespace

std::vector<Point> heldDirections(const Mesh& mesh, int place, bool lacksRows) {
  const auto given = mesh.held.find(place);
  const NodeKind kind = mesh.kinds[place];
  std::vector<Point> held;
  if (given != mesh.held.end() && (lacksRows || kind >= NodeKind::thin)) held = given->second;
  const Point normal = across(held, formats::globalAxes[2]);
  if (kind == NodeKind::plane && held.size() < 3 && length(normal) > printedError)
    held.push_back(normal * (1 / length(normal)));
  return held;
}

RowMeaning meaningByLabels(const formats::SparseMatrix& matrix, const Labels& labels, bool check) {
  const Stiffness stiffness(matrix, labels);
  RowMeaning meaning{labelledTranslations(stiffness, labels, {}, false), false, {}, {}};
  if (!check) return meaning;
  std::set<std::pair<int, int>> distinct;
  for (const Label label : labels) distinct.emplace(label.node, label.component);
  const Motions& motions = meaning.translations;
  if (distinct.size() < labels.size() || stiffness.hasFalseDirection(motions) ||
      stiffness.endsInOtherUnknowns(motions) ||
      !stiffness.betterWith(motions, Motions(labels.size())).empty())
    meaning.doubt =
        "some rows are not the translations that -dofs calls them, as happens with shells, beams, C3D8I and "
        "rigid "
        "bodies. Effective masses then need the deck; add -mesh job.inp, or leave out -dofs";
  return meaning;
}

RowMeaning meaningByMesh(const formats::SparseMatrix& matrix, const Labels& labels, const Mesh& mesh,
                         bool local) {
  const Stiffness stiffness(matrix, labels);
  const auto atEase = [&](bool own) {
    return stiffness.rowsAtEase(translationsOf(stiffness, labels, mesh, own));
  };
  if (!mesh.axes.empty() && atEase(!local) > atEase(local)) local = !local;
  RowMeaning meaning{translationsOf(stiffness, labels, mesh, local), local, {}, {}};

  // Of a node without elements, only K can tell whether it moves with the body.
  Motions& motions = meaning.translations;
  Motions flipped = motions, rotations = rotationsOf(labels, mesh, local), turned = rotations;
  for (int i = 0; i < sizeOf(labels); ++i) {
    const int place = mesh.placeOf(labels[i].node);
    if (!isTranslation(labels[i]) || (place >= 0 && mesh.kinds[place] != NodeKind::loose)) continue;
    flipped[i] = length(motions[i]) == 0 ? directionOf(labels[i], mesh, local) : Point();
    if (place < 0) turned[i] = flipped[i];
  }
  const std::map<int, std::vector<int>> better = stiffness.betterWith(motions, flipped);
  for (int i = 0; i < sizeOf(labels); ++i)
    motions[i] = better.count(labels[i].node) > 0 ? flipped[i] : motions[i];
  if (mesh.bodies.empty()) return meaning;
  meaning.references = partnersOf(mesh, labels, better);
  meaning.rotations = partnersOf(mesh, labels, stiffness.betterWith(rotations, turned));
  for (int b = 0; b < sizeOf(mesh.bodies); ++b) {
    if (mesh.bodies[b].reference < 0 && meaning.references[b].empty())
      meaning.doubt =
          "the rows of a *RIGID BODY cannot be found. Effective masses then need its REF NODE in the deck";
  }
  return meaning;
}

int rowsAtEase(const formats::SparseMatrix& stiffness, const Labels& labels, const Mesh& mesh) {
  return Stiffness(stiffness, labels).rowsAtEase(rotationsOf(labels, mesh, true));
}

}  // namespace zolo::cli
