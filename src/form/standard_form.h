// The user's problem as a regular pencil with a semidefinite B, and the way back from its eigenpairs.
#pragma once

#include "form/changes.h"
#include "form/definite_form.h"
#include "form/problem.h"
#include "pencil/renumbering.h"
#include "spectrum/selection.h"

namespace zolo {

/// The problem as the user states it.
struct Statement {
  std::shared_ptr<const Pencil> pencil;
  bool definite;      ///< B is declared semidefinite, and eigenvectors are expected to be B-normalized
  Dense nullVectors;  ///< of A or of B
  Dense deflation;
  bool mayRenumber;
  bool hermitian = false;  ///< is declared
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

  /// The same selection, with room for the pairs that will be deflated.
  [[nodiscard]] Selection selection(const Selection& asked) const;
  /// Eigenvectors of the standard form that the answer must not hold.
  [[nodiscard]] Block invariant() const { return hasMultipliers() ? Block() : Block(deflation_); }
  /// If so, the standard form has more rows than the user's pencil.
  [[nodiscard]] bool hasMultipliers() const { return problem_->pencil().size() != layout_.total(); }
  /// Whether each row has an eigenvalue, as far as is known without a count.
  [[nodiscard]] bool hasOnlyFiniteValues() const {
    return problem_->summary().massRank == MassRank::full && !map_.pole && changes_.fixed.empty();
  }
  /// The user's initial vectors for the standard form.
  [[nodiscard]] Dense toStandard(Dense vectors) const;
  /// Turns its pairs, whose vectors lead `solved`, into the user's.
  void restore(std::vector<Pair>& pairs, BV solved, BV vectors) const;

  /// Its counts as those of the user's eigenvalues, ascending.
  [[nodiscard]] std::vector<Cut> toUser(std::vector<Cut> cuts) const;
  /// The settings are those for the standard form.
  ShiftedSolve factorizeAt(const Settings& settings, double shift);

  [[nodiscard]] const Changes& changes() const { return changes_; }
  /// On all ranks; see Options::dropNullSpace.
  [[nodiscard]] int droppedCount() const { return droppedCount_; }

  /// These are in the user's terms. The last is B-orthogonal.
  [[nodiscard]] const Pencil& given() const { return *given_; }
  [[nodiscard]] bool isMassNormalized() const { return definite_; }
  [[nodiscard]] Dense deflationSpace() const;

 private:
  /// Returns what is wrong with a pencil that has no definite form, or nothing.
  [[nodiscard]] std::string makeDefinite(const Request& request, const Options& options);
  /// See resolveGraded.
  void rescale(const Request& request, const Options& options);
  void replacePencil(std::shared_ptr<const Pencil> samePattern);
  /// makeDefinite, with the unknowns dropped that stand in its way, if the options allow that.
  void makeRegular(const Request& request, const Options& options);
  /// False if there are none on any rank.
  bool fixUnknowns(const std::vector<int>& rows);
  /// Between the user's numbers and units, and those of the standard form.
  void toOurs(Block x) const;
  void toUsers(Block x) const;
  void clearFixedRows(const std::vector<Pair>& pairs, Block x) const;

  std::shared_ptr<const Pencil> given_;
  Layout layout_;  ///< the user's
  bool definite_;
  std::unique_ptr<Problem> problem_;
  Renumbering renumbering_;
  SpectralMap map_;
  Dense nullSpace_;  ///< that the user gave, orthonormal in the user's terms
  Dense deflation_;
  std::vector<int> multipliers_;  ///< see DefiniteForm
  Changes changes_;
  int droppedCount_ = 0, constraints_ = 0;
  std::vector<std::string> notes_;
};

}  // namespace zolo
