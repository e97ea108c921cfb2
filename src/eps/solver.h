// The state of an EPS of type "zolo", and its side of SLEPc's contract for setup and solve.
#pragma once

#include <memory>
#include <optional>
#include <string>

#include "eps/run.h"

namespace zolo {

class Solver {
 public:
  static constexpr const char* typeName = EPSZOLO;
  static constexpr const char* methodName = "EPSZoloState_C";

  explicit Solver(EPS eps) : eps_(eps) {}

  static void registerType();

  [[nodiscard]] const Options& options() const { return options_; }
  /// For a setter: the next solve sets up again.
  Options& changeOptions();
  [[nodiscard]] const std::optional<Report>& report() const { return report_; }
  /// Made on first use.
  KSP linearSolver();

  void setUp();
  void solve();
  void reset();
  /// Undoes what setUp changed in the EPS, for the sake of the next type.
  void restoreHost();

 private:
  /// A setting that SLEPc leaves to the solver when the user gives none. A later setup must not take
  /// our value for the user's.
  struct Setting {
    PetscInt user = -1, ours = -1;

    void recall(PetscInt current) { user = current == ours ? user : current; }
    void restore(PetscInt& field) const { field = field == ours ? user : field; }
  };

  struct UserTransform {
    std::string type;
    Scalar shift;
    PetscBool shiftSet;
  };

  void checkRequest() const;
  void bypassTransform();
  void allocateSolution(int count, Mat b);
  [[nodiscard]] Tolerance tolerance() const;
  void useInitialSpace();
  void monitor(const std::vector<Pair>& pairs, int converged) const;
  [[nodiscard]] EPSConvergedReason verdict(int converged) const;
  void publish(const std::vector<Pair>& pairs);

  EPS eps_;
  Options options_;
  Setting ncv_, mpd_, maxIterations_, nev_;
  std::optional<UserTransform> userTransform_;
  OwnedKSP linearSolver_;
  std::unique_ptr<Problem> problem_;
  std::unique_ptr<Run> run_;
  std::optional<Report> report_;
};

}  // namespace zolo
