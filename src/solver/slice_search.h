// One partition's stretch of an interval, solved slice by slice from left to right.
#pragma once

#include "certificate/enclosure.h"
#include "extraction/extraction.h"
#include "solver/search.h"
#include "solver/sliced_interval.h"
#include "solver/warm_start.h"

namespace zolo {

class SliceSearch : public Search {
 public:
  /// `teams` divide the ranks of this partition.
  SliceSearch(const SlicedInterval& sliced, int partition, const std::shared_ptr<const Teams>& teams,
              const Settings& settings, OwnedBV vectors, WarmStart warmStart, Route& ran);

  [[nodiscard]] const Factors& factors() const { return factors_; }
  /// The counts around the stretch, as they stand now.
  [[nodiscard]] Slice ends() const { return enclosure_.ends(); }
  /// The upper cuts of the finished slices.
  [[nodiscard]] const std::vector<Cut>& finishedCuts() const { return finished_; }
  /// Since a slice was last finished.
  [[nodiscard]] int idlePasses() const { return idlePasses_; }
  /// None if the filter has fallen short of a proof where there are no counts.
  [[nodiscard]] CertificateKind certificate() const { return certificate_; }
  /// The eigenvalues below the stretch, if a real pole has shown them without a count at its end.
  [[nodiscard]] std::optional<int> belowByPole() const { return belowByPole_; }
  /// The locked pairs in the stretch, then the guesses there.
  [[nodiscard]] std::vector<Pair> progress() const;
  /// Drops the locked pairs beyond the ends, and sorts the others.
  LockedPairs& trim();

 private:
  bool isComplete() override;
  Readiness setUpOperator() override;
  PassResult pass(const Effort& effort) override;
  double wantedScale() override {
    return std::max(store_.test.largestWanted(), open_.slice.largestMagnitude());
  }
  void apply(Remedy remedy) override;

  /// It frees the operator in hand, unless there is memory for both.
  InertiaCounter& counter();
  [[nodiscard]] Window windowOf(const Slice& slice) const;
  [[nodiscard]] Goal goal(const Effort& effort) const;
  void addSlices(const std::vector<Slice>& slices);
  void splitSlice();
  /// Whether a value lies beyond an end of the interval, but by less than its error.
  [[nodiscard]] bool hasPairInDoubt() const;
  /// Completes the open slice if the filter allows, and may change the shortfall if it does not.
  void settleByFilter(PassResult& result, bool gained);
  void keepNearbyGuesses();

  const SlicedInterval& sliced_;
  const Plan& plan_;
  Options options_;
  Factors factors_;
  Enclosure enclosure_;
  std::unique_ptr<Extraction> extraction_;
  WarmStart warmStart_;
  std::optional<zolotarev::Gaps> gaps_;  ///< the user's, which hold for the first attempt at a single slice
  std::vector<Slice> clusters_;
  CertificateKind certificate_ = sliced_.stage.certificate;
  std::optional<int> belowByPole_;
  Stretch open_{};               ///< the first incomplete one
  std::optional<Slice> served_;  ///< by the operator in hand
  bool spent_ = false;           ///< that operator has been given up
  std::vector<Cut> finished_;
  std::optional<Cut> begun_;  ///< the upper cut of the slice that is being worked on
  int passes_ = 0, idlePasses_ = 0, reopenings_ = 0;
  int tried_ = 0;  ///< eigenvalues up to the end of the last slice that had a real pole or powers
};

}  // namespace zolo
