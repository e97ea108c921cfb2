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

/// The rows of the pieces, one after another.
inline Pattern joined(std::vector<Pattern> pieces) {
  if (pieces.size() == 1) return std::move(pieces.front());
  Pattern all;
  for (const Pattern& piece : pieces) {
    std::transform(piece.start.begin() + 1, piece.start.end(), std::back_inserter(all.start),
                   [before = all.start.back()](std::size_t e) { return before + e; });
  }
  all.column = concatenated(
      pieces, [](Pattern & piece) -> auto& { return piece.column; });
  return all;
}

}  // namespace zolo::supernodal
