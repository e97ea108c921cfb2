// The user's problem as a regular pencil with a semidefinite B, and the way back from its eigenpairs.
#pragma once

#include <variant>

#include "pencil/renumbering.h"
#include "solver/report.h"
#include "solver/sliced_interval.h"
#include "spectrum/selection.h"

namespace zolo {

using Request = std::variant<Region, Selection>;

/// The problem as the user states it.
struct Statement {
  std::shared_ptr<const Pencil> pencil;
  bool definite;      ///< B is declared semidefinite, and eigenvectors are expected to be B-normalized
  bool hermitian;     ///< is declared, so that asymmetry can be put down to the digits of the entries
  Dense nullVectors;  ///< of A or of B
  Dense deflation;
  bool mayRenumber;
};

class StandardForm {
 public:
  /// Runs the checks of the pencil. See Problem for `previous`.
  StandardForm(Statement statement, const Request& request, const Settings& user,
               const StandardForm* previous);

  [[nodiscard]] Problem& problem() { return *problem_; }
  [[nodiscard]] const SpectralMap& map() const { return map_; }
  /// Where the eigenvalues of the user's region lie; never nowhere.
  [[nodiscard]] std::vector<Interval> intervals(const Region& region) const;
  [[nodiscard]] Settings settings(Settings user) const;
  [[nodiscard]] const std::vector<std::string>& notes() const { return notes_; }

  /// In the user's terms. `planned` is countAndSlice of the first interval, if that is at hand.
  Solution solve(const Request& request, std::optional<SlicedInterval> planned, const Settings& user,
                 Dense initial, BV vectors, const Monitor& monitor);

 private:
  void makeDefinite(bool declared, double guess, const Options& options);
  void restore(Solution& solution, BV solved, BV vectors) const;

  Layout layout_;  ///< the user's
  bool definite_;
  std::unique_ptr<Problem> problem_;
  Renumbering renumbering_;
  SpectralMap map_;
  Dense nullSpace_, invariant_;
  std::vector<std::string> notes_;
};

}  // namespace zolo
