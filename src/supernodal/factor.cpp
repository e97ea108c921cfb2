#include "supernodal/factor.h"

#include <array>

#include "dense/simd.h"
#include "supernodal/panel.h"
#include "supernodal/update.h"

namespace zolo::supernodal {

/// The work space and steps of one thread in a numerical factorization. A "side" is L (0) or U (1), and a
/// block is seen transposed: column i of its View is row i of the supernode.
template <class T>
class Factor<T>::Elimination {
 public:
  /// Takes all the memory that it will need, since others would wait for a thread that failed.
  Elimination(Factor& factor, const Pattern& pattern, const RowValues& values, std::size_t longestRow)
      : factor_(factor),
        analysis_(factor.analysis()),
        pattern_(pattern),
        values_(values),
        sides_(factor.symmetry_ == Symmetry::general ? 2 : 1),
        pivots_(factor.pivots_.data()),
        alone_(factor.schedule_.peers().size() == 1),
        rowInBlock_(analysis_.size()),
        targetRows_(analysis_.tallest + maxWidth),
        row_(longestRow),
        packed_(packedSize) {}

  void run(int task) {
    const simd::FlushedDenormals flushed(isSingle<T>);
    const Schedule& schedule = factor_.schedule_;
    const Division& division = schedule.division();
    const Task& tile = division.tiles.all[task];
    const Job& job = division.jobs[tile.job];
    if (job.top) {
      const Supernode& node = division.nodeOf(tile);
      prepare(node, tile.begin, tile.end);
      division.visitUpdates(
          tile, [&](int earlier) { schedule.waitFor(Schedule::tiles, earlier); },
          [&](const Update& update, int begin, int end) { apply(update, begin, end, node); });
      if (tile.begin == 0) return eliminate(node, tile.end);
      schedule.waitFor(Schedule::tiles, division.tiles.first[tile.job]);
      return divide(node, tile.begin, tile.end);
    }
    for (int s = job.begin; s < job.end; ++s) {
      const Supernode& node = analysis_.supernodes[s];
      prepare(node, 0, node.height);
      for (std::size_t u = analysis_.updateStart[s]; u < analysis_.updateStart[s + 1]; ++u) {
        const Update& update = analysis_.updates[u];
        apply(update, update.begin, analysis_.supernodes[update.source].height, node);
      }
      eliminate(node, node.height);
    }
  }

  void clear(int task) const {
    const Division& division = factor_.schedule_.division();
    const Task& tile = division.tiles.all[task];
    const Job& job = division.jobs[tile.job];
    for (int s = job.begin; s < job.end; ++s)
      clear(analysis_.supernodes[s], tile.begin, job.top ? tile.end : analysis_.supernodes[s].height);
  }

  /// Among peers, the owner of a row writes it before the elimination starts.
  void assembleOwnRows(const Supernode& node) {
    const int* rows = &analysis_.rowAt[node.first];
    if (std::none_of(rows, rows + node.width, [&](int row) { return owns(row); })) return;
    indexRows(node, 0, node.height);
    assemble(node, 0, node.height);
  }

 private:
  void setPivot(int position, T pivot) {
    pivots_[position] = pivot;
    factor_.inversePivots_[position] = T(1) / pivot;
  }

  [[nodiscard]] View<T> block(const Supernode& node, int side) const {
    T* values = (side == 0 ? factor_.lower_ : factor_.upper_).data();
    return {values + node.valueOffset, node.width, node.height, node.width};
  }

  [[nodiscard]] bool hermitian() const { return factor_.symmetry_ == Symmetry::hermitian; }
  [[nodiscard]] T mirrored(T entry) const { return hermitian() ? conjugate(entry) : entry; }

  /// This and the next ones work on the supernode's rows from `begin` to `end`.
  void prepare(const Supernode& node, int begin, int end) {
    indexRows(node, begin, end);
    if (!alone_) return;
    clear(node, begin, end);
    assemble(node, begin, end);
  }

  void clear(const Supernode& node, int begin, int end) const {
    for (int side = 0; side < sides_; ++side)
      std::fill(block(node, side).column(begin), block(node, side).column(end), T(0));
  }

  void indexRows(const Supernode& node, int begin, int end) {
    for (int i = begin; i < end; ++i) rowInBlock_.data()[analysis_.rowsOf(node)[i]] = i;
  }

  [[nodiscard]] bool owns(int row) const {
    return row >= factor_.firstRow_ && row - factor_.firstRow_ < pattern_.rows();
  }

  void assemble(const Supernode& node, int begin, int end) {
    const int* rows = analysis_.rowsOf(node);
    for (int position = node.first; position < node.first + node.width; ++position) {
      if (const int row = analysis_.rowAt[position]; owns(row))
        assembleColumn(node, position, row - factor_.firstRow_, std::max(position, rows[begin]),
                       rows[end - 1]);
    }
  }

  /// Copies the entries of this row of the pattern that lie between two positions into the supernode.
  void assembleColumn(const Supernode& node, int position, int row, int lowest, int highest) {
    const std::size_t start = pattern_.start[row], length = pattern_.start[row + 1] - start;
    for (int side = 0; side < sides_; ++side) {
      const View<T> target = block(node, side);
      values_(row, side == 0, row_.data());
      for (std::size_t e = 0; e < length; ++e) {
        const int other = analysis_.positionOf[pattern_.column[start + e]];
        if (other >= lowest && other <= highest)
          target(position - node.first, rowInBlock_.data()[other]) = row_.data()[e];
      }
    }
  }

  /// D times the other side's entries: `depth` columns from `column`, `count` rows from `row`.
  [[nodiscard]] Partner<T> partnerOf(const Supernode& node, int side, int column, int depth, int row,
                                     int count) const {
    return {block(node, sides_ - 1 - side).block(column, row, depth, count), &pivots_[node.first + column],
            hermitian()};
  }

  /// Updates the target with the source supernode's rows from `begin` to `end`.
  void apply(const Update& update, int begin, int end, const Supernode& target) {
    const Supernode& source = analysis_.supernodes[update.source];
    const int* positions = analysis_.rowsOf(source);
    int *const rows = targetRows_.data(), *const columns =
                                              begin == update.begin ? rows : rows + (end - begin);
    for (int i = begin; i < end; ++i) rows[i - begin] = rowInBlock_.data()[positions[i]];
    for (int j = 0; columns != rows && j < update.count; ++j)
      columns[j] = positions[update.begin + j] - target.first;
    for (int side = 0; side < sides_; ++side) {
      subtractUpdate(block(source, side).columns(begin, end - begin),
                     partnerOf(source, side, 0, source.width, update.begin, update.count), rows, columns,
                     block(target, side), packed_.data());
    }
  }

  /// Factorizes the supernode's diagonal block, and its further rows down to `height`.
  void eliminate(const Supernode& node, int height) {
    if (node.width <= narrow) return eliminateNarrow(node, 0, node.width, height);
    if (Exchange* const exchanges = factor_.exchangesOf(node); exchanges == nullptr) {
      eliminateDiagonal(node, 0, node.width);
    } else {
      eliminateWithPivoting(block(node, 0).columns(0, node.width), &pivots_[node.first], exchanges,
                            packed_.data());
      for (int position = node.first; position < node.first + node.width; ++position)
        setPivot(position, pivots_[position]);
    }
    divide(node, node.width, height);
  }

  /// Divides these rows, which lie below the diagonal block, by that block.
  void divide(const Supernode& node, int begin, int end) {
    for (int side = 0; side < sides_; ++side) {
      divider_.divide(block(node, sides_ - 1 - side).data, &factor_.inversePivots_[node.first],
                      factor_.exchangesOf(node), hermitian(), block(node, side).columns(begin, end - begin));
    }
  }

  /// Factorizes `count` columns of the diagonal block by halves, so that nearly all the work is in updates.
  void eliminateDiagonal(const Supernode& node, int column, int count) {
    if (count <= narrow) return eliminateNarrow(node, column, count, node.width);
    const int left = roundUp(count / 2, narrow), split = column + left, below = node.width - split;
    eliminateDiagonal(node, column, left);
    std::iota(targetRows_.data(), targetRows_.data() + below, split);
    for (int side = 0; side < sides_; ++side) {
      subtractUpdate(block(node, side).block(column, split, left, below),
                     partnerOf(node, side, column, left, split, count - left), targetRows_.data(),
                     targetRows_.data(), block(node, side), packed_.data());
    }
    eliminateDiagonal(node, split, count - left);
  }

  void eliminateNarrow(const Supernode& node, int column, int count, int height) {
    T* inverses = &factor_.inversePivots_[node.first + column];
    std::array<std::array<std::array<T, narrow>, narrow>, 2> partner;  // [side][j][k]: the other side's (j,k)
    const auto reduceRow = [&](int side, T* row, int length) {
      std::array<T, narrow> unscaled;
      for (int j = 0; j < length; ++j) {
        T entry = row[j];
        for (int k = 0; k < j; ++k) entry -= times(unscaled[k], partner[side][j][k]);
        unscaled[j] = entry;
        row[j] = times(entry, inverses[j]);
      }
    };
    for (int i = 0; i < count; ++i) {
      for (int side = 0; side < sides_; ++side) {
        T* row = &block(node, side)(column, column + i);
        reduceRow(side, row, i);
        for (int k = 0; k < i; ++k) partner[sides_ - 1 - side][i][k] = mirrored(row[k]);
      }
      T* row = &block(node, 0)(column, column + i);
      for (int k = 0; k < i; ++k)
        row[i] -= times(times(row[k], pivots_[node.first + column + k]), partner[0][i][k]);
      if (hermitian()) row[i] = std::real(row[i]);
      setPivot(node.first + column + i, row[i]);
    }
    for (int side = 0; side < sides_; ++side) {
      const View<T> values = block(node, side);
      if (count == narrow) {  // a constant length lets the compiler unroll
        for (int i = column + count; i < height; ++i) reduceRow(side, &values(column, i), narrow);
      } else {
        for (int i = column + count; i < height; ++i) reduceRow(side, &values(column, i), count);
      }
    }
  }

  static constexpr int narrow = 4;  // columns that scalar code eliminates faster than the kernels

  Factor& factor_;
  const Analysis& analysis_;
  const Pattern& pattern_;
  const RowValues& values_;
  int sides_;
  T* pivots_;
  bool alone_;
  Buffer<int> rowInBlock_;  ///< the row of each position in the current supernode
  Buffer<int> targetRows_;
  Buffer<T> row_, packed_;
  RowDivider<T> divider_;
};

template <class T>
Factor<T>::Factor(std::shared_ptr<const Analysis> analysis, Symmetry symmetry,
                  std::shared_ptr<const Peers> peers)
    : schedule_(std::move(analysis), std::move(peers)),
      symmetry_(symmetry),
      lower_(schedule_.peers(), schedule_.analysis().values),
      upper_(schedule_.peers(), symmetry == Symmetry::general ? lower_.size() : 0),
      pivots_(schedule_.peers(), schedule_.analysis().size()),
      inversePivots_(schedule_.peers(), pivots_.size()),
      exchanges_(schedule_.peers(), symmetry == selfAdjoint<T> ? pivots_.size() : 0) {}

template <class T>
bool Factor<T>::compute(const Pattern& pattern, const RowValues& values, int firstRow) {
  firstRow_ = firstRow;
  const int threads = schedule_.threads();
  std::vector<Elimination> eliminations;
  schedule_.peers().together([&] {
    std::size_t longestRow = 0;
    for (int i = 0; i < pattern.rows(); ++i)
      longestRow = std::max(longestRow, pattern.start[i + 1] - pattern.start[i]);
    for (int k = 0; k < threads; ++k) eliminations.emplace_back(*this, pattern, values, longestRow);
  });
  if (schedule_.peers().size() > 1) {
    schedule_.run(Schedule::tiles, [&](int task, int thread) { eliminations[thread].clear(task); });
    onThreads(threads, [&](int k) {
      for (int s = k; s < sizeOf(analysis().supernodes); s += threads)
        eliminations[k].assembleOwnRows(analysis().supernodes[s]);
    });
  }
  schedule_.run(Schedule::tiles, [&](int task, int thread) { eliminations[thread].run(task); });
  return countRows(analysis().size(), 1, [&](int i) {
           return !std::isnormal(std::abs(std::real(inversePivots_[i])) +
                                 std::abs(std::imag(inversePivots_[i])));
         }) == 0;
}

/// (|L| |D| |L|^H)(i,i) = M(i,i) + 2 sum_k |L(i,k)|^2 |D(k)|, over the negative pivots alone.
template <class T>
SharedArray<double> Factor<T>::growth() const {
  SharedArray<double> sums(schedule_.peers(), schedule_.rowsWithSpill());
  if (schedule_.peers().rank() == 0) forEachRow(analysis().size(), 1, [&](int i) { sums[i] = 0; });
  const auto addRows = [&](const Supernode& node, int begin, int end, const int* targets) {
    std::array<int, maxWidth> columns;
    std::array<double, maxWidth> weights;
    int count = 0;
    for (int k = 0; k < node.width; ++k) {
      columns[count] = k;
      weights[count] = -2.0 * std::real(pivots_[node.first + k]);
      if (weights[count] > 0) ++count;
    }
    for (int i = begin; count > 0 && i < end; ++i) {
      const T* row = lower() + node.valueOffset + static_cast<std::size_t>(i) * node.width;
      double sum = 0;
      for (int k = 0; k < count && columns[k] <= i; ++k)
        sum += weights[k] * (columns[k] == i ? 1 : squared(row[columns[k]]));
      sums[targets[i - begin]] += sum;
    }
  };
  schedule_.run(Schedule::down, [&](int task, int /*thread*/) {
    schedule_.visitDown(
        task,
        [&](const Supernode& node, int height) {
          const auto swap = [&](int i, int j) { std::swap(sums[node.first + i], sums[node.first + j]); };
          exchange(exchangesOf(node), node.width, swap);
          addRows(node, 0, height, analysis().rowsOf(node));
          exchangeBack(exchangesOf(node), node.width, swap);
        },
        addRows, [&](int begin, int end) { std::fill(sums.data() + begin, sums.data() + end, 0.0); },
        [&](int from, int to) { sums[to] += sums[from]; });
  });
  return sums;
}

template class Factor<float>;
template class Factor<double>;
template class Factor<Complex>;
#if ZOLO_COMPLEX
template class Factor<SingleComplex>;
#endif

}  // namespace zolo::supernodal
