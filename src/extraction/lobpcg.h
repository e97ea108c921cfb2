// The extraction at an end of the spectrum: LOBPCG, with any preconditioner. Values are of side * A, as
// there.
#pragma once

#include "extraction/pair_store.h"
#include "extraction/pass.h"
#include "st/approximate.h"

namespace zolo {

class Lobpcg {
 public:
  /// `lastResort` says that no factorization can take over, so that stiff rows must be dealt with here.
  Lobpcg(PairStore& store, double side, bool lastResort);

  /// Adds these to the vectors that the next pass starts from.
  void suggest(Block vectors);

  /// Makes at least so many Ritz vectors from those it has, those suggested and random ones.
  void start(int columns);

  /// Widens the block of the next pass, up to this width: first by a little, and then twofold.
  void widen(int most);

  struct Limits {
    double seconds;              ///< by the forecasts
    double floor;                ///< it gives up if the wanted values lie below this
    int width;                   ///< up to which the block may be widened
    bool keepsProducts = false;  ///< see Stage
  };
  /// Iterates until the first `count` pairs pass the test, with those too near to be told from them, and puts
  /// them in the place of the pairs that it has locked before.
  PassResult pass(int count, bool lenient, Approximate& inverse, Limits limits);

  /// The locked ones come first.
  [[nodiscard]] Block vectors() const { return basis_.columns(0, sizeOf(values_)); }
  [[nodiscard]] const std::vector<double>& values() const { return values_; }
  [[nodiscard]] int locked() const { return sizeOf(lockedValues_); }
  [[nodiscard]] const std::vector<Pair>& lockedPairs() const { return pairs_; }
  [[nodiscard]] int steps() const { return steps_; }
  /// What the latest pass has used of its limit. Time that is spent is gone whatever follows, so it counts
  /// only half, which is enough to end a pass whose forecasts keep failing.
  [[nodiscard]] double seconds() const { return seconds_ / 2; }

 private:
  void unlock();
  void reserve(int columns);
  [[nodiscard]] int withNeighbours(int count) const;
  /// Whether the last of so many values is close to all that follow it in the block.
  [[nodiscard]] bool endsInCluster(int count) const;
  /// Whether the values after so many span far less than as many before them.
  [[nodiscard]] bool hasNarrowGap(int count) const;
  /// Makes room for A X and B X, where a fresh block starts.
  void keepProducts();
  /// Where A times these columns of the basis is, or goes.
  Block imageOf(int first, int count);
  /// Puts the residuals of the vectors that still need work after the basis, and returns their indices.
  std::vector<int> measure(int wanted, bool lenient);
  /// Turns the basis so that no column mixes soft rows with far stiffer ones, whose rounding would swamp
  /// them. Returns the rotation, or nothing if none is needed.
  [[nodiscard]] Dense separateStiffRows(Block basis) const;
  /// Side A on so many columns of the basis, of which projected_ covers the `known` ones.
  Dense project(int known, int size);
  /// Takes in so many new columns after the basis, and keeps the best `width` vectors. The search directions
  /// of those in `active` follow them.
  void extend(int columns, int width, const std::vector<int>& active);
  void lock(int count);

  PairStore& store_;
  const Pencil& pencil_;
  CostModel costs_{pencil_};
  double side_;
  bool graded_;              ///< the rows differ so much that no step may inherit the rounding of another
  Dense basis_, projected_;  ///< B-orthonormal: the Ritz vectors, and then the directions; and side A on them
  Dense suggested_, others_;  ///< the latter are locked by another end
  Dense image_, weighted_;
  Dense keptA_, keptB_;  ///< A and a general B times the basis, while they are kept
  std::vector<double> values_, lockedValues_;
  std::vector<Pair> pairs_;  ///< of the first vectors
  int steps_ = 0, leastWidth_ = 0;
  double seconds_ = 0;
};

}  // namespace zolo
