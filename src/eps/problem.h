// What depends on the matrices alone, and so outlives a change of interval.
#pragma once

#include <array>
#include <memory>

#include "pencil/definiteness.h"
#include "pencil/site.h"

namespace zolo {

class Problem {
 public:
  /// Copies and checks the entries; b may be null. Takes over from `previous` what still holds: the ordering
  /// and analysis of the same pattern, and that the same B is definite.
  Problem(Mat a, Mat b, std::unique_ptr<Problem> previous);

  /// Whether these are the same matrices, unchanged.
  [[nodiscard]] bool describes(Mat a, Mat b) const { return identities_ == identify(a, b); }
  [[nodiscard]] const Pencil& pencil() const { return *pencil_; }
  /// The pattern is ordered on the first call that asks for it.
  std::shared_ptr<Site> site(bool ordered);

  /// Unknown until the costly checks have run.
  MassRank massRank = MassRank::unknown;

 private:
  using Identities = std::array<PetscInt64, 4>;
  static Identities identify(Mat a, Mat b);

  Identities identities_;
  std::shared_ptr<const Pencil> pencil_;
  std::shared_ptr<Site> site_;
};

}  // namespace zolo
