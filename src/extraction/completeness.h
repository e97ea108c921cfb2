// The certificate by the hybrid filter. Once the pairs that a pass has found are projected out of the inner
// function, the outer function must leave nothing of random vectors: a missing eigenvector would pass it.
// docs/method.md derives the bound.
#pragma once

#include <optional>
#include <vector>

#include "extraction/factors.h"
#include "extraction/ritz_values.h"

namespace zolo {

/// A band is a range of the operator's values. Those of the wanted eigenvalues lie outside it, and an end of
/// it may be infinite.
inline bool isBeyond(Interval band, double theta) { return theta < band.a || theta > band.b; }

class FilterTest {
 public:
  /// For the converged Ritz vectors with these indices, whose values lie beyond `band` or just inside it.
  /// Empty while another Ritz value lies beyond it, or too near for its residual. If an earlier test has
  /// `alarmed`, the values inside the band may have unseen copies, so the test stays in front of them.
  static std::optional<FilterTest> plan(const InnerOperator& inner, const RitzValues& ritz,
                                        const std::vector<int>& converged, Interval band,
                                        bool alarmed = false);

  /// The further Ritz vectors to project out. They widen the gap, and so shorten the test.
  [[nodiscard]] const std::vector<int>& rough() const { return rough_; }
  /// The band that it tests, which ends in gaps between the Ritz values and lies within the one asked for.
  [[nodiscard]] Interval band() const { return band_; }
  /// The converged values beyond that band.
  [[nodiscard]] int found() const { return found_; }

  enum class Verdict {
    complete,  ///< no further value lies beyond the band, but for a chance below mostChance
    likely,    ///< none has shown, but the errors of the operator could hide one
    missing,
    undecided  ///< GMRES did not converge
  };
  struct Result {
    Verdict verdict;
    Dense filtered;  ///< the random vectors after the filter; a missing eigenvector dominates them
  };

  /// `deflated` was kept out of the basis. `known` holds the converged vectors, and then the rough ones.
  [[nodiscard]] Result run(Filter& filter, Block deflated, Block known, int mostSteps) const;

 private:
  /// A finite end of the band. Its values are of side times the operator, so that the band lies below them.
  struct Edge {
    double side, level;
    double floor;                        ///< the top of the rest is at least this
    double bottom = 0, top = -infinity;  ///< of the rest, as far as the Ritz values tell
    double coupling = 0;                 ///< how far the projected vectors can raise a value of the rest

    [[nodiscard]] double tested() const { return level - coupling; }
    [[nodiscard]] double gap() const { return (tested() - top) / (tested() - bottom); }
  };

  /// Lowers the edge's level into a gap between the Ritz values.
  static std::optional<Edge> placeEdge(const std::vector<double>& values,
                                       const std::vector<bool>& isConverged, Edge edge, bool alarmed);
  void chooseRough(const RitzValues& ritz, std::vector<int> others);
  [[nodiscard]] OuterFunction outerFunction(double error) const;
  /// Fills x with vectors in which each eigenvector beyond the band has at least a uniform random part.
  void fillStart(InnerOperator& inner, Block deflated, Block known, Block x) const;

  std::vector<Edge> edges_;
  std::vector<int> rough_;
  Interval band_{-infinity, infinity};
  int found_ = 0;
  double noise_ = 0;  ///< the error of the operator's values near the band's ends
  double blur_ = 0;   ///< that of the Ritz values and their residuals
};

const char* nameOf(FilterTest::Verdict verdict);

}  // namespace zolo
