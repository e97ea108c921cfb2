#pragma once

#include "dense/threads.h"

namespace zolo::supernodal {

/// A structurally symmetric pattern by rows, with ascending columns and every diagonal entry present.
struct Pattern {
  std::vector<std::size_t> start{0};
  std::vector<int> column;

  [[nodiscard]] int rows() const { return static_cast<int>(start.size()) - 1; }
  /// The mean number of entries in a row.
  [[nodiscard]] double rowLength() const { return static_cast<double>(column.size()) / std::max(rows(), 1); }
};

}  // namespace zolo::supernodal
