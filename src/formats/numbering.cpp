#include <algorithm>
#include <unordered_map>

#include "formats/assembly.h"

namespace zolo::formats {
namespace {

bool before(Label x, Label y) { return std::pair(x.node, x.component) < std::pair(y.node, y.component); }

/// A mass matrix may lack unknowns that the stiffness has, so the labels of both are taken.
std::vector<Label> numberByLabels(std::vector<StoredMatrix>& matrices) {
  std::vector<Label> labels;
  std::unordered_map<std::int64_t, int> indices;
  for (const StoredMatrix& matrix : matrices) {
    if (matrix.numbering != Numbering::labelled)
      matrix.fail(
          {},
          "this file numbers its rows, but the other names nodes and components; export both in one format");
  }
  const auto keyOf = [](int node, int component) { return std::int64_t{node} * 65536 + component; };
  const auto provisionalIndex = [&](int node, int component) {
    const auto [known, added] = indices.try_emplace(keyOf(node, component), static_cast<int>(labels.size()));
    if (added) labels.push_back({node, component});
    return known->second;
  };
  for (StoredMatrix& matrix : matrices) {
    for (Entry& entry : matrix.entries) {
      entry.row = provisionalIndex(entry.row, entry.rowComponent);
      entry.column = provisionalIndex(entry.column, entry.columnComponent);
    }
  }
  std::sort(labels.begin(), labels.end(), before);
  std::vector<int> ascending(labels.size());
  for (std::size_t k = 0; k < labels.size(); ++k)
    ascending[indices[keyOf(labels[k].node, labels[k].component)]] = static_cast<int>(k);
  for (StoredMatrix& matrix : matrices) {
    matrix.size = static_cast<int>(labels.size());
    for (Entry& entry : matrix.entries) {
      entry.row = ascending[entry.row];
      entry.column = ascending[entry.column];
    }
  }
  labels.shrink_to_fit();
  return labels;
}

struct Span {
  int least = largestIndex, most = 0;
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
