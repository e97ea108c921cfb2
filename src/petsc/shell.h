// Operators that act on whole blocks, and the bridge between them and PETSc matrices.
#pragma once

#include <functional>

#include "petsc/handle.h"
#include "petsc/layout.h"

namespace zolo {

/// The vectors that an operator acts on. A caller that has B x at hand passes it along to save a product.
struct Operand {
  Operand(Block vectors, Block weighted = {}) : x(vectors), bx(weighted) {}

  Block x, bx;
};

using BlockOperator = std::function<void(Operand, Block y)>;

/// A shell matrix with MatMult and, for dense arguments, MatMatMult.
OwnedMat createShell(const Layout& layout, BlockOperator apply);

/// The same for a user, who may scale or shift it. Only its MatMult then knows its products.
OwnedMat createUserShell(const Layout& layout, BlockOperator apply, BlockOperator adjoint = nullptr);

/// The matrix itself; or, if the program has given it MATPRODUCT_AB, one of our shells that passes blocks on.
OwnedMat takingBlocks(const Layout& layout, Mat matrix);

/// Gives the shell's vectors the type and the block size of those of another matrix.
void adoptVectors(Mat shell, Mat like);

/// y = matrix x, a block at a time for our own shells and a column at a time for any other matrix.
void multiply(Mat matrix, Operand operand, Block y);

/// y = matrix x by MatMatMult, for a matrix that has it.
void multiplyByPetsc(Mat matrix, Block x, Block y);

/// x = matrix x, with work space for `panel` columns.
void multiplyInPlace(Mat matrix, const Layout& layout, Block x, int panel);

/// A dense matrix that borrows the block's entries.
OwnedMat wrapDense(Comm comm, Block block);

/// Calls action(x_j, y_j) for each pair of columns. The vectors come from MatCreateVecs, since the action may
/// rely on their type, their block size or their DM.
void forEachColumn(Mat matrix, Block x, Block y, const std::function<void(Vec, Vec)>& action);

/// Copies of the user's vectors, followed by `spare` columns. Refuses vectors of another layout.
Dense columnsOf(const Layout& layout, const std::vector<Vec>& vectors, int spare = 0);

/// A square AIJ matrix from this rank's compressed rows.
OwnedMat createAij(const Layout& layout, const std::vector<PetscInt>& starts,
                   const std::vector<PetscInt>& columns, const std::vector<Scalar>& values,
                   int blockSize = 1);

/// With one column.
OwnedBV createBasis(const Layout& layout);
/// Enlarges the BV, with its contents, if it has fewer columns.
void reserveColumns(BV basis, int columns);

/// Borrows the local entries of a vector or of a dense matrix.
class Entries : Pinned {
 public:
  enum class Access { read, write };

  Entries(Vec vector, Access access);
  Entries(Mat dense, Access access);
  /// All columns, for reading and writing.
  explicit Entries(BV basis);
  ~Entries() { (void)restore_(); }

  [[nodiscard]] Block block() const { return block_; }

 private:
  template <class Object, class Entry>
  Scalar* borrow(Object object, PetscErrorCode (*get)(Object, Entry**),
                 PetscErrorCode (*restore)(Object, Entry**));

  Block block_;
  std::function<PetscErrorCode()> restore_;
};

}  // namespace zolo
