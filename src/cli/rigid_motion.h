// Which rows of K move when the whole body does. A rigid motion strains nothing, so K's own rows tell whether
// a guess is right: their forces then cancel, except beside a support.
#pragma once

#include "formats/model.h"

namespace zolo::cli {

/// For each row, its value under three motions: along x, y and z, or about them.
using Motions = std::vector<formats::Point>;

/// The rows of the three directions of a node. Empty if it has none.
using NodeRows = std::vector<int>;

/// What the rows of the matrices stand for.
struct RowMeaning {
  Motions translations;
  bool local = false;  ///< a node's rows follow its *TRANSFORM
  /// For each rigid body of the mesh, the rows of its translation and its rotation, where the deck has no
  /// node for them.
  std::vector<NodeRows> references, rotations;
  std::string doubt = {};  ///< why the translations are not known, if they are not
};

/// Takes each row for what its label says. With `check`, that is doubted if K shows otherwise.
RowMeaning meaningByLabels(const formats::SparseMatrix& matrix, const std::vector<formats::Label>& labels,
                           bool check);

RowMeaning meaningByMesh(const formats::SparseMatrix& matrix, const std::vector<formats::Label>& labels,
                         const formats::Mesh& mesh, bool local);

/// The rows that feel no force when this mesh is rotated. They are few if the matrices number its nodes
/// otherwise.
int rowsAtEase(const formats::SparseMatrix& stiffness, const std::vector<formats::Label>& labels,
               const formats::Mesh& mesh);

/// The directions in which the node at this place is held. A support counts for a solid node only if it has
/// taken rows away, since Abaqus keeps them with a penalty.
std::vector<formats::Point> heldDirections(const formats::Mesh& mesh, int place, bool lacksRows);

}  // namespace zolo::cli
