// The converged pairs, in the order in which they were found, with their vectors.
#pragma once

#include "dense/random.h"
#include "extraction/subspace.h"
#include "spectrum/slicing.h"

namespace zolo {

/// The most that a locked vector has of another eigenvector, at the loosest tolerance.
inline constexpr double lockedError = 1e-6;

class LockedPairs {
 public:
  /// Borrows `vectors`, and enlarges it when needed: at once for the `expected` pairs.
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

  /// `reach` is the distance beyond which the errors of these vectors have no sizeable parts.
  void append(Block vectors, const std::vector<Pair>& pairs, double reach);
  /// As append, for vectors that are in the next columns already.
  void adopt(const std::vector<Pair>& pairs, double reach);
  /// By index.
  void keepIf(const std::function<bool(int)>& keep);

  void truncate(int size);
  void sortByValue();

  [[nodiscard]] int count(const Window& window) const {
    return static_cast<int>(
        std::count_if(pairs_.begin(), pairs_.end(), [&](const Pair& pair) { return window.contains(pair); }));
  }
  /// The vectors from this one on.
  [[nodiscard]] Dense copyFrom(int first) const;

  /// The first vector that `orthogonalize` has had to remove since the last change here; size() if none.
  [[nodiscard]] int firstRemoved() const { return firstRemoved_; }

  /// Removes from the columns of x any part along locked vectors that exceeds `tolerance`. Their values are
  /// at least `lowest`, and they have this reach. Small parts along pairs beyond `stiff` in magnitude stay,
  /// for giveWayTo. Returns the norm of what was removed.
  double orthogonalize(Block x, double lowest, double reach, double tolerance, double stiff);
  /// Takes small overlaps with accurate eigenvectors out of the locked vectors whose values are at least
  /// `least` in magnitude. They are errors of the latter, which lose nothing with them.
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
