// What follows a pass that fell short. The whole policy is in Recovery::respond.
#pragma once

#include "solver/certificate.h"

namespace zolo {

class Recovery {
 public:
  /// `gaps` are the user's, which hold for the first attempt at a single slice.
  Recovery(Partition& partition, Certificate& certificate, std::optional<zolotarev::Gaps> gaps)
      : partition_(partition), certificate_(certificate), gaps_(gaps) {}

  [[nodiscard]] const std::optional<zolotarev::Gaps>& gaps() const { return gaps_; }
  /// For the first pass with a new filter.
  [[nodiscard]] PassSettings firstPass() const {
    return {0, contaminated_ || isSingular(partition_.counter.massRank())};
  }
  /// Applies the remedies, and returns the settings of the next pass. `before` pairs had converged earlier.
  PassSettings respond(PassOutcome outcome, PassSettings settings, int before);
  void sliceLocked() {
    stalls_ = 0;
    gaps_.reset();
  }

 private:
  /// Each returns whether it helped.
  bool refine(bool lenient);
  bool reopenSlices(bool lenient);
  bool acceptRounding(PassSettings& settings);
  bool dropGaps();
  void splitSlice();

  Partition& partition_;
  Certificate& certificate_;
  std::optional<zolotarev::Gaps> gaps_;
  int stalls_ = 0, vainRefinements_ = 0;
  bool contaminated_ = false;
};

}  // namespace zolo
