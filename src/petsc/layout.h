// How rows are spread over ranks, and moving them from one spread to another.
#pragma once

#include <vector>

#include "petsc/comm.h"
#include "petsc/handle.h"

namespace zolo {

struct Range {
  int begin = 0, end = 0;

  [[nodiscard]] int size() const { return std::max(0, end - begin); }
  [[nodiscard]] bool contains(int i) const { return begin <= i && i < end; }
  [[nodiscard]] Range overlap(Range other) const {
    return {std::max(begin, other.begin), std::min(end, other.end)};
  }
};

/// Share number `index` of `total` items in `shares` nearly equal ones.
inline Range shareOf(int total, int index, int shares) {
  const auto boundary = [&](long long i) { return static_cast<int>(i * total / shares); };
  return {boundary(index), boundary(index + 1LL)};
}

/// Consecutive rows on each rank in turn.
class Layout {
 public:
  Layout(Comm comm, int localRows);
  static Layout rowsOf(Mat matrix);

  [[nodiscard]] Comm comm() const { return comm_; }
  [[nodiscard]] int total() const { return starts_.back(); }
  [[nodiscard]] Range of(int rank) const { return {starts_[rank], starts_[rank + 1]}; }
  [[nodiscard]] Range mine() const { return of(comm_.rank()); }
  [[nodiscard]] int ownerOf(int row) const {
    return static_cast<int>(std::upper_bound(starts_.begin(), starts_.end(), row) - starts_.begin()) - 1;
  }
  [[nodiscard]] int localRows() const { return mine().size(); }

  /// A star forest whose leaves are these global rows, in order.
  [[nodiscard]] OwnedSF linkTo(const std::vector<int>& rows) const;

  /// Local rows of `cols` vectors, uninitialized; fails on all ranks if it fails on one.
  template <class T = Scalar>
  [[nodiscard]] Matrix<T> allocate(int cols) const {
    Matrix<T> result;
    reshape(result, cols);
    return result;
  }

  template <class T>
  View<T> reshape(Matrix<T>& storage, int cols) const {
    const bool fits = storage.data != nullptr && storage.cols == cols && storage.rows == localRows();
    if (fits) return storage;
    comm_.together([&] { storage.reshape(localRows(), cols); });
    touchPages(storage.data, sizeof(T) * storage.stride * cols, cols);
    return storage;
  }

 private:
  Comm comm_;
  std::vector<int> starts_;
};

/// Sends runs of each rank's rows to the ranks that want them, which hold them in the order of their senders.
class Redistribution {
 public:
  /// Each rank names a range of rows that it wants; ranges may overlap.
  Redistribution(const Layout& source, Range wanted);
  /// Each rank sends its first counts[0] rows to rank 0, the next counts[1] to rank 1, and so on.
  Redistribution(Comm comm, const std::vector<int>& counts);
  static Redistribution toRank(const Layout& source, int rank) {
    return {source, {0, source.comm().rank() == rank ? source.total() : 0}};
  }

  /// Gives each rank its wanted rows of its own choice of `columns`.
  template <class T>
  void spread(View<T> owned, Range columns, View<T> wanted) const;

  /// The reverse, when no two ranks hold the same entries.
  template <class T>
  void collect(View<T> wanted, Range columns, View<T> owned) const;

  /// The reverse, adding up where ranks hold the same entries.
  template <class T>
  void addBack(View<T> wanted, Range columns, View<T> owned) const;

  /// The items of the wanted rows, where local row i has those from offsets[i] to offsets[i+1].
  template <class T>
  [[nodiscard]] std::vector<T> spreadItems(const std::vector<T>& items,
                                           const std::vector<std::size_t>& offsets) const;

  /// One item a row.
  template <class T>
  [[nodiscard]] std::vector<T> spreadItems(const std::vector<T>& items) const;

 private:
  template <class T>
  [[nodiscard]] std::vector<View<T>> ownedPieces(View<T> owned, Range columns) const;
  template <class T>
  [[nodiscard]] std::vector<View<T>> wantedPieces(View<T> wanted) const;

  Comm comm_;
  std::vector<Range> leaving_, arriving_;  ///< for each rank, among the owned and among the wanted rows
};

}  // namespace zolo
