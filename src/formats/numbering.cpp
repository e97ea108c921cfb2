#include <algorithm>
#include <limits>

#include "formats/assembly.h"

namespace zolo::formats {
namespace {

bool before(Label x, Label y) { return std::pair(x.node, x.component) < std::pair(y.node, y.component); }
bool same(Label x, Label y) { return x.node == y.node && x.component == y.component; }

/// A mass matrix may lack unknowns that the stiffness has, so the labels of both are taken.
std::vector<Label> numberByLabels(std::vector<StoredMatrix>& matrices) {
  std::vector<Label> labels;
  std::size_t count = 0;
  for (const StoredMatrix& matrix : matrices) count += matrix.entries.size();
  labels.reserve(2 * count);
  for (const StoredMatrix& matrix : matrices) {
    if (matrix.numbering != Numbering::labelled)
      matrix.fail(
          {},
          "this file numbers its rows, but the other names nodes and components; export both in one format");
    Label lastColumn{0, -1};
    for (const Entry& entry : matrix.entries) {
      const Label row{entry.row, entry.rowComponent}, column{entry.column, entry.columnComponent};
      if (!same(column, lastColumn)) labels.push_back(lastColumn = column);
      if (!same(row, column)) labels.push_back(row);
    }
  }
  std::sort(labels.begin(), labels.end(), before);
  labels.erase(std::unique(labels.begin(), labels.end(), same), labels.end());
  const auto indexOf = [&](int node, int component) {
    return static_cast<int>(std::lower_bound(labels.begin(), labels.end(), Label{node, component}, before) -
                            labels.begin());
  };
  for (StoredMatrix& matrix : matrices) {
    matrix.size = static_cast<int>(labels.size());
    for (Entry& entry : matrix.entries) {
      entry.row = indexOf(entry.row, entry.rowComponent);
      entry.column = indexOf(entry.column, entry.columnComponent);
    }
  }
  labels.shrink_to_fit();
  return labels;
}

struct Span {
  int least = std::numeric_limits<int>::max(), most = 0;
};

Span spanOf(const StoredMatrix& matrix) {
  Span span;
  for (const Entry& entry : matrix.entries)
    span = {std::min({span.least, entry.row, entry.column}), std::max({span.most, entry.row, entry.column})};
  return span;
}

/// Indices count from 0 if there is a 0. A file without one follows the other file, unless it then is too
/// large.
void numberOpenFiles(std::vector<StoredMatrix>& matrices, std::vector<std::string>& notes) {
  int lastFromZero = -1;
  for (const StoredMatrix& matrix : matrices) {
    if (matrix.numbering != Numbering::open) continue;
    if (const Span span = spanOf(matrix); span.least == 0) lastFromZero = std::max(lastFromZero, span.most);
  }
  for (StoredMatrix& matrix : matrices) {
    if (matrix.numbering != Numbering::open) continue;
    const Span span = spanOf(matrix);
    const int base = span.least == 0 || span.most <= lastFromZero ? 0 : 1;
    if (base == 0) notes.push_back(matrix.path + ": the indices are taken to count from 0");
    matrix.size = span.most + 1 - base;
    for (Entry& entry : matrix.entries) {
      entry.row -= base;
      entry.column -= base;
    }
  }
  StoredMatrix& mass = matrices.back();
  if (mass.numbering == Numbering::open && mass.size < matrices[0].size) {
    notes.push_back(mass.path + ": its entries end at row " + countText(mass.size) + " of " +
                    countText(matrices[0].size) + "; the rest is taken for zero");
    mass.size = matrices[0].size;
  }
}

}  // namespace

void numberTogether(std::vector<StoredMatrix>& matrices, const Limits& limits, FilePencil& pencil) {
  const StoredMatrix &a = matrices.front(), &b = matrices.back();
  if (a.numbering == Numbering::labelled || b.numbering == Numbering::labelled) {
    pencil.labels = numberByLabels(matrices);
  } else {
    numberOpenFiles(matrices, pencil.notes);
  }
  if (a.size != b.size) {
    throw FileError(a.path + " has " + countText(a.size) + " rows, but " + b.path + " has " +
                    countText(b.size) + "; A and B must be the same size");
  }
  double entries = 0;
  for (const StoredMatrix& matrix : matrices) entries += static_cast<double>(matrix.entries.size());
  if (a.size == 0) a.fail({}, "the matrix has no entries");
  const std::string rows = "there are " + countText(a.size) + " rows";
  if (a.size > limits.rows)
    a.fail({}, rows + ", more than the limit of " + countText(limits.rows) + "; raise it with -max_rows");
  if (a.size > 2 * entries + limits.emptyRows) {
    a.fail({}, rows + " for " + countText(entries) + " entries, so more than the limit of " +
                   countText(limits.emptyRows) + " are empty; if that is right, allow it with -max_rows " +
                   countText(a.size));
  }
}

}  // namespace zolo::formats
