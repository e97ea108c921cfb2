#include "extraction/locked.h"

#include <numeric>

#include "petsc/tall.h"

namespace zolo {

void LockedPairs::adopt(const std::vector<Pair>& pairs, double reach) {
  pairs_.insert(pairs_.end(), pairs.begin(), pairs.end());
  reach_.resize(pairs_.size(), reach);
  firstRemoved_ = size();
}

void LockedPairs::append(Block vectors, const std::vector<Pair>& pairs, double reach) {
  if (!pairs.empty()) reserveColumns(vectors_, std::max(size() + sizeOf(pairs), expected_));
  std::vector<int> order(pairs.size());
  std::iota(order.begin(), order.end(), 0);
  std::stable_sort(order.begin(), order.end(), [&](int i, int j) { return pairs[i].value < pairs[j].value; });
  copyColumns(vectors, order, entries().block().columns(size(), sizeOf(order)));
  for (const int j : order) adopt({pairs[j]}, reach);
}

void LockedPairs::giveWayTo(Block x, double least) {
  if (std::none_of(pairs_.begin(), pairs_.end(),
                   [&](const Pair& pair) { return std::abs(pair.value) >= least; }))
    return;
  const Entries entries = this->entries();
  const Block known = entries.block().columns(0, size());
  Dense weighted;
  const Dense parts = innerProducts(pencil_.comm(), pencil_.weighted(x, weighted), known);
  for (int j = 0; j < size(); ++j) {
    if (std::abs(pairs_[j].value) < least || frobeniusNorm(parts.columns(j, 1)) > lockedError)
      fill<Scalar>(parts.columns(j, 1), 0);
  }
  combine(-1, x, parts, 1, known);
}

void LockedPairs::keepIf(const std::function<bool(int)>& keep) {
  const Entries entries = this->entries();
  int kept = 0;
  for (int j = 0; j < size(); ++j) {
    if (!keep(j)) continue;
    if (kept != j) copy(entries.block().columns(j, 1), entries.block().columns(kept, 1));
    pairs_[kept] = pairs_[j];
    reach_[kept++] = reach_[j];
  }
  truncate(kept);
}

void LockedPairs::sortByValue() {
  const Entries entries = this->entries();
  const Block x = entries.block();
  // Each pass has locked its pairs in order, so few are out of place.
  for (int j = 0; j < size(); ++j) {
    const auto least = std::min_element(pairs_.begin() + j, pairs_.end(),
                                        [](const Pair& a, const Pair& b) { return a.value < b.value; });
    const int k = static_cast<int>(least - pairs_.begin());
    if (k == j) continue;
    std::swap(pairs_[j], pairs_[k]);
    std::swap(reach_[j], reach_[k]);
    forRows(x.rows, 2,
            [&](int begin, int end) { std::swap_ranges(&x(begin, j), x.column(j) + end, &x(begin, k)); });
  }
}

Dense LockedPairs::copyFrom(int first) const {
  Dense result = pencil_.layout().allocate(size() - first);
  copy(entries().block().columns(first, result.cols), Block(result));
  return result;
}

void LockedPairs::truncate(int size) {
  pairs_.resize(size);
  reach_.resize(size);
  firstRemoved_ = size;
}

/// A few random combinations of x show each locked vector's overlap with all of x, at a fraction of the cost.
int LockedPairs::firstOverlapping(Block locked, Block x, double tolerance) {
  constexpr int probes = 8;  // all eight understate an overlap tenfold with a chance of 1e-8
  const Dense mix(x.cols, probes), sketch = pencil_.layout().allocate(probes);
  Dense weighted;
  random_.fill(mix);
  combine(1, x, mix, 0, sketch);
  const Dense overlaps = innerProducts(pencil_.comm(), locked, pencil_.weighted(sketch, weighted));
  int first = 0;
  while (first < locked.cols && frobeniusNorm(overlaps.rowRange(first, 1)) <= tolerance) ++first;
  return first;
}

double LockedPairs::orthogonalize(Block x, double lowest, double reach, double tolerance, double stiff) {
  int first = 0;
  while (first < size() && lowest - pairs_[first].value > std::max(reach, reach_[first])) ++first;
  if (first == size() || x.cols == 0) return 0;
  const Entries entries = this->entries();
  double removed = 0;
  for (int round = 0; round < 2; ++round) {
    const int from = first + firstOverlapping(entries.block().columns(first, size() - first), x, tolerance);
    const Block near = entries.block().columns(from, size() - from);
    if (near.cols == 0) break;
    firstRemoved_ = std::min(firstRemoved_, from);
    Dense weighted;
    const Dense parts = near.cols < x.cols
                            ? innerProducts(pencil_.comm(), pencil_.weighted(near, weighted), x)
                            : innerProducts(pencil_.comm(), near, pencil_.weighted(x, weighted));
    // Removing a trace of a far stiffer vector would put its rounding, greatly magnified, into the residuals.
    for (int k = 0; k < near.cols; ++k) {
      if (std::abs(pairs_[from + k].value) > stiff && frobeniusNorm(parts.rowRange(k, 1)) < lockedError)
        fill<Scalar>(parts.rowRange(k, 1), 0);
    }
    combine(-1, near, parts, 1, x);
    removed += frobeniusNorm(parts);
    if (removed < 0.1) break;
  }
  return removed;
}

}  // namespace zolo
