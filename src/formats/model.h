// What a finite-element job tells beside its matrices: the node of each row, the mesh and its constraints.
#pragma once

#include <array>
#include <map>

#include "formats/matrix_file.h"
#include "formats/point.h"

namespace zolo::formats {

/// One `node.direction` a line, as in CalculiX's .dof; or the two numbers as fields.
std::vector<Label> readLabels(const std::string& path);

/// VTK's numbers for the kinds of cell.
enum Cell {
  edge = 3,
  triangle = 5,
  quadrangle = 9,
  tetrahedron = 10,
  brick = 12,
  wedge = 13,
  pyramid = 14,
  quadraticEdge = 21,
  quadraticTriangle = 22,
  quadraticQuadrangle = 23,
  quadraticTetrahedron = 24,
  quadraticBrick = 25,
  quadraticWedge = 26,
  biquadraticQuadrangle = 28,
};

/// By its elements. CalculiX expands a thin or plane node into several, and a plane one cannot move along z.
enum class NodeKind { loose, solid, thin, plane };

/// The weights times the motion of the node at this place, in global directions. The place is -1 for anything
/// else, such as a rotation.
struct Term {
  int place;
  Point weights;
};

/// Its terms sum to zero, which determines the first one's node.
using Equation = std::vector<Term>;

/// The nodes that carry its translation and its rotation are -1 where the deck names none.
struct RigidBody {
  std::vector<int> places;
  int reference = -1, rotation = -1;
};

/// A *place* is the index of a node among the points.
struct Mesh {
  std::vector<int> nodes;  ///< their numbers, ascending
  std::vector<Point> points;
  std::vector<NodeKind> kinds;
  /// Each cell's type, its places in the order of the deck, and where those end.
  std::vector<int> types, corners, ends;

  std::map<int, Axes> axes;                ///< of the places under a *TRANSFORM
  std::map<int, std::vector<Point>> held;  ///< the orthonormal directions in which a place is supported
  std::vector<Equation> equations, ties;   ///< a tie holds only for the nodes that it has eliminated
  std::vector<RigidBody> bodies;

  bool renumbered = false;  ///< the assembly has nodes whose numbers its part has too
  std::vector<std::string> notes;

  /// Among the points, or -1.
  [[nodiscard]] int placeOf(int node) const;
  [[nodiscard]] std::vector<int> placesOf(int cell) const {
    return {corners.begin() + (cell == 0 ? 0 : ends[cell - 1]), corners.begin() + ends[cell]};
  }
};

/// Where the matrices number the nodes of an assembly, beside those of its part.
enum class AssemblyNodes { last, first };

/// From an input deck of Abaqus or CalculiX, and the files that it includes.
Mesh readDeck(const std::string& path, AssemblyNodes order = AssemblyNodes::last);

}  // namespace zolo::formats
