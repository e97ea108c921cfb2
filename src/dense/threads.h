// Dividing work among threads. That is done by the thread count alone, so the same count gives the same
// answer. Only the calling thread may use PETSc or MPI.
#pragma once

#include <algorithm>
#include <atomic>
#include <functional>
#include <numeric>
#include <utility>
#include <vector>

#include "dense/blas_threads.h"
#include "dense/machine_model.h"

namespace zolo {

/// Of the innermost ThreadScope or crew; 1 outside any, and within threaded work.
int threadCount();

/// While this object lives, the calling thread divides its work among `count`, which each call a serial BLAS.
class ThreadScope : Pinned {
 public:
  explicit ThreadScope(int count);
  ~ThreadScope();

 private:
  int saved_;
  BlasThreads blas_{1};
};

/// For a call of MUMPS or SuperLU_DIST, which may use this rank's threads, for the BLAS or by OpenMP. Left
/// alone, each rank would start one on every core of its node.
class LibraryThreads : Pinned {
 public:
  LibraryThreads();
  ~LibraryThreads();

 private:
  int ofProgram_;
  BlasThreads blas_{threadCount()};
};

/// Calls work(k) for each k below `count`, side by side. The first exception reaches the caller.
void onThreads(int count, const std::function<void(int)>& work);

/// A crew is a group of threads. This calls work(k) side by side, each on a crew of sizes[k] threads among
/// which it may divide its own work. The caller leads the first crew.
void onCrews(const std::vector<int>& sizes, const std::function<void(int)>& work);
/// All threads, in so many nearly equal crews.
std::vector<int> evenCrews(int count);
bool isInCrew();

/// For a call of onThreads with `shares`: takes pieces in order, first of share `own` and then of the others,
/// since cores are seldom equally fast. `taken` counts them for each share. A share whose thread has yet to
/// start is left to it, as its data lie near that thread.
void takePieces(std::atomic<int>* taken, int shares, int own, int pieces,
                const std::function<void(int share, int piece)>& work);

inline int threadsFor(double entries) {
  const double grain = machine().threadGrain;
  return entries < 2 * grain ? 1 : static_cast<int>(std::min<double>(threadCount(), entries / grain));
}

/// Calls work(k) for each k below `count`, on whichever thread is free. All together handle so many entries.
void forEachOnThreads(int count, double entries, const std::function<void(int k, int thread)>& work);

/// Where share number `index` of the rows begins; never within a cache line.
inline int firstRowOf(int index, int shares, int rows) {
  return index == shares ? rows : static_cast<int>(1LL * rows * index / shares) / 8 * 8;
}

/// One pass over rows: a share for each thread, and each share in pieces of falling size.
class RowPieces {
 public:
  using Work = std::function<void(int piece, int begin, int end)>;

  /// Each row has about `width` entries.
  RowPieces(int rows, double width);

  [[nodiscard]] int count() const { return shares_ * inShare_; }
  void run(const Work& work) const;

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

/// The same with visit(i) on each row.
template <class Visit>
void forEachRow(int rows, double width, Visit visit) {
  forRows(rows, width, [&](int begin, int end) {
    for (int i = begin; i < end; ++i) visit(i);
  });
}

/// The results of work(begin, end), in the order of the rows.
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

/// The rows for which holds(i).
template <class Holds>
int countRows(int rows, double width, Holds holds) {
  return static_cast<int>(sumRows(rows, width, [&](int begin, int end) {
    double count = 0;
    for (int i = begin; i < end; ++i) count += holds(i) ? 1 : 0;
    return count;
  }));
}

/// Faults in an array of `columns` columns whose contents do not matter. Left to the first use, several
/// threads would clear the same huge page. Each page goes to the thread that will work on the rows in its
/// middle, and so to that thread's memory. A single thread does nothing.
void touchPages(void* memory, std::size_t bytes, int columns = 1);

}  // namespace zolo
