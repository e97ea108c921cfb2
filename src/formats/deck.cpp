// Reads the lines of an input deck: its nodes and elements, and the cards that constrain them.
#include "formats/deck.h"

#include <algorithm>
#include <filesystem>
#include <map>
#include <set>
#include <utility>

#include "formats/numbers.h"
#include "formats/origin.h"

namespace zolo::formats {
namespace {

constexpr int mostIncludes = 1000, deepestInclude = 10;

struct Shape {
  std::string_view stems;  ///< of the element types, to which variants add letters
  Cell cell;
  std::size_t nodes;
  NodeKind kind = NodeKind::solid;
};

constexpr std::array shapes{Shape{" c3d4 ", tetrahedron, 4},
                            Shape{" c3d5 ", pyramid, 5},
                            Shape{" c3d6 sc6 ", wedge, 6},
                            Shape{" c3d8 sc8 ", brick, 8},
                            Shape{" c3d10 ", quadraticTetrahedron, 10},
                            Shape{" c3d15 ", quadraticWedge, 15},
                            Shape{" c3d20 ", quadraticBrick, 20},
                            Shape{" s3 stri3 m3d3 ", triangle, 3, NodeKind::thin},
                            Shape{" s4 m3d4 ", quadrangle, 4, NodeKind::thin},
                            Shape{" s6 stri65 m3d6 ", quadraticTriangle, 6, NodeKind::thin},
                            Shape{" s8 m3d8 ", quadraticQuadrangle, 8, NodeKind::thin},
                            Shape{" s9 m3d9 ", biquadraticQuadrangle, 9, NodeKind::thin},
                            Shape{" b31 b33 t3d2 pipe31 ", edge, 2, NodeKind::thin},
                            Shape{" b32 t3d3 pipe32 ", quadraticEdge, 3, NodeKind::thin},
                            Shape{" cps3 cpe3 cax3 ", triangle, 3, NodeKind::plane},
                            Shape{" cps4 cpe4 cax4 ", quadrangle, 4, NodeKind::plane},
                            Shape{" cps6 cpe6 cax6 ", quadraticTriangle, 6, NodeKind::plane},
                            Shape{" cps8 cpe8 cax8 ", quadraticQuadrangle, 8, NodeKind::plane},
                            Shape{" b21 b23 t2d2 pipe21 ", edge, 2, NodeKind::plane},
                            Shape{" b22 t2d3 pipe22 ", quadraticEdge, 3, NodeKind::plane}};

const Shape* shapeOf(const std::string& type) {
  for (std::size_t length = 2; length <= type.size(); ++length) {
    if (length < type.size() && isDigit(type[length])) continue;
    for (const Shape& shape : shapes) {
      if (shape.stems.find(" " + type.substr(0, length) + " ") != std::string_view::npos) return &shape;
    }
  }
  return nullptr;
}

Card cardOf(std::string_view line) {
  Words fields;
  splitFields(line.substr(1), ',', fields);
  Card card{lowerCase(fields[0]), {}};
  // Blanks in a keyword do not count.
  const auto squeezed = [](std::string text) {
    text.erase(std::remove(text.begin(), text.end(), ' '), text.end());
    return text;
  };
  card.name = squeezed(card.name);
  for (std::string_view field : fields) {
    const std::size_t equals = std::min(field.find('='), field.size());
    std::string value(fieldAt(field, equals + 1, field.size()));
    value.erase(std::remove(value.begin(), value.end(), '"'), value.end());
    card.parameters[squeezed(lowerCase(field.substr(0, equals)))] = value;
  }
  return card;
}

class DeckReader {
 public:
  explicit DeckReader(const std::string& path) : path_(path) { readFile(path, 0); }

  Mesh finish(AssemblyNodes order) {
    if (nodes_.empty())
      throw FileError(path_ + ": there is no *NODE; -mesh takes an input deck of Abaqus or CalculiX");
    if (!element_.empty()) throw FileError(path_ + ": the file ends within an element; it is truncated");
    placeNodes(order);
    Mesh& mesh = deck_.mesh;
    mesh.kinds.resize(mesh.nodes.size());
    for (std::size_t k = 0; k < mesh.corners.size(); ++k) {
      const auto place = deck_.partNodes.find(mesh.corners[k]);
      if (place == deck_.partNodes.end())
        throw FileError(path_ + ": an element has the node " + std::to_string(mesh.corners[k]) +
                        ", which no *NODE defines; write out any generated nodes");
      mesh.corners[k] = place->second;
      mesh.kinds[place->second] = std::max(mesh.kinds[place->second], kinds_[k]);
    }
    for (auto& [name, members] : deck_.nodeSets) {
      for (int& node : members) node = node < 0 ? deck_.assemblyNodes[-node] : deck_.partNodes[node];
    }
    addConstraints(deck_);
    mesh.notes.insert(mesh.notes.begin(), notes_.begin(), notes_.end());
    for (std::string& note : mesh.notes) note.insert(0, path_ + ": ");
    return std::move(mesh);
  }

 private:
  enum class Block { other, nodes, elements, instance, kept };

  /// Abaqus gives new numbers where a node of the assembly has the same as one of the part.
  void placeNodes(AssemblyNodes order) {
    Mesh& mesh = deck_.mesh;
    const auto firstOfPart = nodes_.lower_bound(0);
    mesh.renumbered = std::any_of(nodes_.begin(), firstOfPart,
                                  [&](const auto& node) { return nodes_.count(-node.first) > 0; });
    const long long own = std::distance(nodes_.begin(), firstOfPart), last = nodes_.rbegin()->first;
    std::map<long long, int> keys;
    for (auto [node, rank] = std::pair(nodes_.begin(), own); node != nodes_.end(); ++node, --rank) {
      const int key = node->first;
      const long long number = !mesh.renumbered                ? std::abs(key)
                               : order == AssemblyNodes::first ? (key < 0 ? rank : key + own)
                                                               : (key < 0 ? last + rank : key);
      keys[number] = key;
    }
    for (const auto& [number, key] : keys) {
      (key < 0 ? deck_.assemblyNodes : deck_.partNodes)[std::abs(key)] = static_cast<int>(mesh.nodes.size());
      mesh.nodes.push_back(static_cast<int>(std::min<long long>(number, largestIndex)));
      mesh.points.push_back(key < 0 ? nodes_[key] : nodes_[key] + translation_);
    }
  }

  void readFile(const std::string& path, int depth) {
    ByteInput bytes = openBytes(path);
    LineInput lines(bytes);
    NumberReader numbers(lines);
    Words fields;
    for (std::string line, more; lines.read(line);) {
      line = trimmed(line);
      if (line.substr(0, 2) == "**") continue;
      if (line[0] == '*') {
        while (line.back() == ',' && lines.peek().find('=') != std::string::npos &&
               trimmed(lines.peek())[0] != '*' && lines.read(more))
          line += trimmed(more);
        take(cardOf(line), lines, depth);
        continue;
      }
      if (block_ == Block::other) continue;
      if (block_ == Block::kept) line = lowerCase(line);
      splitFields(line, ',', fields);
      if (fields.back().empty()) fields.pop_back();
      if (block_ == Block::nodes) takeNode(fields, numbers, lines);
      if (block_ == Block::elements) takeElement(fields, numbers);
      if (block_ == Block::kept) deck_.cards.back().lines.emplace_back(fields.begin(), fields.end());
      if (block_ == Block::instance && fields.size() > 3)
        lines.fail("this instance is rotated; " + std::string(flatten));
      if (block_ == Block::instance) translation_ = pointOf(fields, 0, numbers);
    }
  }

  void take(Card card, const LineInput& lines, int depth) {
    const std::string file = card.has("input") ? card.parameters["input"] : "";
    const bool includes = card.name == "include";
    if (!includes) startBlock(std::move(card), lines);
    if (file.empty() || (!includes && block_ == Block::other)) return;
    if (depth == deepestInclude || ++includes_ > mostIncludes)
      lines.fail("the files include each other without end");
    readFile(std::filesystem::path(path_).parent_path() / file, depth + 1);
  }

  void startBlock(Card card, const LineInput& lines) {
    const std::string name = card.name;
    if (!element_.empty()) lines.fail("the element before this line lacks nodes");
    if (name == "instance" && std::exchange(deck_.instance, card["name"]))
      lines.fail("this is a second instance; " + std::string(flatten));
    card.inPart = inPart_ =
        isAmong(name, " part instance ") || (inPart_ && !isAmong(name, " endpart endinstance "));
    inAssembly_ = name == "assembly" || (inAssembly_ && name != "endassembly");
    inLastStep_ = inLastStep_ || name == "matrixgenerate" || card["solver"] == "matrixstorage";
    ended_ = ended_ || (inLastStep_ && name == "endstep");
    shape_ = name == "element" ? shapeOf(card["type"]) : nullptr;
    const std::string set = card[name == "node" ? "nset" : "elset"];
    set_ = set.empty() ? "" : card.keyOf(set);
    block_ = name == "node"                ? Block::nodes
             : shape_ != nullptr           ? Block::elements
             : name == "instance"          ? Block::instance
             : constrains(name) && !ended_ ? Block::kept
                                           : Block::other;
    if (name == "element" && shape_ == nullptr)
      note("elements of type " + quote(card.parameters["type"]) + " are left out");
    if (name == "element" && card["type"].substr(0, 3) == "cax")
      note(
          "the model is axisymmetric, so only y is a rigid translation; CalculiX's masses are those of 2 "
          "degrees");
    if (isAmong(name, " system elgen elcopy ") ||
        (name == "node" && card.has("system") && card["system"] != "r"))
      note(quote("*" + name + (name == "node" ? ", system" : "")) +
           " is not applied, so the picture may be wrong there");
    if (block_ == Block::kept) deck_.cards.push_back(std::move(card));
  }

  static Point pointOf(const Words& fields, std::size_t first, NumberReader& numbers) {
    Point point;
    for (std::size_t k = first; k < std::min(fields.size(), first + point.size()); ++k)
      point[k - first] = fields[k].empty() ? 0 : numbers.real(fields[k]);
    return point;
  }

  void takeNode(const Words& fields, NumberReader& numbers, const LineInput& lines) {
    const Point point = pointOf(fields, 1, numbers);
    const int key = (inAssembly_ && !inPart_ ? -1 : 1) * numbers.index(fields[0], "the node", 1);
    const auto [known, added] = nodes_.emplace(key, point);
    if (!added && known->second != point)
      lines.fail("this node was given before, at another place; " + std::string(flatten));
    if (!set_.empty()) deck_.nodeSets[set_].push_back(key);
  }

  /// An element may go on in the next line. A beam may have a further node for its orientation.
  void takeElement(const Words& fields, const NumberReader& numbers) {
    for (const std::string_view field : fields)
      element_.push_back(numbers.index(field, "a node or element", 0));
    if (element_.size() <= shape_->nodes) return;
    element_.resize(shape_->nodes + 1);
    Mesh& mesh = deck_.mesh;
    const int cell = deck_.cells[element_[0]] = static_cast<int>(mesh.types.size());
    if (!set_.empty()) deck_.cellSets[set_].push_back(cell);
    mesh.corners.insert(mesh.corners.end(), element_.begin() + 1, element_.end());
    kinds_.resize(mesh.corners.size(), shape_->kind);
    mesh.ends.push_back(static_cast<int>(mesh.corners.size()));
    mesh.types.push_back(shape_->cell);
    element_.clear();
  }

  void note(const std::string& text) {
    constexpr std::size_t mostNotes = 20;
    if (notes_.size() < mostNotes) notes_.insert(text);
  }

  static constexpr const char* flatten = "write the deck without parts and assemblies, with each node once";

  std::string path_;
  Deck deck_;
  std::map<int, Point> nodes_;   ///< those of the assembly by their negative numbers
  std::vector<NodeKind> kinds_;  ///< for each corner
  Point translation_;            ///< of the instance
  std::set<std::string> notes_;
  Block block_ = Block::other;
  const Shape* shape_ = nullptr;
  std::string set_;           ///< that the nodes or elements of this block join
  std::vector<int> element_;  ///< its number, and its nodes so far
  bool inPart_ = false, inAssembly_ = false, inLastStep_ = false, ended_ = false;
  int includes_ = 0;
};

}  // namespace

std::string Card::operator[](const std::string& parameter) const {
  return has(parameter) ? lowerCase(parameters.at(parameter)) : "";
}

std::string Card::keyOf(const std::string& reference) const {
  std::string key = (inPart ? "." : "") + reference;
  key.erase(std::remove(key.begin(), key.end(), '"'), key.end());
  return key;
}

int Mesh::placeOf(int node) const {
  const auto place = std::lower_bound(nodes.begin(), nodes.end(), node);
  return place != nodes.end() && *place == node ? static_cast<int>(place - nodes.begin()) : -1;
}

Mesh readDeck(const std::string& path, AssemblyNodes order) { return DeckReader(path).finish(order); }

}  // namespace zolo::formats
