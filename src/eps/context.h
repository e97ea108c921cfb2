// The state of an EPS of type "zolo", and its setup and solve.
#pragma once

#include "eps/fields.h"
#include "eps/krylov_schur.h"
#include "eps/snapshot.h"
#include "filter/filter.h"
#include "petsc/events.h"
#include "solver/numbering.h"

namespace zolo {

class EpsContext {
 public:
  static constexpr const char* typeName = EPSZOLO;
  static constexpr const char* methodName = "EPSZoloState_C";

  explicit EpsContext(EPS eps) : eps_(eps), fields_(eps) {}

  static void registerType();

  [[nodiscard]] const Options& options() const { return options_; }
  /// For a setter: the next solve sets up again.
  Options& changeOptions();
  [[nodiscard]] const std::optional<Report>& report() const { return report_; }
  [[nodiscard]] EpsFields& fields() { return fields_; }
  [[nodiscard]] KrylovSchurSettings& krylovSchur() { return krylovSchur_; }
  void watch(ProgressScope::Show show) { show_ = std::move(show); }
  void setInverse(double shift, Mat inverse);
  void setPreconditioner(Mat preconditioner);

  /// Made on first use.
  KSP linearSolver();
  [[nodiscard]] Settings settings();
  /// Of the EPS's matrices as they are now. Their entries are read again, since an object's
  /// state does not show a change in a nested block or in a shell's context.
  StandardForm standardForm(const Request& request, Block deflation = {}, bool mayRenumber = true);
  /// The same with the deflation space that the next solve will have.
  StandardForm formOfNextSolve(const Request& request);
  /// Lets the next form take over its ordering, unless a setup is waiting for its solve.
  void remember(StandardForm form);
  /// By the latest standard form.
  [[nodiscard]] int droppedUnknowns() const { return droppedUnknowns_; }
  [[nodiscard]] SpectralMap map() const { return map_; }

  /// For a call that computes to hold meanwhile.
  struct Resources {
    ThreadScope threads;
    ProgressScope progress;
  };
  [[nodiscard]] Resources resources() const;

  void setUp();
  void solve();
  void reset();

  std::vector<int> countBelow(const std::vector<double>& points);
  /// Of the last answer's lowest pair. The first call may count.
  int firstIndex();

 private:
  void takeSpaces();
  void dropSetUp();
  Request readRequest();
  double firstValue(const Selection& first);
  Statement statement(Block deflation, bool mayRenumber, bool equilibrated);
  /// Without a back-transformation, SLEPc's solvers select among the eigenvalues of a shell ST.
  [[nodiscard]] bool selectsByShell(const Request& request) const;
  Solution solveByShell(const Selection& selection);

  EPS eps_;
  EpsFields fields_;
  Options options_;
  KrylovSchurSettings krylovSchur_;
  OwnedKSP linearSolver_;
  OwnedMat inverse_, preconditioner_;
  double inverseShift_ = 0;
  ProgressScope::Show show_;
  Dense initial_, deflation_;  ///< for the next solve
  std::optional<StandardForm> form_;
  int droppedUnknowns_ = 0;
  SpectralMap map_;  ///< of the report
  /// These hold from the setup until the solve. A selection by a shell ST has no solver yet.
  std::optional<Request> request_;
  std::optional<Snapshot> snapshot_;
  std::optional<Solver> solver_;
  std::optional<NumberedRequest> numbered_;
  std::optional<Report> report_;
  std::optional<Listing> answer_;  ///< of the last solve, if that was complete
  int firstIndex_ = 0;             ///< once it is known
};

}  // namespace zolo
