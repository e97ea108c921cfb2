// An input deck once it is read: its mesh, and the cards that constrain it.
#pragma once

#include <optional>

#include "formats/model.h"

namespace zolo::formats {

/// A keyword line and its data. Names and fields are in lower case.
struct Card {
  std::string name;
  std::map<std::string, std::string> parameters;  ///< as they are written
  bool inPart = false;
  std::vector<std::vector<std::string>> lines = {};

  [[nodiscard]] bool has(const std::string& parameter) const { return parameters.count(parameter) > 0; }
  /// In lower case; empty if it is not given.
  [[nodiscard]] std::string operator[](const std::string& parameter) const;
  /// The name under which a set or surface is kept. Those of a part start with a point.
  [[nodiscard]] std::string keyOf(const std::string& reference) const;
};

/// By number, the places of some nodes or the indices of some cells.
using Numbered = std::map<int, int>;
using Sets = std::map<std::string, std::vector<int>>;

struct Deck {
  Mesh mesh;
  Numbered partNodes, assemblyNodes, cells;  ///< a deck without an instance has only nodes of a part
  Sets nodeSets, cellSets;                   ///< those that *NODE and *ELEMENT name
  std::optional<std::string> instance;       ///< its name
  std::vector<Card> cards;                   ///< up to the step that makes the matrices
};

/// Whether addConstraints reads the card with this name.
bool constrains(const std::string& name);

/// Gives the mesh its supports, axes, equations, ties and rigid bodies. What it cannot understand is left
/// out, so that those nodes get no value.
void addConstraints(Deck& deck);

/// The places of a face: three or four corners, then any nodes in the middle of its sides.
using Face = std::vector<int>;

/// For a name such as s2 or spos; empty if the cell has no such face.
Face faceOf(const Mesh& mesh, int cell, const std::string& name);

/// Each of these places moves with the nearest point of the faces.
std::vector<Equation> tieTo(const std::vector<Point>& points, const std::vector<int>& places,
                            std::vector<Face> faces);

}  // namespace zolo::formats
