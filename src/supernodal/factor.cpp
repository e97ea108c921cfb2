#include "supernodal/factor.h"

#include <array>

#include "dense/lapack.h"

namespace zolo::supernodal {
namespace {

/// Without the NaN recovery of std::complex, which keeps loops from being vectorized.
Complex times(Complex a, Complex b) {
  return {a.real() * b.real() - a.imag() * b.imag(), a.real() * b.imag() + a.imag() * b.real()};
}
double times(double a, double b) { return a * b; }

}  // namespace

/// The work space and steps of one numerical factorization. A "side" is L (0) or U (1), and a block is seen
/// transposed: column i of its View is row i of the supernode.
template <class T>
class Factor<T>::Elimination {
 public:
  explicit Elimination(Factor& factor)
      : factor_(factor),
        analysis_(factor.analysis()),
        sides_(factor.symmetry_ == Symmetry::general ? 2 : 1),
        pivots_(analysis_.size()),
        rowInBlock_(analysis_.size()),
        firstWaiting_(analysis_.supernodes.size(), -1),
        nextWaiting_(analysis_.supernodes.size()),
        cursor_(analysis_.supernodes.size()) {}

  bool run(const Pattern& pattern, std::array<const T*, 2> values) {
    for (int s = 0; s < sizeOf(analysis_.supernodes); ++s) {
      const Supernode& node = analysis_.supernodes[s];
      for (int i = 0; i < node.height; ++i) rowInBlock_[analysis_.rowsOf(node)[i]] = i;
      for (int side = 0; side < sides_; ++side) assemble(node, pattern, values[side], block(node, side));
      for (int d = firstWaiting_[s]; d >= 0;) {
        const int next = nextWaiting_[d];
        enqueue(d, updateFrom(analysis_.supernodes[d], cursor_[d], node));
        d = next;
      }
      if (!eliminate(node, 0, node.width)) return false;
      enqueue(s, node.width);
    }
    return true;
  }

 private:
  [[nodiscard]] View<T> block(const Supernode& node, int side) const {
    T* values = (side == 0 ? factor_.lower_ : factor_.upper_).data();
    return {values + node.valueOffset, node.width, node.height, node.width};
  }

  [[nodiscard]] T mirrored(T entry) const {
    return factor_.symmetry_ == Symmetry::hermitian ? conjugate(entry) : entry;
  }

  /// Lets supernode s wait for the one that holds its row number `cursor`.
  void enqueue(int s, int cursor) {
    const Supernode& node = analysis_.supernodes[s];
    if (cursor == node.height) return;
    cursor_[s] = cursor;
    nextWaiting_[s] = std::exchange(firstWaiting_[analysis_.supernodeOf[analysis_.rowsOf(node)[cursor]]], s);
  }

  void assemble(const Supernode& node, const Pattern& pattern, const T* values, View<T> target) const {
    std::fill_n(target.data, static_cast<std::size_t>(node.width) * node.height, T(0));
    for (int j = 0; j < node.width; ++j) {
      const int row = analysis_.rowAt[node.first + j];
      for (std::size_t e = pattern.start[row]; e < pattern.start[row + 1]; ++e) {
        const int position = analysis_.positionOf[pattern.column[e]];
        if (position >= node.first + j) target(j, rowInBlock_[position]) = values[e];
      }
    }
  }

  /// D times the other side's entries: `depth` columns from `column`, `count` rows from `row`.
  View<T> scaledPartner(const Supernode& node, int side, int column, int depth, int row, int count) {
    const View<T> source = block(node, sides_ - 1 - side).block(column, row, depth, count);
    const View<T> scaled = scaled_.reshape(depth, count);
    const T* pivots = &pivots_[node.first + column];
    for (int i = 0; i < count; ++i) {
      for (int k = 0; k < depth; ++k) scaled(k, i) = times(pivots[k], mirrored(source(k, i)));
    }
    return scaled;
  }

  /// Subtracts the contribution of `source`, whose rows from `begin` on lie in `target`. Returns the first
  /// of them below target's diagonal block.
  int updateFrom(const Supernode& source, int begin, const Supernode& target) {
    const int* rows = analysis_.rowsOf(source) + begin;
    const int height = source.height - begin;
    const int width =
        static_cast<int>(std::lower_bound(rows, rows + height, target.first + target.width) - rows);
    const int firstColumn = rows[0] - target.first;
    const bool adjacentColumns = rows[width - 1] - rows[0] == width - 1;
    const bool adjacentRows = rowInBlock_[rows[height - 1]] - firstColumn == height - 1;
    for (int side = 0; side < sides_; ++side) {
      const View<T> scaled = scaledPartner(source, side, 0, source.width, begin, width);
      const View<T> tall = block(source, side).columns(begin, height), into = block(target, side);
      if (adjacentRows) {
        gemm(-1, Op::transpose, scaled, Op::plain, tall, 1,
             into.block(firstColumn, firstColumn, width, height));
        continue;
      }
      const View<T> update = update_.reshape(width, height);
      gemm(1, Op::transpose, scaled, Op::plain, tall, 0, update);
      for (int i = 0; i < height; ++i) {
        T* row = into.column(rowInBlock_[rows[i]]);
        const T* change = update.column(i);
        if (adjacentColumns) {
          for (int j = 0; j < width; ++j) row[firstColumn + j] -= change[j];
        } else {
          for (int j = 0; j < width; ++j) row[rows[j] - target.first] -= change[j];
        }
      }
    }
    return begin + width;
  }

  /// Factorizes `count` columns of a block by halves, so that nearly all the work is GEMM.
  bool eliminate(const Supernode& node, int column, int count) {
    if (count <= narrow) return eliminateNarrow(node, column, count);
    const int left = roundUp(count / 2, narrow), split = column + left, below = node.height - split;
    if (!eliminate(node, column, left)) return false;
    for (int side = 0; side < sides_; ++side) {
      const View<T> values = block(node, side);
      gemm(-1, Op::transpose, scaledPartner(node, side, column, left, split, count - left), Op::plain,
           values.block(column, split, left, below), 1, values.block(split, split, count - left, below));
    }
    return eliminate(node, split, count - left);
  }

  bool eliminateNarrow(const Supernode& node, int column, int count) {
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
      const T* row = &block(node, 0)(column, column + i);
      T* pivots = &pivots_[node.first + column];
      T pivot = row[i];
      for (int k = 0; k < i; ++k) pivot -= times(times(row[k], pivots[k]), partner[0][i][k]);
      pivots[i] = factor_.symmetry_ == Symmetry::hermitian ? std::real(pivot) : pivot;
      inverses[i] = 1.0 / pivots[i];
      if (!std::isnormal(std::abs(std::real(inverses[i])) + std::abs(std::imag(inverses[i])))) return false;
    }
    for (int side = 0; side < sides_; ++side) {
      const View<T> values = block(node, side);
      if (count == narrow) {  // a constant length lets the compiler unroll
        for (int i = column + count; i < node.height; ++i) reduceRow(side, &values(column, i), narrow);
      } else {
        for (int i = column + count; i < node.height; ++i) reduceRow(side, &values(column, i), count);
      }
    }
    return true;
  }

  static constexpr int narrow = 4;

  Factor& factor_;
  const Analysis& analysis_;
  int sides_;
  std::vector<T> pivots_;
  std::vector<int> rowInBlock_;  ///< by position, for the supernode in hand
  std::vector<int> firstWaiting_, nextWaiting_, cursor_;
  Matrix<T> scaled_, update_;
};

template <class T>
Factor<T>::Factor(std::shared_ptr<const Analysis> analysis, Symmetry symmetry)
    : analysis_(std::move(analysis)),
      symmetry_(symmetry),
      lower_(analysis_->values),
      upper_(symmetry == Symmetry::general ? analysis_->values : 0),
      inversePivots_(analysis_->size()) {}

template <class T>
bool Factor<T>::compute(const Pattern& pattern, const T* byColumn, const T* byRow) {
  return Elimination(*this).run(pattern, {byColumn, byRow});
}

template <class T>
void Factor<T>::solve(T* x) const {
  const Analysis& symbolic = analysis();
  std::vector<T> y(symbolic.size());
  for (int i = 0; i < symbolic.size(); ++i) y[i] = x[symbolic.rowAt[i]];
  for (const Supernode& node : symbolic.supernodes) {
    const int* rows = symbolic.rowsOf(node);
    const T* row = lower() + node.valueOffset;
    const T* solved = &y[node.first];
    for (int i = 0; i < node.height; ++i, row += node.width) {
      T sum = 0;
      for (int k = 0; k < std::min(i, node.width); ++k) sum += times(row[k], solved[k]);
      y[rows[i]] -= sum;
    }
  }
  // With U = conj(L), solving for conj(y) uses L as it is stored.
  const auto mirrored = [&](T entry) { return symmetry_ == Symmetry::hermitian ? conjugate(entry) : entry; };
  for (int i = 0; i < symbolic.size(); ++i) y[i] = mirrored(times(y[i], inversePivots_[i]));
  for (auto node = symbolic.supernodes.rbegin(); node != symbolic.supernodes.rend(); ++node) {
    T* open = &y[node->first];
    for (int i = node->height - 1; i > 0; --i) {
      const T* row = upper() + node->valueOffset + static_cast<std::size_t>(i) * node->width;
      const T solved = y[symbolic.rowsOf(*node)[i]];
      for (int k = 0; k < std::min(i, node->width); ++k) open[k] -= times(row[k], solved);
    }
  }
  for (int i = 0; i < symbolic.size(); ++i) x[symbolic.rowAt[i]] = mirrored(y[i]);
}

template class Factor<double>;
template class Factor<Complex>;

}  // namespace zolo::supernodal
