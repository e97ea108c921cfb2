#include "formats/assembly.h"

#include <algorithm>
#include <numeric>
#include <tuple>

#include <utility>
#include "dense/buffer.h"

namespace zolo::formats {
namespace {

Complex mirrored(Complex value, Symmetry symmetry) {
  return symmetry == Symmetry::symmetric ? value : symmetry == Symmetry::skew ? -value : std::conj(value);
}

std::string placeOf(const Entry& entry) {
  return "(" + countText(entry.row + 1) + "," + countText(entry.column + 1) + ")";
}

/// By a counting sort in place, which keeps the order within a row. Most files come by columns, so that is
/// all.
void sortByRows(EntryList& entries, int rows) {
  std::vector<std::uint32_t> next(std::size_t{1} + rows, 0), places(entries.size());
  for (const Entry& entry : entries) ++next[entry.row + 1];
  std::partial_sum(next.begin(), next.end(), next.begin());
  for (std::size_t k = 0; k < entries.size(); ++k) places[k] = next[entries[k].row]++;
  for (std::uint32_t k = 0; k < entries.size(); ++k) {
    for (std::uint32_t place = places[k]; place != k; place = std::exchange(places[place], place))
      std::swap(entries[k], entries[place]);
  }
}

void mergeDuplicates(StoredMatrix& matrix) {
  EntryList& entries = matrix.entries;
  const auto before = [](const Entry& x, const Entry& y) {
    return std::tie(x.row, x.column, x.line) < std::tie(y.row, y.column, y.line);
  };
  if (!std::is_sorted(entries.begin(), entries.end(), before)) sortByRows(entries, matrix.size);
  for (auto first = entries.begin(), last = first; first != entries.end(); first = last) {
    last = std::find_if(first, entries.end(), [&](const Entry& entry) { return entry.row != first->row; });
    if (!std::is_sorted(first, last, before)) std::sort(first, last, before);
  }
  auto next = entries.begin();
  for (const Entry& entry : entries) {
    if (next == entries.begin() || next[-1].row != entry.row || next[-1].column != entry.column) {
      *next++ = entry;
    } else if (matrix.duplicates == Duplicates::summed) {
      next[-1].value += entry.value;
    } else if (matrix.duplicates == Duplicates::refused) {
      matrix.fail(entry, "this entry was given before, on line " + countText(next[-1].line) +
                             "; the file must hold one assembled matrix");
    }
    if (!std::isfinite(next[-1].value.real()) || !std::isfinite(next[-1].value.imag()))
      matrix.fail(next[-1], "the entry " + placeOf(entry) + ", or its sum with duplicates, is not finite");
  }
  entries.erase(next, entries.end());
}

template <class Test>
bool anyOf(const StoredMatrix& matrix, Test test) {
  return std::any_of(matrix.entries.begin(), matrix.entries.end(), test);
}

template <class Test>
void removeIf(StoredMatrix& matrix, Test test) {
  matrix.entries.erase(std::remove_if(matrix.entries.begin(), matrix.entries.end(), test),
                       matrix.entries.end());
}

bool isLower(const Entry& entry) { return entry.row > entry.column; }
bool isUpper(const Entry& entry) { return entry.row < entry.column; }

const Entry* imageOf(const StoredMatrix& matrix, const Entry& entry) {
  const auto match = std::lower_bound(
      matrix.entries.begin(), matrix.entries.end(), std::pair(entry.column, entry.row),
      [](const Entry& e, std::pair<int, int> key) { return std::pair(e.row, e.column) < key; });
  return match != matrix.entries.end() && match->row == entry.column && match->column == entry.row ? &*match
                                                                                                   : nullptr;
}

bool agree(const Entry& entry, const Entry& image, Symmetry symmetry) {
  return std::abs(image.value - mirrored(entry.value, symmetry)) <= 1e-12 * std::abs(entry.value);
}

/// Each pair may be stored once, on either side, or every pair twice. Anything between is ambiguous.
/// Pairs that are stored once end up in one triangle.
bool isStoredOnce(StoredMatrix& matrix) {
  if (!anyOf(matrix, isLower) || !anyOf(matrix, isUpper)) return true;
  const Entry *single = nullptr, *paired = nullptr;
  for (const Entry& entry : matrix.entries) {
    if (entry.row == entry.column || entry.value == 0.0) continue;
    const Entry* image = imageOf(matrix, entry);
    if (image == nullptr) {
      single = single == nullptr ? &entry : single;
      continue;
    }
    paired = &entry;
    if (!agree(entry, *image, matrix.symmetry)) {
      matrix.fail(entry.line > image->line ? entry : *image,
                  "this entry contradicts its mirror image on line " +
                      countText(std::min(entry.line, image->line)) +
                      "; store one triangle of a symmetric matrix");
    }
  }
  if (single != nullptr && paired != nullptr) {
    matrix.fail(*single, "this entry has no mirror image, but the one on line " + countText(paired->line) +
                             " has; store one triangle, or all of both");
  }
  if (single == nullptr) return false;
  removeIf(matrix, [](const Entry& entry) { return entry.row != entry.column && entry.value == 0.0; });
  for (Entry& entry : matrix.entries) {
    if (isUpper(entry)) entry = {entry.column, entry.row, mirrored(entry.value, matrix.symmetry), entry.line};
  }
  mergeDuplicates(matrix);
  return true;
}

/// PETSc's SBAIJ: all entries below the diagonal lie in whole diagonal blocks, and some above it do not.
bool isUpperInBlocks(const StoredMatrix& matrix) {
  int block = 1;
  for (const Entry& entry : matrix.entries) block = std::max(block, entry.row - entry.column + 1);
  const auto inBlock = [&](const Entry& entry) { return entry.row / block == entry.column / block; };
  if (matrix.size % block != 0 ||
      anyOf(matrix, [&](const Entry& entry) { return isLower(entry) && !inBlock(entry); }))
    return false;
  const auto unmatched = [&](const Entry& entry) {
    if (!inBlock(entry) || entry.row == entry.column) return false;
    const Entry* image = imageOf(matrix, entry);
    return image == nullptr || !agree(entry, *image, Symmetry::hermitian);
  };
  return anyOf(matrix, [&](const Entry& entry) { return !inBlock(entry); }) && !anyOf(matrix, unmatched);
}

/// Where nothing is said of symmetry. Leaves that triangle alone, without any zeros in the other.
bool isLoneTriangle(StoredMatrix& matrix, std::vector<std::string>& notes) {
  const bool upper = anyOf(matrix, [](const Entry& entry) { return isUpper(entry) && entry.value != 0.0; });
  const bool lower = anyOf(matrix, [](const Entry& entry) { return isLower(entry) && entry.value != 0.0; });
  if (upper == lower && !(upper && matrix.wholeBlocks && isUpperInBlocks(matrix))) return false;
  removeIf(matrix, upper ? isLower : isUpper);
  notes.push_back(matrix.path + ": only the " + (upper ? "upper" : "lower") +
                  " triangle is stored; it is mirrored");
  return true;
}

/// Both triangles from one. Its rows are taken in order, so those of the result come out sorted.
SparseMatrix withImages(const SparseMatrix& half, Symmetry symmetry) {
  SparseMatrix whole{std::vector<int>(half.starts.size(), 0), {}, {}, half.complex};
  const auto forEachEntry = [&](auto visit) {
    for (int i = 0; i < half.size(); ++i) {
      for (std::size_t e = half.starts[i]; e < static_cast<std::size_t>(half.starts[i + 1]); ++e) {
        const Complex value =
            half.complex ? Complex(half.values[2 * e], half.values[2 * e + 1]) : half.values[e];
        visit(i, half.columns[e], value);
        if (half.columns[e] != i) visit(half.columns[e], i, mirrored(value, symmetry));
      }
    }
  };
  forEachEntry([&](int row, int /*column*/, Complex /*value*/) { ++whole.starts[row + 1]; });
  std::partial_sum(whole.starts.begin(), whole.starts.end(), whole.starts.begin());
  const std::size_t reals = half.complex ? 2 : 1;
  whole.columns.resize(whole.starts.back());
  whole.values.resize(reals * whole.columns.size());
  std::vector<int> next = whole.starts;
  forEachEntry([&](int row, int column, Complex value) {
    const std::size_t e = next[row]++;
    whole.columns[e] = column;
    whole.values[reals * e] = value.real();
    if (whole.complex) whole.values[2 * e + 1] = value.imag();
  });
  return whole;
}

}  // namespace

SparseMatrix assemble(StoredMatrix stored, std::vector<std::string>& notes) {
  mergeDuplicates(stored);
  const bool halved = stored.symmetry == Symmetry::unstated
                          ? isLoneTriangle(stored, notes)
                          : stored.symmetry != Symmetry::general && isStoredOnce(stored);
  SparseMatrix matrix;
  matrix.starts.assign(std::size_t{1} + stored.size, 0);
  std::size_t total = 0;
  for (const Entry& entry : stored.entries) {
    total += halved && entry.row != entry.column ? 2 : 1;
    ++matrix.starts[entry.row + 1];
    matrix.complex = matrix.complex || entry.value.imag() != 0;
  }
  checkNonzeros(stored.path, total, matrix.complex);
  std::partial_sum(matrix.starts.begin(), matrix.starts.end(), matrix.starts.begin());
  matrix.columns.reserve(stored.entries.size());
  matrix.values.reserve(stored.entries.size() * (matrix.complex ? 2 : 1));
  for (const Entry& entry : stored.entries) {
    matrix.columns.push_back(entry.column);
    matrix.values.push_back(entry.value.real());
    if (matrix.complex) matrix.values.push_back(entry.value.imag());
  }
  stored.entries.clear();  // before the images take their memory
  returnFreedMemory();
  if (halved) return withImages(matrix, stored.symmetry);
  return matrix;
}

}  // namespace zolo::formats
