// The block Arnoldi relation  Op V(:, :size) = V H. Blocks narrow when they lose rank.
#pragma once

#include <array>
#include <vector>

#include "ksp/orthonormalizer.h"

namespace zolo {

/// With `partial`, the basis of a self-adjoint operator may lose orthogonality up to `semiOrthogonal`, which
/// saves most passes over it (after Simon). The relation still holds, and H's block tridiagonal part is still
/// the projection of the operator.
/// `delayed` keeps it orthogonal, but applies the operator to B x from before the last projection, and
/// corrects H for that. The operator must use the B x that it is given.
/// `loose` is partial up to a measured `looselyOrthogonal`, which serves for linear systems.
enum class Reorthogonalization { full, partial, delayed, loose };

class Arnoldi;

/// A cheaper way to take a step, by other vectors that extend the space as the operator's image would.
/// They are orthogonal to all blocks but the newest.
class Shortcut : Pinned {
 public:
  virtual ~Shortcut() = default;
  /// Writes those vectors to the image. Returns false to leave this step to the operator.
  [[nodiscard]] virtual bool writeImage(const Arnoldi& arnoldi) = 0;
  /// Turns their coordinates in the extended basis into those of the operator's image.
  virtual void translate(Block coordinates) = 0;
};

class Arnoldi {
 public:
  /// `selfAdjoint` promises that the operator is self-adjoint in the inner product, which saves work.
  Arnoldi(const Layout& layout, Mat innerProduct, bool selfAdjoint);

  /// Returns the coordinates of `first` in the first block. The basis stays orthogonal to `locked`, and has
  /// room for `capacity` columns besides the newest block.
  Dense start(Block first, int capacity, Block locked = {});

  void use(Reorthogonalization kind) {
    loose_ = kind == Reorthogonalization::loose;
    partial_ = (loose_ || kind == Reorthogonalization::partial) && selfAdjoint_ && locked_.cols == 0;
    delayed_ = kind == Reorthogonalization::delayed && locked_.cols == 0;
  }
  static constexpr double semiOrthogonal = 1e-8;  // the root of epsilon
  /// Reorthogonalization leaves the block's drift times the basis's, so a looser limit would need more of it.
  static constexpr double looselyOrthogonal = 1e-5;

  /// A step is: write Op newest() to image(), then extend().
  [[nodiscard]] Operand newest() const { return newest_; }
  [[nodiscard]] Block image() const { return basis_.columns(size() + width(), width()); }
  /// If a shortcut wrote the image, it is given here.
  void extend(Shortcut* shortcut = nullptr);
  /// Thick restart: keeps the span of these orthonormal coordinates, which H must leave invariant, and the
  /// newest block.
  void restart(Block kept);
  /// Gives up the basis, and returns the vectors with these coordinates in its place.
  Dense finish(Block coordinates);
  [[nodiscard]] bool restarted() const { return restarted_; }

  [[nodiscard]] int steps() const { return sizeOf(offsets_) - 2; }
  /// Where each block starts, and where the newest ends.
  [[nodiscard]] const std::vector<int>& offsets() const { return offsets_; }
  /// Columns that the operator has been applied to.
  [[nodiscard]] int size() const { return offsets_[steps()]; }
  /// The width of the newest block; 0 when the space is invariant.
  [[nodiscard]] int width() const { return newest_.x.cols; }
  [[nodiscard]] bool full() const { return size() + width() > hessenberg_.cols; }
  [[nodiscard]] Block basis() const { return basis_.columns(0, size() + width()); }
  [[nodiscard]] Block hessenberg() const { return hessenberg_.block(0, 0, size() + width(), size()); }

 private:
  void trackDrift(Block column, double stretch);
  void sketchNewest();
  [[nodiscard]] double driftPerStretch() const;

  Layout layout_;
  Orthonormalizer orthonormalizer_;
  bool selfAdjoint_;
  Block locked_;
  Dense basis_, hessenberg_;
  std::vector<int> offsets_;
  std::array<Dense, 3> weighted_;  ///< B times the last blocks, in rotation
  Operand newest_{{}};
  Block previousWeighted_;
  Dense sketch_;     ///< random combinations of the basis, which measure the drift
  Dense leftParts_;  ///< coordinates of the parts along the basis that the newest B x still has
  bool partial_ = false, loose_ = false, delayed_ = false, restarted_ = false;
  int turn_ = 0;  ///< the current index into weighted_, modulo 3
  double operatorNorm_ = 0, asymmetry_ = 0;
  std::array<double, 2> drift_{};  ///< estimated loss of orthogonality of the last two blocks
};

}  // namespace zolo
