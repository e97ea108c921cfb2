#include "supernodal/factor.h"

#include <array>

#include "dense/simd.h"
#include "supernodal/panel.h"
#include "supernodal/update.h"

namespace zolo::supernodal {

/// The work space and steps of one numerical factorization. A "side" is L (0) or U (1), and a block is seen
/// transposed: column i of its View is row i of the supernode.
template <class T>
class Factor<T>::Elimination {
 public:
  Elimination(Factor& factor, Communicator* workers)
      : factor_(factor),
        analysis_(factor.analysis()),
        sides_(factor.symmetry_ == Symmetry::general ? 2 : 1),
        workers_(workers),
        jobs_(divideWork(analysis_, workers == nullptr ? 1 : workers->size())),
        pivots_(analysis_.size()),
        rowInBlock_(analysis_.size()),
        targetRows_(analysis_.size()),
        ready_(analysis_.supernodes.size(), false) {}

  void run(const Pattern& pattern, const RowValues& values) {
    for (const Job& job : jobs_) {
      if (workers_ != nullptr && job.worker != workers_->rank()) continue;
      for (int s = job.begin; s < job.end; ++s) computeSupernode(s, pattern, values);
      for (int side = 0; workers_ != nullptr && side < sides_; ++side) {
        const auto [data, count] = storageOf(job, side);
        workers_->send(data, count);
      }
    }
    if (workers_ == nullptr) return;
    while (received_ < sizeOf(jobs_)) receiveNext();
    workers_->finish();
  }

 private:
  void computeSupernode(int s, const Pattern& pattern, const RowValues& values) {
    const Supernode& node = analysis_.supernodes[s];
    for (int i = 0; i < node.height; ++i) rowInBlock_[analysis_.rowsOf(node)[i]] = i;
    for (int side = 0; side < sides_; ++side) assemble(node, pattern, values, side);
    for (std::size_t u = analysis_.updateStart[s]; u < analysis_.updateStart[s + 1]; ++u) {
      while (!ready_[analysis_.updates[u].source]) receiveNext();
      apply(analysis_.updates[u], node);
    }
    eliminate(node);
    ready_[s] = true;
  }

  [[nodiscard]] std::pair<char*, std::size_t> storageOf(const Job& job, int side) const {
    const Supernode& first = analysis_.supernodes[job.begin];
    const std::size_t end =
        job.end < sizeOf(analysis_.supernodes) ? analysis_.supernodes[job.end].valueOffset : analysis_.values;
    return {reinterpret_cast<char*>(block(first, side).data), sizeof(T) * (end - first.valueOffset)};
  }

  /// The pivots travel on L's diagonal.
  void receiveNext() {
    const Job& job = jobs_[received_++];
    if (job.worker == workers_->rank()) return;
    for (int side = 0; side < sides_; ++side) {
      const auto [data, count] = storageOf(job, side);
      workers_->receive(data, count, job.worker);
    }
    for (int s = job.begin; s < job.end; ++s) {
      const Supernode& node = analysis_.supernodes[s];
      for (int j = 0; j < node.width; ++j) setPivot(node.first + j, block(node, 0)(j, j));
      ready_[s] = true;
    }
  }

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

  void assemble(const Supernode& node, const Pattern& pattern, const RowValues& values, int side) {
    const View<T> target = block(node, side);
    std::fill_n(target.data, static_cast<std::size_t>(node.width) * node.height, T(0));
    for (int j = 0; j < node.width; ++j) {
      const int row = analysis_.rowAt[node.first + j];
      const std::size_t start = pattern.start[row], length = pattern.start[row + 1] - start;
      values(row, side == 0, row_.reserve(length));
      for (std::size_t e = 0; e < length; ++e) {
        const int position = analysis_.positionOf[pattern.column[start + e]];
        if (position >= node.first + j) target(j, rowInBlock_[position]) = row_.data()[e];
      }
    }
  }

  /// D times the other side's entries: `depth` columns from `column`, `count` rows from `row`.
  [[nodiscard]] Partner<T> partnerOf(const Supernode& node, int side, int column, int depth, int row,
                                     int count) const {
    return {block(node, sides_ - 1 - side).block(column, row, depth, count), &pivots_[node.first + column],
            hermitian()};
  }

  void apply(const Update& update, const Supernode& target) {
    const Supernode& source = analysis_.supernodes[update.source];
    const int* rows = analysis_.rowsOf(source) + update.begin;
    const int height = source.height - update.begin;
    for (int i = 0; i < height; ++i) targetRows_[i] = rowInBlock_[rows[i]];
    for (int side = 0; side < sides_; ++side) {
      subtractUpdate(block(source, side).columns(update.begin, height),
                     partnerOf(source, side, 0, source.width, update.begin, update.count), targetRows_.data(),
                     block(target, side), packed_);
    }
  }

  void eliminate(const Supernode& node) {
    if (node.width <= narrow) return eliminateNarrow(node, 0, node.width, node.height);
    eliminateDiagonal(node, 0, node.width);
    for (int side = 0; side < sides_; ++side) {
      panel_.divideRows(block(node, sides_ - 1 - side).data, &factor_.inversePivots_[node.first], hermitian(),
                        block(node, side).columns(node.width, node.height - node.width));
    }
  }

  /// Factorizes `count` columns of the diagonal block by halves, so that nearly all the work is in updates.
  void eliminateDiagonal(const Supernode& node, int column, int count) {
    if (count <= narrow) return eliminateNarrow(node, column, count, node.width);
    const int left = roundUp(count / 2, narrow), split = column + left, below = node.width - split;
    eliminateDiagonal(node, column, left);
    std::iota(targetRows_.begin(), targetRows_.begin() + below, split);
    for (int side = 0; side < sides_; ++side) {
      subtractUpdate(block(node, side).block(column, split, left, below),
                     partnerOf(node, side, column, left, split, count - left), targetRows_.data(),
                     block(node, side), packed_);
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
  int sides_;
  Communicator* workers_;
  std::vector<Job> jobs_;
  int received_ = 0;  ///< jobs
  std::vector<T> pivots_;
  std::vector<int> rowInBlock_;  ///< by position, for the supernode in hand
  std::vector<int> targetRows_;
  std::vector<bool> ready_;
  Buffer<T> row_, packed_;
  PanelSolver<T> panel_;
};

template <class T>
Factor<T>::Factor(std::shared_ptr<const Analysis> analysis, Symmetry symmetry)
    : analysis_(std::move(analysis)),
      symmetry_(symmetry),
      lower_(analysis_->values),
      upper_(symmetry == Symmetry::general ? analysis_->values : 0),
      inversePivots_(analysis_->size()) {}

template <class T>
bool Factor<T>::compute(const Pattern& pattern, const RowValues& values, Communicator* workers) {
  const simd::FlushedDenormals flushed(std::is_same_v<T, float>);
  Elimination(*this, workers).run(pattern, values);
  return std::all_of(inversePivots_.begin(), inversePivots_.end(), [](T inverse) {
    return std::isnormal(std::abs(std::real(inverse)) + std::abs(std::imag(inverse)));
  });
}

/// (|L| |D| |L|^H)(i,i) = M(i,i) + 2 sum_k |L(i,k)|^2 |D(k)|, over the negative pivots alone.
template <class T>
std::vector<double> Factor<T>::growth() const {
  std::vector<double> sums(analysis_->size(), 0.0), weights;
  for (const Supernode& node : analysis_->supernodes) {
    weights.resize(node.width);
    int first = node.width, end = 0;
    for (int k = 0; k < node.width; ++k) {
      weights[k] = std::max(-2.0 / std::real(inversePivots_[node.first + k]), 0.0);
      if (weights[k] == 0) continue;
      first = std::min(first, k);
      end = k + 1;
    }
    for (int i = first; end > 0 && i < node.height; ++i) {
      const T* row = lower() + node.valueOffset + static_cast<std::size_t>(i) * node.width;
      sums[analysis_->rowAt[analysis_->rowsOf(node)[i]]] +=
          (i < end ? weights[i] : 0) + sumOver(std::min(i, end) - first, [&](int k) {
            return weights[first + k] * squared(row[first + k]);
          });
    }
  }
  return sums;
}

template class Factor<float>;
template class Factor<double>;
template class Factor<Complex>;

}  // namespace zolo::supernodal
