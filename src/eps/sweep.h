// Works through slices from left to right, until the pairs found equal the count.
//
// The certificate: the found vectors are B-orthonormal with small residuals, so as many distinct eigenvalues
// lie near their values. If those are clear of the cuts and as many as the inertia counts, none is missing. A
// cut that is not clear is moved outward and counted again.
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

  /// Factorizes for the slice in hand, if that is still to do.
  void prepare();
  /// Offers vectors that may be eigenvectors, or near them.
  void seed(Dense vectors);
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
  [[nodiscard]] const std::vector<Cut>& finishedCuts() const { return finishedCuts_; }

 private:
  [[nodiscard]] Task task() const;
  void improveAccuracy();
  void recover(Shortfall shortfall, bool gained);
  void refocus();
  /// Finishes slices for as long as their pairs are all there.
  void settle();
  bool clearCuts(bool suspectOutside);
  void moveFloor(double to);
  void moveCeiling(double to);
  void commit();

  Workshop shop_;
  std::unique_ptr<Extraction> extraction_;
  Slice whole_;
  std::deque<Slice> slices_;
  std::optional<zolotarev::Gaps> gaps_;
  Subspace active_;
  std::vector<Cut> finishedCuts_;
  bool prepared_ = false;
  int passesOnSlice_ = 0, extraSlices_ = 0, stalls_ = 0, moves_ = 0;
};

}  // namespace zolo
