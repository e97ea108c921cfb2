// The nodes and elements of an input deck. Other keywords are passed over.
#include <algorithm>
#include <filesystem>
#include <map>
#include <set>
#include <utility>

#include "formats/model.h"
#include "formats/numbers.h"
#include "formats/origin.h"

namespace zolo::formats {
namespace {

constexpr int mostIncludes = 1000, deepestInclude = 10;
constexpr int quadraticEdge = 21;  // VTK has its middle node last

struct Shape {
  std::string_view stems;  ///< of the element types, to which variants add letters
  int cell;                ///< VTK's number
  std::size_t nodes;
};

constexpr std::array shapes{Shape{" c3d4 ", 10, 4},
                            Shape{" c3d5 ", 14, 5},
                            Shape{" c3d6 sc6 ", 13, 6},
                            Shape{" c3d8 sc8 ", 12, 8},
                            Shape{" c3d10 ", 24, 10},
                            Shape{" c3d15 ", 26, 15},
                            Shape{" c3d20 ", 25, 20},
                            Shape{" s3 stri3 m3d3 cps3 cpe3 cax3 ", 5, 3},
                            Shape{" s4 m3d4 cps4 cpe4 cax4 ", 9, 4},
                            Shape{" s6 stri65 m3d6 cps6 cpe6 cax6 ", 22, 6},
                            Shape{" s8 m3d8 cps8 cpe8 cax8 ", 23, 8},
                            Shape{" s9 m3d9 ", 28, 9},
                            Shape{" b21 b23 b31 b33 t2d2 t3d2 pipe21 pipe31 ", 3, 2},
                            Shape{" b22 b32 t2d3 t3d3 pipe22 pipe32 ", quadraticEdge, 3}};

const Shape* shapeOf(const std::string& type) {
  for (std::size_t length = 2; length <= type.size(); ++length) {
    if (length < type.size() && isDigit(type[length])) continue;
    for (const Shape& shape : shapes) {
      if (shape.stems.find(" " + type.substr(0, length) + " ") != std::string_view::npos) return &shape;
    }
  }
  return nullptr;
}

struct Keyword {
  explicit Keyword(std::string_view line) {
    Words fields;
    splitFields(line.substr(1), ',', fields);
    name = lowerCase(fields[0]);
    for (std::string_view field : fields) {
      const std::size_t equals = std::min(field.find('='), field.size());
      std::string value(fieldAt(field, equals + 1, field.size()));
      value.erase(std::remove(value.begin(), value.end(), '"'), value.end());
      parameters[lowerCase(trimmed(field.substr(0, equals)))] = value;
    }
  }

  std::string name;
  std::map<std::string, std::string> parameters;
};

class DeckReader {
 public:
  explicit DeckReader(const std::string& path) : path_(path) { readFile(path, 0); }

  Mesh finish() {
    if (nodes_.empty())
      throw FileError(path_ + ": there is no *NODE; -mesh takes an input deck of Abaqus or CalculiX");
    if (!element_.empty()) throw FileError(path_ + ": the file ends within an element; it is truncated");
    for (const auto& [node, point] : nodes_) {
      mesh_.nodes.push_back(node);
      mesh_.points.push_back(point);
    }
    for (int& corner : mesh_.corners) {
      const int node = std::exchange(corner, mesh_.placeOf(corner));
      if (corner < 0)
        throw FileError(path_ + ": an element has the node " + std::to_string(node) +
                        ", which no *NODE defines; write out any generated nodes");
    }
    for (const std::string& note : notes_) mesh_.notes.push_back(path_ + ": " + note);
    return std::move(mesh_);
  }

 private:
  enum class Block { other, nodes, elements, instance };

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
        take(Keyword(line), lines, depth);
        continue;
      }
      if (block_ == Block::other) continue;
      splitFields(line, ',', fields);
      if (fields.back().empty()) fields.pop_back();
      if (block_ == Block::nodes) takeNode(fields, numbers, lines);
      if (block_ == Block::elements) takeElement(fields, numbers);
      if (block_ == Block::instance && fields.size() > 3)
        lines.fail("this instance is rotated; " + std::string(flatten));
    }
  }

  void take(Keyword keyword, const LineInput& lines, int depth) {
    const std::string& name = keyword.name;
    if (name != "include") {
      if (!element_.empty()) lines.fail("the element before this line lacks nodes");
      const std::string type = lowerCase(keyword.parameters["type"]);
      shape_ = name == "element" ? shapeOf(type) : nullptr;
      block_ = name == "node"       ? Block::nodes
               : shape_ != nullptr  ? Block::elements
               : name == "instance" ? Block::instance
                                    : Block::other;
      if (name == "element" && shape_ == nullptr)
        note("elements of type " + quote(keyword.parameters["type"]) + " are left out");
      if (name == "instance" && ++instances_ > 1)
        lines.fail("this is a second instance; " + std::string(flatten));
      if (name == "transform" || name == "system" || name == "elgen" || name == "elcopy" ||
          keyword.parameters.count("system") > 0)
        note(quote("*" + name) + " is not applied, so the picture may be wrong there");
    }
    const std::string file = keyword.parameters["input"];
    if (file.empty() || (name != "include" && block_ == Block::other)) return;
    if (depth == deepestInclude || ++includes_ > mostIncludes)
      lines.fail("the files include each other without end");
    readFile(std::filesystem::path(path_).parent_path() / file, depth + 1);
  }

  void takeNode(const Words& fields, NumberReader& numbers, const LineInput& lines) {
    std::array<double, 3> point{};
    for (std::size_t k = 1; k < std::min(fields.size(), point.size() + 1); ++k)
      point[k - 1] = fields[k].empty() ? 0 : numbers.real(fields[k]);
    const auto [known, added] = nodes_.emplace(numbers.index(fields[0], "the node", 1), point);
    if (!added && known->second != point)
      lines.fail("this node was given before, at another place; " + std::string(flatten));
  }

  /// An element may go on in the next line. A beam may have a further node for its orientation.
  void takeElement(const Words& fields, const NumberReader& numbers) {
    for (const std::string_view field : fields)
      element_.push_back(numbers.index(field, "a node or element", 0));
    if (element_.size() <= shape_->nodes) return;
    element_.resize(shape_->nodes + 1);
    if (shape_->cell == quadraticEdge) std::swap(element_[2], element_[3]);
    mesh_.corners.insert(mesh_.corners.end(), element_.begin() + 1, element_.end());
    mesh_.ends.push_back(static_cast<int>(mesh_.corners.size()));
    mesh_.types.push_back(shape_->cell);
    element_.clear();
  }

  void note(const std::string& text) {
    constexpr std::size_t mostNotes = 20;
    if (notes_.size() < mostNotes) notes_.insert(text);
  }

  static constexpr const char* flatten = "write the deck without parts and assemblies, with each node once";

  std::string path_;
  Mesh mesh_;
  std::map<int, std::array<double, 3>> nodes_;
  std::set<std::string> notes_;
  Block block_ = Block::other;
  const Shape* shape_ = nullptr;
  std::vector<int> element_;  ///< its number, and its nodes so far
  int instances_ = 0, includes_ = 0;
};

}  // namespace

int Mesh::placeOf(int node) const {
  const auto place = std::lower_bound(nodes.begin(), nodes.end(), node);
  return place != nodes.end() && *place == node ? static_cast<int>(place - nodes.begin()) : -1;
}

Mesh readDeck(const std::string& path) { return DeckReader(path).finish(); }

}  // namespace zolo::formats
