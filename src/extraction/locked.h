// The converged pairs, in the order in which they were found, with their vectors.
#pragma once

#include "dense/random.h"
#include "extraction/subspace.h"
#include "spectrum/slicing.h"

namespace zolo {

/// The largest component that a locked vector may have along another eigenvector, at the loosest tolerance.
inline constexpr double lockedError = 1e-6;

class LockedPairs {
 public:
  /// Borrows `vectors`, and enlarges it when needed. The first enlargement makes room for `expected` pairs.
  LockedPairs(const Pencil& pencil, BV vectors, int expected = 0)
      : pencil_(pencil), vectors_(vectors), expected_(expected) {}

  [[nodiscard]] int size() const { return sizeOf(pairs_); }
  [[nodiscard]] const std::vector<Pair>& pairs() const { return pairs_; }

  [[nodiscard]] BV vectors() const { return vectors_; }
  /// All columns, also those that hold no pair yet.
  [[nodiscard]] Entries entries() const { return Entries(vectors_); }
  [[nodiscard]] double widestReach() const {
    return reach_.empty() ? 0 : *std::max_element(reach_.begin(), reach_.end());
  }

  /// The errors of these vectors lie almost wholly along eigenvectors within `reach` of their values.
  void append(Block vectors, const std::vector<Pair>& pairs, double reach);
  /// As append, for vectors that are in the next columns already.
  void adopt(const std::vector<Pair>& pairs, double reach);
  /// Keeps the pairs whose index satisfies `keep`.
  void keepIf(const std::function<bool(int)>& keep);

  void truncate(int size);
  void sortByValue();

  [[nodiscard]] int count(const Window& window) const {
    return static_cast<int>(
        std::count_if(pairs_.begin(), pairs_.end(), [&](const Pair& pair) { return window.contains(pair); }));
  }
  /// A copy of the vectors from index `first` on.
  [[nodiscard]] Dense copyFrom(int first) const;

  /// The first vector that `orthogonalize` has had to remove since the last change here; size() if none.
  [[nodiscard]] int firstRemoved() const { return firstRemoved_; }

  /// Removes from the columns of x any part along locked vectors that exceeds `tolerance`, and returns the
  /// norm removed. The values of x are at least `lowest`, and `reach` is as in append. Small parts along
  /// pairs with |value| > `stiff` stay, for giveWayTo to remove.
  double orthogonalize(Block x, double lowest, double reach, double tolerance, double stiff);
  /// Makes the locked vectors with |value| >= `least` orthogonal to the accurate eigenvectors x, where the
  /// overlap is small. Such an overlap is an error of the locked vector, so removing it costs no accuracy.
  void giveWayTo(Block x, double least);

 private:
  [[nodiscard]] int firstOverlapping(Block locked, Block x, double tolerance);

  const Pencil& pencil_;
  BV vectors_;
  int expected_;
  std::vector<Pair> pairs_;
  std::vector<double> reach_;
  int firstRemoved_ = 0;
  RandomColumns random_{1};
};

}  // namespace zolo
