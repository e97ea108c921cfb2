#include "extraction/extraction.h"

#include "dense/blas_threads.h"
#include "dense/lapack.h"
#include "petsc/events.h"

namespace zolo {
namespace {

/// The whole matrix on the first rank, with a spare column; the other ranks get no rows.
template <class T>
Matrix<T> gatherDense(const Pencil& pencil, const Combination& matrix) {
  Matrix<T> mine = pencil.layout().allocate<T>(pencil.size() + 1), whole;
  fill<T>(mine, 0);
  for (int i = 0; i < mine.rows; ++i) {
    const int* columns = pencil.rows().pattern.column.data() + pencil.rows().pattern.start[i];
    pencil.forRowValues<T>(matrix, i, false, [&](int k, T value) { mine(i, columns[k]) = value; });
  }
  if (pencil.comm().size() == 1) return mine;
  pencil.comm().together(
      [&] { whole = Matrix<T>(pencil.comm().rank() == 0 ? pencil.size() : 0, mine.cols); });
  Redistribution::toRank(pencil.layout(), 0).spread<T>(mine, {0, mine.cols}, whole);
  return whole;
}

/// Ascending indices into the ascending `values`.
std::vector<int> wantedAmong(const std::vector<double>& values, const Request& request) {
  std::vector<int> indices(values.size());
  std::iota(indices.begin(), indices.end(), 0);
  if (const Selection* selection = std::get_if<Selection>(&request)) {
    const auto key = [&](int j) { return selection->key(values[j]); };
    std::stable_sort(indices.begin(), indices.end(), [&](int i, int j) { return key(i) < key(j); });
    // The spare pairs show a gap in which to count.
    indices.resize(std::min(selection->count + productPanel, sizeOf(indices)));
    std::sort(indices.begin(), indices.end());
    return indices;
  }
  const Region& region = std::get<Region>(request);
  const auto isOutside = [&](int j) {
    const double error = roundingUnit * std::max(-values.front(), values.back());
    return std::none_of(region.begin(), region.end(), [&](Interval range) {
      return range.a - error <= values[j] && values[j] <= range.b + error;
    });
  };
  indices.erase(std::remove_if(indices.begin(), indices.end(), isOutside), indices.end());
  return indices;
}

template <class T>
Dense eigenvectorsIn(const Pencil& pencil, const Request& request) {
  const bool standard = pencil.rows().mass == Mass::identity;
  Matrix<T> a = gatherDense<T>(pencil, {1, 0}), b = standard ? Matrix<T>() : gatherDense<T>(pencil, {0, 1});
  Dense wanted;
  pencil.comm().together([&] {
    if (a.rows == 0) return;
    const BlasThreads blas(threadCount());
    const Matrix<T> chosen = chosenEigenvectors<T>(
        a, b, [&](const std::vector<double>& values) { return wantedAmong(values, request); });
    wanted = Dense(a.rows, chosen.cols);
    copy<T, Scalar>(chosen, wanted);
  });
  a = {};
  b = {};
  wanted.cols = pencil.comm().reduced(wanted.cols, MPI_MAX);
  Dense vectors = pencil.layout().allocate(wanted.cols);
  Redistribution::toRank(pencil.layout(), 0).collect<Scalar>(wanted, {0, wanted.cols}, vectors);
  return vectors;
}

}  // namespace

Dense denseEigenvectors(const Pencil& pencil, const Request& request) {
  const Timed timed(Phase::ritz);
  return pencil.rows().complex ? eigenvectorsIn<Scalar>(pencil, request)
                               : eigenvectorsIn<double>(pencil, request);
}

}  // namespace zolo
