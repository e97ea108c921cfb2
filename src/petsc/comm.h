// The few collective operations that the solver needs, on a borrowed communicator.
#pragma once

#include <numeric>
#include <optional>
#include <vector>

#include "petsc/error.h"

namespace zolo {

template <class T>
MPI_Datatype mpiType() {
  if constexpr (std::is_same_v<T, int>) {
    return MPI_INT;
  } else if constexpr (std::is_same_v<T, double>) {
    return MPI_DOUBLE;
  } else {
    static_assert(isComplex<T>);
    return MPI_C_DOUBLE_COMPLEX;
  }
}

class Comm {
 public:
  Comm(MPI_Comm raw);

  operator MPI_Comm() const { return raw_; }
  [[nodiscard]] int rank() const { return rank_; }
  [[nodiscard]] int size() const { return size_; }

  template <class T>
  void reduce(T* data, int count, MPI_Op op) const {
    if (size_ > 1) MPI_Allreduce(MPI_IN_PLACE, data, count, mpiType<T>(), op, raw_);
  }
  template <class T>
  [[nodiscard]] T reduced(T value, MPI_Op op) const {
    reduce(&value, 1, op);
    return value;
  }
  [[nodiscard]] bool any(bool local) const { return reduced(local ? 1 : 0, MPI_MAX) != 0; }

  template <class T>
  void sum(std::vector<T>& values) const {
    reduce(values.data(), sizeOf(values), MPI_SUM);
  }

  template <class T>
  void sum(View<T> small) const {
    if (size_ == 1) return;
    std::vector<T> packed(static_cast<std::size_t>(small.rows) * small.cols);
    const View<T> contiguous{packed.data(), small.rows, small.cols, small.rows};
    copy(small, contiguous);
    sum(packed);
    copy(contiguous, small);
  }

  /// Of trivially copyable items; the receivers' vectors are resized.
  template <class T>
  void broadcast(std::vector<T>& items, int root = 0) const {
    if (size_ == 1) return;
    int count = sizeOf(items);
    MPI_Bcast(&count, 1, MPI_INT, root, raw_);
    together([&] { items.resize(count); });
    broadcastBytes(items.data(), items.size() * sizeof(T), root);
  }
  void broadcastBytes(void* data, std::size_t bytes, int root) const;

  /// One trivially copyable item from each rank.
  template <class T>
  [[nodiscard]] std::vector<T> gather(const T& item) const {
    if (size_ == 1) return {item};
    std::vector<T> all(size_);
    MPI_Allgather(&item, sizeof(T), MPI_BYTE, all.data(), sizeof(T), MPI_BYTE, raw_);
    return all;
  }

  /// The ranks' lists of trivially copyable items, one after another.
  template <class T>
  [[nodiscard]] std::vector<T> concatenate(const std::vector<T>& items) const {
    if (size_ == 1) return items;
    const std::vector<int> bytes = gather(static_cast<int>(items.size() * sizeof(T)));
    std::vector<int> starts(size_ + 1, 0);
    std::partial_sum(bytes.begin(), bytes.end(), starts.begin() + 1);
    std::vector<T> all(starts.back() / sizeof(T));
    MPI_Allgatherv(items.data(), bytes[rank_], MPI_BYTE, all.data(), bytes.data(), starts.data(), MPI_BYTE,
                   raw_);
    return all;
  }

  /// Runs work that may fail on some ranks only, and then fails on all of them, so that none is left waiting.
  template <class Work>
  void together(Work&& work) const {
    if (size_ == 1) return work();
    std::optional<Error> failure;
    try {
      work();
    } catch (...) {
      failure = currentError();
    }
    shareFailure(failure);
  }

  /// The same for work that the first rank does alone.
  template <class Work>
  void onFirst(Work&& work) const {
    together([&] { rank_ == 0 ? work() : void(); });
  }

 private:
  void shareFailure(const std::optional<Error>& failure) const;

  MPI_Comm raw_;
  int rank_ = 0, size_ = 1;
};

/// One of the communicators that result from splitting another by colour.
class SplitComm : Pinned {
 public:
  SplitComm(Comm parent, int colour);
  /// The ranks on this rank's node.
  static SplitComm ofNode(Comm parent) { return SplitComm(parent); }
  ~SplitComm() { MPI_Comm_free(&raw_); }

  [[nodiscard]] Comm get() const { return raw_; }

 private:
  explicit SplitComm(Comm parent);

  MPI_Comm raw_ = MPI_COMM_NULL;
};

}  // namespace zolo
