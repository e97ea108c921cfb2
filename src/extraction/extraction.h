// A way to get a slice's eigenpairs out of its filter, one pass at a time.
#pragma once

#include "extraction/convergence.h"
#include "extraction/cost.h"
#include "extraction/locked.h"
#include "filter/filter.h"

namespace zolo {

/// The pairs that a pass looks for.
struct Wanted {
  Slice slice;
  Window window;
  int count = 0;        ///< pairs in the window, the converged ones included
  bool counted = true;  ///< otherwise `count` is a guess

  [[nodiscard]] int missing(const Subspace& subspace) const { return count - window.count(subspace, true); }
};

struct PassSettings {
  int earlierPasses = 0;  ///< with this filter
  bool purify = false;    ///< vectors go through the inner operator once more before Rayleigh-Ritz
  bool lenient = false;   ///< see lenientFactor
};

/// Why a pass left pairs missing.
enum class Shortfall {
  advancing,   ///< residuals are falling fast
  unfinished,  ///< another pass may help
  exhausted,   ///< all that the pass could see in the window has converged
  inaccurate,  ///< the filter has done its part, and rounding keeps the residuals up
  unfocused,   ///< the filter does not separate this slice well; narrower ones would do better
};

struct PassOutcome {
  Shortfall shortfall;
  bool contaminated = false;  ///< the basis grew into the null space of B
};

class Extraction : Pinned {
 public:
  struct Parameters {
    zolotarev::Orders orders;
    KrylovBlock firstBlock;
    bool realPole;
    int blockSize, basisLimit;
    int subspaceSize, givenBlockSize;  ///< the user's, or 0
    CostModel costs;
  };

  /// `counter` is null without inertia.
  struct Context {
    Parameters parameters;
    MassRank massRank;
    InertiaCounter* counter;
    Filter& filter;
    ConvergenceTest& test;
    LockedPairs& locked;
  };

  explicit Extraction(const Context& context) : context_(context) {}
  virtual ~Extraction() = default;

  /// The filter for the passes that follow, with the given gaps if there are any.
  virtual zolotarev::Design designFilter(const Slice& slice, const std::optional<zolotarev::Gaps>& gaps) = 0;
  /// The backward error that the solves of that filter may have.
  [[nodiscard]] virtual double solveAccuracy(const Slice& slice) const {
    return context_.test.solveAccuracy(slice);
  }
  /// Filters and extracts. The converged pairs of `active` stay, and the others are starting vectors.
  virtual PassOutcome pass(const Wanted& wanted, PassSettings settings, Subspace& active) = 0;
  /// See LockedPairs::append.
  [[nodiscard]] double reach(const Slice& slice) const;
  /// From now on, vectors may converge that no filter has cleaned.
  void allowUnfiltered() { unfiltered_ = true; }

  /// The Ritz pairs in the span of nearly orthonormal vectors, less what is already locked.
  /// If they are `separated`, they are expected to be those pairs already, in the order of their values.
  Subspace extract(Dense vectors, const Slice& slice, bool lenient = false, bool separated = false);
  /// Sends the unconverged vectors through the inner operator with refined solves, and extracts again.
  void refine(const Wanted& wanted, bool lenient, Subspace& active);

 protected:
  [[nodiscard]] const Pencil& pencil() const { return context_.filter.inner().pencil(); }
  void fillRandom(Block x);
  /// Applies the inner operator in place, and restores each column's B-norm to 1.
  void purify(Block x);
  /// The result has no weighted vectors.
  [[nodiscard]] Orthonormalizer::Result orthonormalize(Block against, Block x, double negligible) const;

  const Context context_;

 private:
  [[nodiscard]] virtual double filterReach(const Slice& slice) const = 0;

  RandomColumns random_;
  bool unfiltered_ = false;
};

/// Rayleigh-Ritz on the directions that the filter picks from the whole block Krylov space of a narrow panel.
std::unique_ptr<Extraction> createKrylovExtraction(const Extraction::Context& context);
/// Subspace iteration with the inner operator alone on a cluster, and `usual` on any other slice.
std::unique_ptr<Extraction> withClusterIteration(const Extraction::Context& context,
                                                 std::unique_ptr<Extraction> usual);
/// The paper's subspace iteration.
std::unique_ptr<Extraction> createFilterExtraction(const Extraction::Context& context);

}  // namespace zolo
