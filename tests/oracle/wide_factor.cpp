#include "oracle/wide_factor.h"

#include <stdexcept>

namespace zolo::test {

Elimination::Elimination(std::vector<std::set<int>> graph)
    : below_(graph.size()), slots_(graph.size(), std::vector<int>(graph.size(), -1)) {
  const int size = sizeOf(graph);
  std::vector<int> turn(size, -1);
  while (sizeOf(order_) < size) {
    int next = -1;
    for (int i = 0; i < size; ++i) {
      if (turn[i] < 0 && (next < 0 || graph[i].size() < graph[next].size())) next = i;
    }
    turn[next] = sizeOf(order_);
    order_.push_back(next);
    below_[next].assign(graph[next].begin(), graph[next].end());
    for (const int row : below_[next]) {
      graph[row].insert(below_[next].begin(), below_[next].end());
      graph[row].erase(row);
      graph[row].erase(next);
    }
  }
  for (int column = 0; column < size; ++column) {
    std::sort(below_[column].begin(), below_[column].end(), [&](int i, int j) { return turn[i] < turn[j]; });
    slots_[column][column] = slotCount_++;
    for (const int row : below_[column]) slots_[column][row] = slotCount_++;
  }
}

WideFactor::WideFactor(const Elimination& elimination, WideVector entries)
    : elimination_(elimination), entries_(std::move(entries)) {
  Wide unscaled;
  for (const int column : elimination.order()) {
    mpf_class& pivot = entries_[elimination.slot(column, column)].re;
    if (sgn(pivot) == 0) throw std::runtime_error("The reference met a zero pivot");
    if (sgn(pivot) < 0) ++negativePivots_;
    pivot = 1 / pivot;
    const std::vector<int>& rows = elimination.below(column);
    Wide* const lower = &entries_[elimination.slot(column, column)] + 1;
    for (int i = 0; i < sizeOf(rows); ++i) {
      unscaled = lower[i];
      lower[i] *= pivot;
      for (int j = 0; j <= i; ++j)
        entries_[elimination.slot(rows[i], rows[j])].subtractConjugate(lower[j], unscaled);
    }
  }
}

WideVector WideFactor::solve(WideVector x) const {
  const std::vector<int>& order = elimination_.order();
  for (const int column : order) {
    const Wide* entry = &entries_[elimination_.slot(column, column)];
    const mpf_class& inversePivot = entry->re;
    for (const int row : elimination_.below(column)) x[row].subtract(*++entry, x[column]);
    x[column] *= inversePivot;
  }
  for (int k = sizeOf(order) - 1; k >= 0; --k) {
    const int column = order[k];
    const Wide* entry = &entries_[elimination_.slot(column, column)];
    for (const int row : elimination_.below(column)) x[column].subtractConjugate(*++entry, x[row]);
  }
  return x;
}

}  // namespace zolo::test
