// A way to get a slice's eigenpairs out of its filter, one pass at a time.
#pragma once

#include <memory>

#include "eps/found.h"
#include "eps/judge.h"
#include "eps/plan.h"
#include "filter/filter.h"

namespace zolo {

/// What a pass works on.
struct Task {
  Slice slice;
  Window window;
  int wanted = 0;       ///< pairs in the window, the converged ones included
  bool counted = true;  ///< otherwise `wanted` is a guess

  [[nodiscard]] int missing(const Subspace& subspace) const { return wanted - window.count(subspace, true); }
};

/// Why a pass left pairs missing.
enum class Shortfall {
  advancing,   ///< residuals are falling fast
  unfinished,  ///< another pass may help
  exhausted,   ///< all that the pass could see in the window has converged
  inaccurate,  ///< the filter has done its part, and rounding keeps the residuals up
  unfocused,   ///< the filter does not separate this slice well; narrower ones would do better
};

/// The tools that all extractions share.
struct Workshop {
  const Options& options;
  const Plan& plan;
  const CostModel& costs;
  Counter* counter;  ///< null without inertia
  Filter& filter;
  Judge& judge;
  Found& found;
  MassRank massRank;
  /// Whether vectors go through the inner operator once more before Rayleigh-Ritz.
  bool purify = massRank == MassRank::deficient;

  [[nodiscard]] const Pencil& pencil() const { return filter.inner().pencil(); }
};

class Extraction {
 public:
  explicit Extraction(Workshop& shop) : shop_(shop) {}
  Extraction(const Extraction&) = delete;
  Extraction& operator=(const Extraction&) = delete;
  virtual ~Extraction() = default;

  /// Designs the slice's filter, for the given gaps if there are any, and factorizes.
  virtual void prepare(const Slice& slice, const std::optional<zolotarev::Gaps>& gaps) = 0;
  /// Improves `active`; its converged pairs are locked, and the others are starting vectors.
  virtual Shortfall pass(const Task& task, Subspace& active) = 0;
  /// See Found::append.
  [[nodiscard]] virtual double reach(const Slice& slice) const = 0;

  /// The Ritz pairs in the span of nearly orthonormal vectors, less what is already found.
  Subspace extract(Dense vectors, const Slice& slice);
  /// Sends the unconverged vectors through the inner operator with refined solves, and extracts again.
  void polish(const Task& task, Subspace& active);

 protected:
  [[nodiscard]] Workshop& shop() const { return shop_; }
  [[nodiscard]] const Pencil& pencil() const { return shop_.pencil(); }
  void fillRandom(Block x);

  void useDesign(zolotarev::Design design, const Slice& slice);
  /// Applies the inner operator in place, and restores each column's B-norm to 1.
  void purify(Block x);

 private:
  Workshop& shop_;
  RandomColumns random_;
};

/// Rayleigh-Ritz on the directions that the filter picks from the whole block Krylov space of a narrow panel.
std::unique_ptr<Extraction> createKrylovExtraction(Workshop& shop);
/// The paper's subspace iteration.
std::unique_ptr<Extraction> createFilterExtraction(Workshop& shop);

}  // namespace zolo
