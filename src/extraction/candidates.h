// The Ritz pairs of a Krylov basis in the order in which they are wanted, each with the residual that it
// must reach.
#pragma once

#include "extraction/convergence.h"
#include "extraction/pass.h"
#include "extraction/ritz_values.h"
#include "filter/operator.h"

namespace zolo {

/// Which of some Ritz values matter.
struct Ranking {
  std::vector<int> order;  ///< the wanted ones, then those that come next
  int wanted = 0;
  int needed = 0;        ///< of the wanted, converged
  int spare = 0;         ///< after them, that are worth locking if they have converged too
  bool complete = true;  ///< otherwise more are wanted than have shown
  /// Of the first unwanted value from all that could be wanted, if that is known.
  std::optional<double> clearance = std::nullopt;
  /// Values within this band are not wanted; see FilterTest. Empty if no proof is asked for.
  std::optional<Interval> band = std::nullopt;
  bool tooMany = false;  ///< are wanted, for one basis
};

/// Gets the operator's Ritz values by falling magnitude.
using Rank = std::function<Ranking(const std::vector<double>&)>;

class Candidates {
 public:
  /// `counted` says that inertia tells how many pairs are missing.
  Candidates(Operator function, const ConvergenceTest& test, bool counted, const Goal& goal,
             const RitzValues& ritz, const Rank& rank);

  [[nodiscard]] const Ranking& ranking() const { return ranking_; }
  /// Of the wanted.
  [[nodiscard]] int converged() const;
  [[nodiscard]] bool haveConverged() const { return ranking_.complete && converged() >= ranking_.needed; }
  /// Whether wanted pairs were set aside, since rounding in far larger ones would swamp them.
  [[nodiscard]] bool dominated() const { return dominated_; }
  /// The residual and the target of the slowest pair that is needed; the residual is 1 if it has not shown.
  [[nodiscard]] std::pair<double, double> slowest() const;
  /// Whether the first unwanted value has settled, so that no wanted one is on its way.
  [[nodiscard]] bool nextIsKnown() const;
  /// Whether a wanted value has `width` copies, so that a block of that width may be missing more.
  [[nodiscard]] bool saturated(int width) const;
  /// Whether the open values lie much nearer to each other than to the pole.
  [[nodiscard]] bool areBunched() const;

  /// Takes pairs for converged that differ from their neighbours by rounding only; false if there are none.
  bool acceptTolerable();
  /// For a basis that spans everything.
  void acceptAll();

  /// By their indices among the Ritz values.
  struct Choice {
    std::vector<int> converged, open;
    int wanted = 0;        ///< of the converged
    double magnitude = 0;  ///< of the largest of their eigenvalues
    std::vector<Estimate> estimates;
  };
  [[nodiscard]] Choice choose() const;
  /// At most `most` indices, for a thick restart.
  [[nodiscard]] std::vector<int> kept(int most) const;

 private:
  struct Candidate {
    int index;     ///< among the Ritz values
    double theta;  ///< that value
    double value;  ///< of the pencil; a slice's largest, if the operator does not tell it
    double reach;  ///< turns the relative residual of the operator into one of the pencil
    double residual;
    double target = 0, tolerable = 0;  ///< for the residual; the second serves when it has stopped falling

    [[nodiscard]] bool converged() const { return residual <= target; }
  };

  void setAsideDominated(double smallestScale);
  [[nodiscard]] bool isBesideConverged(const Candidate& candidate) const;

  Operator function_;
  bool counted_, dominated_ = false;
  std::vector<Candidate> all_, ranked_;
  Ranking ranking_;
};

/// Relative: nearer Ritz vectors of an operator that is not invertible may be mixtures of each other.
inline constexpr double closeValues = 1e-3;

}  // namespace zolo
