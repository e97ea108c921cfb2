// Renumbers the unknowns so that neighbours lie close together. Mesh generators often number them far apart,
// and products and the symbolic factorization then miss the cache at each entry.
#pragma once

#include "pencil/pencil.h"

namespace zolo {

class Renumbering {
 public:
  Renumbering() = default;
  /// Breadth first, for a large and scattered pencil on one rank; otherwise it changes nothing.
  explicit Renumbering(const Pencil& pencil);

  [[nodiscard]] std::shared_ptr<const Pencil> apply(std::shared_ptr<const Pencil> pencil) const;
  [[nodiscard]] bool movesRows() const { return !oldOf_.empty(); }
  [[nodiscard]] int oldOf(int row) const { return oldOf_.empty() ? row : oldOf_[row]; }
  void toNew(Block x) const;
  void toOld(Block x) const;

 private:
  std::vector<int> oldOf_, newOf_;
};

}  // namespace zolo
