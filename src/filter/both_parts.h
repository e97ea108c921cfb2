// Krylov steps of the inner operator at half the solves. For a real pencil that operator is the real part of
// W = omega (A - sigma B)^-1 B, and the real and imaginary parts of W x together extend a block Krylov space
// twice as wide as x. W is a shifted multiple of a unitary Cayley transform, so the new vectors are
// orthogonal to all blocks but the newest: the recurrence has two terms.
#pragma once

#include "ksp/arnoldi.h"
#include "st/resolvent.h"

namespace zolo {

class BothParts : public Shortcut {
 public:
  /// Replaces `start` by the two parts of W times its left half, less what lies along `locked`. Both must be
  /// real. `start` must then begin the basis, and outlive the first step. It is `warm` if it consists mostly
  /// of the wanted eigenvectors.
  BothParts(const Pencil& pencil, Resolvent& pair, Block start, Block locked = {}, bool warm = false);

  /// Once the block has lost rank, or nearly so, this and all later steps are left to the operator.
  [[nodiscard]] bool writeImage(const Arnoldi& arnoldi) override;
  void translate(Block coordinates) override;

  [[nodiscard]] bool abandoned() const { return abandoned_; }
  /// X^T B (A - sigma B)^-1 B X up to a positive factor, for vectors X with these real coordinates, less
  /// their parts in the newest block.
  [[nodiscard]] Matrix<Complex> projectResolvent(Block coordinates) const;

 private:
  using Small = Matrix<Complex>;

  void solve(Block parts);
  /// Adds factor W x to y, in coordinates, and leaves out the part of x in the newest block.
  void addImage(double factor, View<Complex> x, View<Complex> y) const;
  [[nodiscard]] bool chooseContinuation(int size);

  Comm comm_;
  Resolvent& pair_;
  Block start_;
  int half_;  ///< half the block's width
  double mostMagnification_;
  bool abandoned_ = false;
  /// The basis coordinates of W x and W conj(x), for the last vectors x that were solved for.
  Small image_, imageOfConjugate_;
  std::vector<Small> columns_;  ///< W times each block of the basis
  /// A unitary change of the newest block. W's image of its left half is known from the last step, and the
  /// right half is solved for.
  Small rotation_, knownImage_;
};

}  // namespace zolo
