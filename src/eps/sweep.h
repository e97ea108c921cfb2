// Works through slices from left to right, a pass at a time.
#pragma once

#include <deque>
#include <memory>

#include "eps/extraction.h"

namespace zolo {

class Sweep {
 public:
  /// `slices` hold the eigenvalues of `whole`; `gaps` are the user's, for the first attempt.
  Sweep(Workshop shop, const Slice& whole, const std::vector<Slice>& slices,
        std::optional<zolotarev::Gaps> gaps);
  Sweep(const Sweep&) = delete;
  Sweep& operator=(const Sweep&) = delete;
  virtual ~Sweep() = default;

  /// Factorizes for the slice in hand, if that is still to do.
  void prepare();
  /// Offers approximate eigenpairs, by ascending value.
  void seed(Subspace seeds);
  /// One pass.
  void advance();
  /// Ends early, keeping the pairs that have converged.
  void abandon();

  [[nodiscard]] bool finished() const { return slices_.empty(); }
  /// The ends as they stand now.
  [[nodiscard]] const Slice& whole() const { return whole_; }
  /// The found pairs, then those in hand: converged first.
  [[nodiscard]] std::vector<Pair> progress() const;
  /// Spent on the planned slice in hand.
  [[nodiscard]] int passesOnSlice() const { return passesOnSlice_; }
  /// The upper cuts of the finished slices.
  [[nodiscard]] std::vector<Cut> finishedCuts() const;

 protected:
  /// For the slice in hand.
  [[nodiscard]] virtual Task task() const = 0;
  /// Responds to a pass that left pairs missing.
  virtual void recover(Shortfall shortfall, bool gained) = 0;
  /// Commits slices for as long as their pairs are all there.
  virtual void settle() = 0;

  /// Hands the pairs of the slice in hand to Found, and moves on.
  void commit();
  void replaceSlice(const std::vector<Slice>& parts);

  Workshop shop_;
  Slice whole_;
  std::deque<Slice> slices_;
  Subspace active_;
  bool prepared_ = false;

 private:
  struct Finished {
    Slice slice;
    int firstPair;  ///< in Found
  };
  /// Adds those of the slice in hand to the active pairs; false if there are none.
  bool takeSeeds();
  /// Returns what still falls short.
  Shortfall improveAccuracy();
  /// Whether it left all the pairs in the window converged.
  bool polish();
  /// Takes back the slices whose vectors hold up the active ones; does nothing if that would not help.
  bool reopenFinishedSlices();

  std::unique_ptr<Extraction> extraction_;
  std::optional<zolotarev::Gaps> gaps_;
  std::vector<Finished> finished_;
  Subspace seeds_;
  int seedsTaken_ = 0, passesOnSlice_ = 0, extraSlices_ = 0, vainPolishes_ = 0;
};

/// Goes on until the pairs found equal the inertia count.
std::unique_ptr<Sweep> createCountedSweep(Workshop shop, const Slice& whole, const std::vector<Slice>& slices,
                                          std::optional<zolotarev::Gaps> gaps);
/// Has no inertia, and goes on until a fresh start finds nothing new.
std::unique_ptr<Sweep> createUncountedSweep(Workshop shop, const Slice& whole);

}  // namespace zolo
