// All use of OpenMP. Work is divided by the thread count alone, so the same count gives the same answer.
// Only the calling thread may use PETSc or MPI.
#pragma once

#include <algorithm>
#include <functional>
#include <numeric>
#include <vector>

#include "dense/buffer.h"
#include "dense/machine_model.h"

namespace zolo {

/// Of the innermost ThreadScope; 1 outside any, and within threaded work.
int threadCount();

/// While this object lives, a threaded OpenBLAS uses at most so many threads.
class BlasThreads : Pinned {
 public:
  explicit BlasThreads(int most);
  ~BlasThreads();

 private:
  int saved_ = 0;
};

/// OpenBLAS maps a buffer for each thread that calls it, and retries for ever if that fails. This maps them
/// now, or returns false if they need more than `room` bytes of address space.
bool claimBlasBuffers(int threads, double room);

/// While this object lives, the calling thread divides its work among `count`, which each call a serial BLAS.
class ThreadScope : Pinned {
 public:
  explicit ThreadScope(int count);
  ~ThreadScope();

 private:
  int saved_;
  BlasThreads blas_{1};
};

/// Calls work(k) for each k below `count`, side by side. The first exception reaches the caller.
void onThreads(int count, const std::function<void(int)>& work);

/// Faults in an array whose contents do not matter, each page by one thread. Left to the first use, several
/// threads would clear the same huge page. A single thread does nothing, unless `evenAlone`.
void touchPages(void* memory, std::size_t bytes, bool evenAlone = false);

/// reserveLarge for an empty vector, whose first `expected` items the threads fault in.
template <class T>
void reserveTouched(std::vector<T>& items, std::size_t size, std::size_t expected) {
  reserveLarge(items, size);
  touchPages(items.data(), expected * sizeof(T));
}

inline int threadsFor(double entries) {
  const double grain = machine().threadGrain;
  return entries < 2 * grain ? 1 : static_cast<int>(std::min<double>(threadCount(), entries / grain));
}

/// Where share number `index` of the rows begins; never within a cache line.
inline int firstRowOf(int index, int shares, int rows) {
  return index == shares ? rows : static_cast<int>(1LL * rows * index / shares) / 8 * 8;
}

/// Rows in one share for each thread, and each share in pieces of falling size. Cores are seldom equally
/// fast, so a thread that is done takes the last pieces of the others.
class RowPieces {
 public:
  RowPieces(int rows, double width);

  [[nodiscard]] int count() const { return shares_ * inShare_; }
  /// Calls work(piece, begin, end) for each.
  void run(const std::function<void(int, int, int)>& work) const;

 private:
  [[nodiscard]] int firstRow(int piece) const;

  int rows_, shares_, inShare_ = 1;
};

/// Calls work(begin, end) on ranges that cover the rows, each of which has about `width` entries.
template <class Work>
void forRows(int rows, double width, Work work) {
  if (threadsFor(rows * width) == 1) return work(0, rows);
  RowPieces(rows, width).run([&](int /*piece*/, int begin, int end) { work(begin, end); });
}

/// The results of such calls, in the order of the rows.
template <class Work>
auto mapRows(int rows, double width, Work work) {
  const RowPieces pieces(rows, width);
  std::vector<decltype(work(0, 0))> results(pieces.count());
  pieces.run([&](int piece, int begin, int end) { results[piece] = work(begin, end); });
  return results;
}

template <class Work>
double sumRows(int rows, double width, Work work) {
  if (threadsFor(rows * width) == 1) return work(0, rows);
  const std::vector<double> sums = mapRows(rows, width, work);
  return std::accumulate(sums.begin(), sums.end(), 0.0);
}

}  // namespace zolo
