#include "petsc/layout.h"

#include <numeric>

namespace zolo {
namespace {

/// Sends outgoing[r] to rank r, and receives incoming[r] from it. A message for each column needs no packing,
/// and keeps the counts within int.
template <class T>
void exchange(Comm comm, const std::vector<View<T>>& outgoing, const std::vector<View<T>>& incoming) {
  std::vector<MPI_Request> requests;
  for (int r = 0; r < comm.size(); ++r) {
    if (r == comm.rank()) continue;
    for (int j = 0; j < incoming[r].cols && incoming[r].rows > 0; ++j) {
      MPI_Irecv(incoming[r].column(j), incoming[r].rows, mpiType<T>(), r, 0, comm, &requests.emplace_back());
    }
    for (int j = 0; j < outgoing[r].cols && outgoing[r].rows > 0; ++j) {
      MPI_Isend(outgoing[r].column(j), outgoing[r].rows, mpiType<T>(), r, 0, comm, &requests.emplace_back());
    }
  }
  copy(outgoing[comm.rank()], incoming[comm.rank()]);
  MPI_Waitall(sizeOf(requests), requests.data(), MPI_STATUSES_IGNORE);
}

}  // namespace

Layout::Layout(Comm comm, int localRows) : comm_(comm), starts_(comm.size() + 1, 0) {
  const std::vector<int> sizes = comm.gather(localRows);
  std::partial_sum(sizes.begin(), sizes.end(), starts_.begin() + 1);
}

Layout Layout::rowsOf(Mat matrix) {
  PetscInt local = 0, total = 0;
  call(MatGetLocalSize(matrix, &local, nullptr));
  call(MatGetSize(matrix, &total, nullptr));
  // Real solvers take a complex row for two.
  if (total > std::numeric_limits<int>::max() / 2)
    throw Error(PETSC_ERR_SUP, "zolo supports fewer than 2^30 rows");
  return {PetscObjectComm(asObject(matrix)), static_cast<int>(local)};
}

OwnedSF Layout::linkTo(const std::vector<int>& rows) const {
  std::vector<PetscSFNode> owners;
  owners.reserve(rows.size());
  for (const int row : rows) {
    const int rank = ownerOf(row);
    owners.push_back({rank, row - starts_[rank]});
  }
  OwnedSF forest;
  call(PetscSFCreate(comm_, forest.out()));
  call(PetscSFSetGraph(forest, localRows(), sizeOf(rows), nullptr, PETSC_COPY_VALUES, owners.data(),
                       PETSC_COPY_VALUES));
  return forest;
}

Redistribution::Redistribution(const Layout& source, Range wanted) : comm_(source.comm()) {
  const auto partOf = [](Range whole, Range other) {
    const Range rows = whole.overlap(other);
    return rows.size() > 0 ? Range{rows.begin - whole.begin, rows.end - whole.begin} : Range{};
  };
  for (const Range theirs : comm_.gather(wanted)) leaving_.push_back(partOf(source.mine(), theirs));
  for (int r = 0; r < comm_.size(); ++r) arriving_.push_back(partOf(wanted, source.of(r)));
}

Redistribution::Redistribution(Comm comm, const std::vector<int>& counts) : comm_(comm) {
  std::vector<int> arrivals(counts.size());
  MPI_Alltoall(counts.data(), 1, MPI_INT, arrivals.data(), 1, MPI_INT, comm);
  for (int r = 0, sent = 0, received = 0; r < comm.size(); sent += counts[r], received += arrivals[r++]) {
    leaving_.push_back({sent, sent + counts[r]});
    arriving_.push_back({received, received + arrivals[r]});
  }
}

template <class T>
std::vector<View<T>> Redistribution::ownedPieces(View<T> owned, Range columns) const {
  const std::vector<Range> chosen = comm_.gather(columns);
  std::vector<View<T>> pieces(comm_.size());
  for (int r = 0; r < sizeOf(pieces); ++r) {
    const Range rows = leaving_[r];
    if (rows.size() > 0) pieces[r] = owned.block(rows.begin, chosen[r].begin, rows.size(), chosen[r].size());
  }
  return pieces;
}

template <class T>
std::vector<View<T>> Redistribution::wantedPieces(View<T> wanted) const {
  std::vector<View<T>> pieces(comm_.size());
  for (int r = 0; r < sizeOf(pieces); ++r) {
    if (arriving_[r].size() > 0) pieces[r] = wanted.rowRange(arriving_[r].begin, arriving_[r].size());
  }
  return pieces;
}

template <class T>
void Redistribution::spread(View<T> owned, Range columns, View<T> wanted) const {
  exchange(comm_, ownedPieces(owned, columns), wantedPieces(wanted));
}

template <class T>
void Redistribution::collect(View<T> wanted, Range columns, View<T> owned) const {
  exchange(comm_, wantedPieces(wanted), ownedPieces(owned, columns));
}

template <class T>
void Redistribution::addBack(View<T> wanted, Range columns, View<T> owned) const {
  const std::vector<View<T>> targets = ownedPieces(owned, columns);
  std::vector<Matrix<T>> arrived;
  comm_.together([&] {
    for (const View<T>& target : targets) arrived.emplace_back(target.rows, target.cols);
  });
  exchange<T>(comm_, wantedPieces(wanted), {arrived.begin(), arrived.end()});
  for (std::size_t r = 0; r < targets.size(); ++r) addScaled<T>(1.0, arrived[r], targets[r]);
}

template <class T>
std::vector<T> Redistribution::spreadItems(const std::vector<T>& items,
                                           const std::vector<std::size_t>& offsets) const {
  const Comm comm = comm_;
  std::vector<int> sendCounts(comm.size(), 0), sendStarts(comm.size(), 0), counts(comm.size()),
      starts(comm.size());
  for (int r = 0; r < comm.size(); ++r) {
    sendStarts[r] = static_cast<int>(offsets[leaving_[r].begin]);
    sendCounts[r] = static_cast<int>(offsets[leaving_[r].end]) - sendStarts[r];
  }
  MPI_Alltoall(sendCounts.data(), 1, MPI_INT, counts.data(), 1, MPI_INT, comm);
  std::vector<T> result;
  comm.together([&] {
    const double total = std::accumulate(counts.begin(), counts.end(), 0.0);
    if (std::max(total, static_cast<double>(items.size())) > std::numeric_limits<int>::max())
      throw Error(PETSC_ERR_SUP, "zolo supports fewer than 2^31 nonzeros");
    reserveLarge(result, static_cast<std::size_t>(total));
    result.resize(static_cast<std::size_t>(total));
  });
  std::exclusive_scan(counts.begin(), counts.end(), starts.begin(), 0);
  MPI_Alltoallv(items.data(), sendCounts.data(), sendStarts.data(), mpiType<T>(), result.data(),
                counts.data(), starts.data(), mpiType<T>(), comm);
  return result;
}

template <class T>
std::vector<T> Redistribution::spreadItems(const std::vector<T>& items) const {
  std::vector<std::size_t> offsets(items.size() + 1);
  std::iota(offsets.begin(), offsets.end(), 0);
  return spreadItems(items, offsets);
}

template void Redistribution::spread(View<double>, Range, View<double>) const;
template void Redistribution::spread(View<Complex>, Range, View<Complex>) const;
template void Redistribution::collect(View<double>, Range, View<double>) const;
template void Redistribution::collect(View<Complex>, Range, View<Complex>) const;
template void Redistribution::addBack(Block, Range, Block) const;
template std::vector<int> Redistribution::spreadItems(const std::vector<int>&) const;
template std::vector<double> Redistribution::spreadItems(const std::vector<double>&) const;
template std::vector<int> Redistribution::spreadItems(const std::vector<int>&,
                                                      const std::vector<std::size_t>&) const;
template std::vector<double> Redistribution::spreadItems(const std::vector<double>&,
                                                         const std::vector<std::size_t>&) const;
template std::vector<Complex> Redistribution::spreadItems(const std::vector<Complex>&,
                                                          const std::vector<std::size_t>&) const;

}  // namespace zolo
