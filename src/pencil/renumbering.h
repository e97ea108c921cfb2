// Renumbers the unknowns so that neighbours lie close together, and on one rank. Mesh generators often number
// them far apart. Products then miss the cache at each entry, and send most of each vector to other ranks.
#pragma once

#include "pencil/pencil.h"

namespace zolo {

/// Each rank keeps its number of rows. All calls are collective.
class Renumbering {
 public:
  Renumbering() = default;
  /// It changes nothing unless that pays, and the first rank has room for the pattern. A limit of 0 asks the
  /// system.
  Renumbering(const Pencil& pencil, double mostBytes);

  [[nodiscard]] std::shared_ptr<const Pencil> apply(std::shared_ptr<const Pencil> pencil) const;
  [[nodiscard]] bool movesRows() const { return comm_.has_value(); }
  /// The old local rows on this rank, of these new local rows on any rank.
  [[nodiscard]] std::vector<int> oldRows(const std::vector<int>& rows) const;
  void toNew(Block x) const;
  void toOld(Block x) const;

 private:
  std::optional<Comm> comm_;
  std::vector<int> newOf_;  ///< the global number of each old local row, and then of each ghost
  /// Rows are sorted by their new numbers, sent to their ranks, and sorted again. The orders are local.
  std::vector<int> leaving_, arriving_;
  std::optional<Redistribution> exchange_;  ///< none on one rank
};

}  // namespace zolo
