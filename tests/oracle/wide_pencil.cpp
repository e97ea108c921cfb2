#include "oracle/wide_pencil.h"

#include <random>
#include <stdexcept>

namespace zolo::test {
namespace {

constexpr double oneRounding = 0x1p-53;

/// It is added to the diagonal, so that a multiplier's row can be a pivot. While the entries stay between
/// 1e-35 and 1e35, it changes nothing within the range that ExactSpectrum resolves.
constexpr double pivotFloor = 1e-120;

void requireHermitian(const Sparse& matrix) {
  for (const auto& [at, value] : matrix.entries) {
    const auto mirror = matrix.entries.find({at.second, at.first});
    if (mirror == matrix.entries.end() || mirror->second != std::conj(value))
      throw std::logic_error("The reference needs matrices that are Hermitian to the last bit");
  }
}

}  // namespace

WidePencil::WidePencil(const Problem& problem)
    : size_(problem.model.a.size + sizeOf(problem.deflation)),
      entries_(entriesOf(problem)),
      elimination_(graph()) {}

WidePencil::Entries WidePencil::entriesOf(const Problem& problem) {
  const Sparse& a = problem.model.a;
  const Sparse b = problem.model.b.value_or(identity(a.size));
  requireHermitian(a);
  requireHermitian(b);
  Entries entries;
  for (const auto& [at, value] : a.entries) entries[at] = {value, {}, std::abs(value), 0};
  for (const auto& [at, value] : b.entries) {
    entries[at].b = value;
    entries[at].sizeB = std::abs(value);
  }
  int border = a.size;
  for (const Column& y : problem.deflation) {
    for (const auto& [at, value] : b.entries) {
      Entry& entry = entries[{at.first, border}];
      entry.a.add(value, y[at.second]);
      entry.sizeA += std::abs(value * y[at.second]);
      entries[{border, at.first}] = {entry.a.conjugated(), {}, entry.sizeA, 0};
    }
    ++border;
  }
  for (int i = 0; i < border; ++i) entries.try_emplace({i, i});
  return entries;
}

std::vector<std::set<int>> WidePencil::graph() const {
  std::vector<std::set<int>> neighbours(size_);
  for (const auto& [at, entry] : entries_) {
    if (at.first != at.second) neighbours[at.first].insert(at.second);
  }
  return neighbours;
}

WideFactor WidePencil::factor(double x, Nudge nudge) const {
  const Wide shift(x);
  const double sign = nudge == Nudge::down ? -1 : 1, share = nudge == Nudge::none ? 0 : 1024 * oneRounding;
  WideVector shifted(elimination_.slotCount());
  for (const auto& [at, entry] : entries_) {
    const int slot = elimination_.slot(at.first, at.second);
    if (slot < 0) continue;
    shifted[slot] = entry.a;
    shifted[slot].subtract(shift, entry.b);
    if (at.first == at.second)
      shifted[slot].re += sign * (pivotFloor + share * (entry.sizeA + std::abs(x) * entry.sizeB));
  }
  return {elimination_, std::move(shifted)};
}

WideVector WidePencil::timesB(const WideVector& x) const {
  WideVector result(size_);
  for (const auto& [at, entry] : entries_) {
    if (entry.sizeB != 0) result[at.first].add(entry.b, x[at.second]);
  }
  return result;
}

WideVector WidePencil::randomVector(int seed) const {
  std::mt19937 random(seed);
  WideVector x;
  x.reserve(size_);
  for (int i = 0; i < size_; ++i) {
    const double mass = entries_.at({i, i}).sizeB;
    x.emplace_back((static_cast<double>(random()) * 0x1p-31 - 1) / std::sqrt(mass > 0 ? mass : 1));
  }
  return x;
}

double WidePencil::roundingOf(double value, const WideVector& vector) const {
  std::vector<double> sizes(size_);
  for (int i = 0; i < size_; ++i) sizes[i] = std::abs(vector[i].rounded());
  double sum = 0;
  for (const auto& [at, entry] : entries_)
    sum += sizes[at.first] * (entry.sizeA + std::abs(value) * entry.sizeB) * sizes[at.second];
  return oneRounding * sum / std::abs(innerProduct(vector, timesB(vector)).get_d());
}

}  // namespace zolo::test
