#include "supernodal/factor.h"

#include <array>

#include "supernodal/update.h"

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
  Elimination(Factor& factor, Communicator* workers)
      : factor_(factor),
        analysis_(factor.analysis()),
        sides_(factor.symmetry_ == Symmetry::general ? 2 : 1),
        workers_(workers),
        jobs_(divideWork(analysis_, workers == nullptr ? 1 : workers->size())),
        pivots_(analysis_.size()),
        rowInBlock_(analysis_.size()),
        ready_(analysis_.supernodes.size(), false) {}

  void run(const Pattern& pattern, std::array<const T*, 2> values) {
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
  void computeSupernode(int s, const Pattern& pattern, std::array<const T*, 2> values) {
    const Supernode& node = analysis_.supernodes[s];
    for (int i = 0; i < node.height; ++i) rowInBlock_[analysis_.rowsOf(node)[i]] = i;
    for (int side = 0; side < sides_; ++side) assemble(node, pattern, values[side], block(node, side));
    for (std::size_t u = analysis_.updateStart[s]; u < analysis_.updateStart[s + 1]; ++u) {
      while (!ready_[analysis_.updates[u].source]) receiveNext();
      apply(analysis_.updates[u], node);
    }
    eliminate(node, 0, node.width);
    ready_[s] = true;
  }

  [[nodiscard]] std::pair<double*, std::size_t> storageOf(const Job& job, int side) const {
    const Supernode& first = analysis_.supernodes[job.begin];
    const std::size_t end =
        job.end < sizeOf(analysis_.supernodes) ? analysis_.supernodes[job.end].valueOffset : analysis_.values;
    return {reinterpret_cast<double*>(block(first, side).data), doublesIn<T> * (end - first.valueOffset)};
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
    factor_.inversePivots_[position] = 1.0 / pivot;
  }

  [[nodiscard]] View<T> block(const Supernode& node, int side) const {
    T* values = (side == 0 ? factor_.lower_ : factor_.upper_).data();
    return {values + node.valueOffset, node.width, node.height, node.width};
  }

  [[nodiscard]] T mirrored(T entry) const {
    return factor_.symmetry_ == Symmetry::hermitian ? conjugate(entry) : entry;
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

  void apply(const Update& update, const Supernode& target) {
    const Supernode& source = analysis_.supernodes[update.source];
    const int* rows = analysis_.rowsOf(source) + update.begin;
    const int height = source.height - update.begin;
    targetRows_.resize(height);
    for (int i = 0; i < height; ++i) targetRows_[i] = rowInBlock_[rows[i]];
    for (int side = 0; side < sides_; ++side) {
      subtractUpdate(block(source, side).columns(update.begin, height),
                     scaledPartner(source, side, 0, source.width, update.begin, update.count),
                     targetRows_.data(), block(target, side), packed_);
    }
  }

  /// Factorizes `count` columns of a block by halves, so that nearly all the work is in updates.
  void eliminate(const Supernode& node, int column, int count) {
    if (count <= narrow) return eliminateNarrow(node, column, count);
    const int left = roundUp(count / 2, narrow), split = column + left, below = node.height - split;
    eliminate(node, column, left);
    targetRows_.resize(below);
    std::iota(targetRows_.begin(), targetRows_.end(), split);
    for (int side = 0; side < sides_; ++side) {
      subtractUpdate(block(node, side).block(column, split, left, below),
                     scaledPartner(node, side, column, left, split, count - left), targetRows_.data(),
                     block(node, side), packed_);
    }
    eliminate(node, split, count - left);
  }

  void eliminateNarrow(const Supernode& node, int column, int count) {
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
      if (factor_.symmetry_ == Symmetry::hermitian) row[i] = std::real(row[i]);
      setPivot(node.first + column + i, row[i]);
    }
    for (int side = 0; side < sides_; ++side) {
      const View<T> values = block(node, side);
      if (count == narrow) {  // a constant length lets the compiler unroll
        for (int i = column + count; i < node.height; ++i) reduceRow(side, &values(column, i), narrow);
      } else {
        for (int i = column + count; i < node.height; ++i) reduceRow(side, &values(column, i), count);
      }
    }
  }

  static constexpr int narrow = 4;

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
  Matrix<T> scaled_;
  Buffer<double> packed_;
};

template <class T>
Factor<T>::Factor(std::shared_ptr<const Analysis> analysis, Symmetry symmetry)
    : analysis_(std::move(analysis)),
      symmetry_(symmetry),
      lower_(analysis_->values),
      upper_(symmetry == Symmetry::general ? analysis_->values : 0),
      inversePivots_(analysis_->size()) {}

template <class T>
bool Factor<T>::compute(const Pattern& pattern, const T* byColumn, const T* byRow, Communicator* workers) {
  Elimination(*this, workers).run(pattern, {byColumn, byRow});
  return std::all_of(inversePivots_.begin(), inversePivots_.end(), [](T inverse) {
    return std::isnormal(std::abs(std::real(inverse)) + std::abs(std::imag(inverse)));
  });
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
      const int length = std::min(i, node.width);
      std::array<T, 4> sums{};  // independent, so that they overlap
      int k = 0;
      for (; k + 4 <= length; k += 4) {
        for (int part = 0; part < 4; ++part) sums[part] += times(row[k + part], solved[k + part]);
      }
      for (; k < length; ++k) sums[0] += times(row[k], solved[k]);
      y[rows[i]] -= sums[0] + sums[1] + sums[2] + sums[3];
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
