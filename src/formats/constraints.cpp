// What the cards of a deck mean for the motion of its nodes.
#include <algorithm>
#include <set>
#include <utility>

#include "formats/deck.h"
#include "formats/numbers.h"

namespace zolo::formats {
namespace {

using DataLine = std::vector<std::string>;

/// 0 for a field that is missing or empty.
double realAt(const DataLine& fields, std::size_t k) {
  return k < fields.size() ? parseReal(fields[k]).value_or(0) : 0;
}
int wholeAt(const DataLine& fields, std::size_t k) {
  return static_cast<int>(std::fmin(std::fmax(realAt(fields, k), 0), largestIndex));
}

Point unit(const Point& x) { return x * (1 / length(x)); }

/// As the manuals define them, from the two points a and b of the card.
Axes axesAt(const Point& point, const Point& a, const Point& b, const std::string& type) {
  if (type != "c" && type != "s") return {unit(a), unit(cross(cross(a, b), a)), unit(cross(a, b))};
  const Point axis = unit(b - a);
  Point outward = across(std::array{axis}, point - a);
  if (length(outward) == 0) outward = cross(axis, globalAxes[std::abs(axis[0]) < 0.5 ? 0 : 1]);
  const Point around = unit(cross(axis, outward)),
              radial = unit(type == "c" || point == a ? outward : point - a);
  return {radial, around, cross(radial, around)};
}

class Constraints {
 public:
  explicit Constraints(Deck& deck) : deck_(deck), mesh_(deck.mesh) {
    // A card may use a set, a surface or axes that the deck gives later.
    forCards("nset", &Constraints::addSet);
    forCards("elset", &Constraints::addSet);
    forCards("surface", &Constraints::addSurface);
    forCards("transform", &Constraints::addAxes);
    addSupports();
    forCards("equation", &Constraints::addEquations);
    forCards("mpc", &Constraints::addLinks);
    forCards("tie", &Constraints::addTies);
    forCards("rigidbody", &Constraints::addBody);
    forCards("kinematiccoupling", &Constraints::addBody);
    for (std::size_t k = 1; k < deck.cards.size(); ++k) {
      if (deck.cards[k].name == "kinematic" && deck.cards[k - 1].name == "coupling")
        addBody(deck.cards[k - 1]);
    }
  }

 private:
  struct Surface {
    std::vector<int> places;
    std::vector<Face> faces;
  };

  void forCards(std::string_view name, void (Constraints::*add)(const Card&)) {
    for (const Card& card : deck_.cards) {
      if (card.name == name) (this->*add)(card);
    }
  }

  /// The key of a name or a number, which may follow the name of the instance.
  [[nodiscard]] std::string keyOf(const Card& card, const std::string& reference) const {
    const std::string key = card.keyOf(reference), prefix = deck_.instance.value_or("") + ".";
    if (key.compare(0, prefix.size(), prefix) == 0) return key.substr(prefix.size() - 1);
    return card.has("instance") ? "." + key : key;
  }

  /// Of a set, or a single number.
  [[nodiscard]] std::vector<int> membersOf(const Card& card, const std::string& reference,
                                           bool ofNodes = true) const {
    const std::string key = keyOf(card, reference);
    const Sets& sets = ofNodes ? deck_.nodeSets : deck_.cellSets;
    if (const auto set = sets.find(key); set != sets.end()) return set->second;
    const bool inPart = key.substr(0, 1) == ".";
    const Numbered& all = numberedIn(inPart, ofNodes);
    const auto one = all.find(wholeAt({key.substr(inPart ? 1 : 0)}, 0));
    return one == all.end() ? std::vector<int>() : std::vector{one->second};
  }

  [[nodiscard]] const Numbered& numberedIn(bool inPart, bool ofNodes) const {
    return !ofNodes ? deck_.cells : inPart || !deck_.instance ? deck_.partNodes : deck_.assemblyNodes;
  }

  [[nodiscard]] int placeNamed(const Card& card, const std::string& reference) const {
    const std::vector<int> members = membersOf(card, reference);
    return members.size() == 1 ? members[0] : -1;
  }

  [[nodiscard]] std::vector<int> placesOfCells(const Card& card) const {
    std::vector<int> places;
    for (const int cell : membersOf(card, card["elset"], false)) {
      for (const int place : mesh_.placesOf(cell)) places.push_back(place);
    }
    return places;
  }

  [[nodiscard]] Point directionAt(int place, int component) const {
    const auto own = mesh_.axes.find(place);
    return (own == mesh_.axes.end() ? globalAxes : own->second)[component - 1];
  }

  void addSet(const Card& card) {
    const bool ofNodes = card.name == "nset";
    const Numbered& all = numberedIn(card.inPart || card.has("instance"), ofNodes);
    std::set<int> members;
    for (const DataLine& line : card.lines) {
      if (card.has("generate")) {
        const int first = wholeAt(line, 0), step = std::max(wholeAt(line, 2), 1), last = wholeAt(line, 1);
        for (auto one = all.lower_bound(first); one != all.end() && one->first <= last; ++one) {
          if ((one->first - first) % step == 0) members.insert(one->second);
        }
        continue;
      }
      for (const std::string& field : line) {
        for (const int member : membersOf(card, field, ofNodes)) members.insert(member);
      }
    }
    for (const int place : ofNodes ? placesOfCells(card) : std::vector<int>()) members.insert(place);
    std::vector<int>& set = (ofNodes ? deck_.nodeSets : deck_.cellSets)[card.keyOf(card[card.name])];
    members.insert(set.begin(), set.end());
    set.assign(members.begin(), members.end());
  }

  void addSurface(const Card& card) {
    Surface& surface = surfaces_[card.keyOf(card["name"])];
    const bool ofNodes = card["type"] == "node";
    std::set<int> places(surface.places.begin(), surface.places.end());
    for (const DataLine& line : card.lines) {
      for (const int member : membersOf(card, line[0], ofNodes)) {
        const Face face = ofNodes ? Face{member} : faceOf(mesh_, member, line.size() > 1 ? line[1] : "");
        places.insert(face.begin(), face.end());
        if (!ofNodes && !face.empty()) surface.faces.push_back(face);
      }
    }
    surface.places.assign(places.begin(), places.end());
  }

  void addAxes(const Card& card) {
    if (card.lines.empty()) return;
    const DataLine& line = card.lines[0];
    const Point a(realAt(line, 0), realAt(line, 1), realAt(line, 2)),
        b(realAt(line, 3), realAt(line, 4), realAt(line, 5));
    for (const int place : membersOf(card, card["nset"]))
      mesh_.axes[place] = axesAt(mesh_.points[place], a, b, card["type"]);
  }

  /// The first card of a step may remove those of the steps before.
  void addSupports() {
    bool first = true;
    for (const Card& card : deck_.cards) {
      first = first || card.name == "step";
      if (card.name != "boundary") continue;
      if (std::exchange(first, false) && card["op"] == "new") mesh_.held.clear();
      addSupport(card);
    }
  }

  void addSupport(const Card& card) {
    for (const DataLine& line : card.lines) {
      for (const int place : membersOf(card, line[0])) {
        for (int component = 1; component <= 3; ++component) {
          if (!holds(line, component)) continue;
          std::vector<Point>& held = mesh_.held[place];
          const Point direction = directionAt(place, component);
          if (held.size() < 3 && std::find(held.begin(), held.end(), direction) == held.end())
            held.push_back(direction);
        }
      }
    }
  }

  /// Abaqus has names for the usual supports.
  static bool holds(const DataLine& line, int component) {
    const std::string kind = line.size() > 1 ? line[1] : "";
    const bool named = kind.substr(0, 1) == std::string(1, "xyz"[component - 1]);
    if (isAmong(kind, " xsymm ysymm zsymm ")) return named;
    if (isAmong(kind, " xasymm yasymm zasymm ")) return !named;
    const int first = wholeAt(line, 1);
    return isAmong(kind, " encastre pinned ") ||
           (0 < first && first <= component && component <= std::max(first, wholeAt(line, 2)));
  }

  /// A line with the number of terms, then the terms as node, direction and weight. Sets stand for one
  /// equation for each member.
  void addEquations(const Card& card) {
    std::vector<DataLine> groups;
    for (const DataLine& line : card.lines) {
      if (line.size() == 1) groups.emplace_back();
      if (line.size() > 1 && !groups.empty())
        groups.back().insert(groups.back().end(), line.begin(), line.end());
    }
    for (const DataLine& fields : groups) {
      if (fields.size() < 3 || wholeAt(fields, 1) < 1 || wholeAt(fields, 1) > 3) continue;
      std::vector<Equation> equations(membersOf(card, fields[0]).size());
      for (std::size_t at = 0; at + 2 < fields.size(); at += 3) {
        const std::vector<int> places = membersOf(card, fields[at]);
        const int component = wholeAt(fields, at + 1);
        // The members of two sets are matched in an order that the sets no longer have.
        const bool known = 1 <= component && component <= 3 && (at == 0 || places.size() == 1);
        for (std::size_t k = 0; k < equations.size(); ++k) {
          const int place = known ? places[at == 0 ? k : 0] : -1;
          equations[k].push_back({place, directionAt(place, known ? component : 1) * realAt(fields, at + 2)});
        }
      }
      mesh_.equations.insert(mesh_.equations.end(), equations.begin(), equations.end());
    }
  }

  /// The two kinds of *MPC under which a node moves with another.
  void addLinks(const Card& card) {
    for (const DataLine& line : card.lines) {
      if (line.size() != 3 || !isAmong(line[0], " pin tie ")) continue;
      const int follower = placeNamed(card, line[1]), leader = placeNamed(card, line[2]);
      for (const Point& axis : globalAxes) {
        if (follower >= 0) mesh_.ties.push_back({{follower, axis}, {leader, axis * -1}});
      }
    }
  }

  void addTies(const Card& card) {
    if (card.has("cyclicsymmetry") || card.has("multistage")) return;
    for (const DataLine& line : card.lines) {
      if (line.size() < 2) continue;
      const std::vector<Equation> ties =
          tieTo(mesh_.points, surfaces_[keyOf(card, line[0])].places, surfaces_[keyOf(card, line[1])].faces);
      mesh_.ties.insert(mesh_.ties.end(), ties.begin(), ties.end());
    }
  }

  void addBody(const Card& card) {
    RigidBody body{surfaces_[keyOf(card, card["surface"])].places, placeNamed(card, card["refnode"]),
                   placeNamed(card, card["rotnode"])};
    DataLine sets{card["nset"], card["pinnset"], card["tienset"]};
    for (const DataLine& line : card.lines) sets.push_back(line[0]);
    for (const std::string& name : sets) {
      for (const int place : membersOf(card, name)) body.places.push_back(place);
    }
    for (const int place : placesOfCells(card)) body.places.push_back(place);
    mesh_.bodies.push_back(std::move(body));
  }

  Deck& deck_;
  Mesh& mesh_;
  std::map<std::string, Surface> surfaces_;
};

}  // namespace

bool constrains(const std::string& name) {
  return isAmong(
      name,
      " nset elset surface transform boundary equation mpc tie rigidbody kinematiccoupling coupling "
      "kinematic step ");
}

void addConstraints(Deck& deck) { (void)Constraints(deck); }

}  // namespace zolo::formats
