#include "pencil/site.h"

#include "petsc/events.h"

namespace zolo {

std::shared_ptr<const Structure> orderPencil(const Pencil& pencil, double solves) {
  const Timed timed(Phase::order);
  const Comm comm = pencil.comm();
  supernodal::Pattern gathered;
  if (comm.size() > 1) {
    const Redistribution toFirst(pencil.layout(), {0, comm.rank() == 0 ? pencil.size() : 0});
    gathered = spreadPattern(pencil.rows().pattern, toFirst);
  }
  auto structure = std::make_shared<Structure>();
  comm.together([&] {
    if (comm.rank() != 0) return;
    const auto ordering =
        supernodal::chooseOrdering(comm.size() > 1 ? gathered : pencil.rows().pattern, solves);
    *structure = {ordering.rowAt, ordering.factorEntries(), ordering.factorFlops()};
  });
  comm.broadcast(structure->rowAt);
  structure->factorEntries = comm.reduced(structure->factorEntries, MPI_MAX);
  structure->factorFlops = comm.reduced(structure->factorFlops, MPI_MAX);
  return structure;
}

std::shared_ptr<const supernodal::Analysis> Site::analysis() const {
  if (!structure_->analysis) {
    const Timed timed(Phase::order);
    const supernodal::Pattern& pattern = pencil_->rows().pattern;
    structure_->analysis =
        std::make_shared<supernodal::Analysis>(pattern, completeOrdering(pattern, structure_->rowAt));
  }
  return structure_->analysis;
}

Teams::Teams(std::shared_ptr<Site> whole, int count)
    : whole_(std::move(whole)), mine_(whole_), count_(count) {
  if (count == 1) return;
  const Comm comm = whole_->comm();
  const Pencil& source = whole_->pencil();
  while (firstRankOf(index_ + 1) <= comm.rank()) ++index_;
  auto split = std::make_unique<SplitComm>(comm, index_);
  const Comm team = split->get();
  const Range wanted = shareOf(source.size(), team.rank(), team.size());
  rows_.emplace(source.layout(), wanted);
  Rows rows = spreadRows(source.rows(), *rows_);
  Scales scales = spreadScales(source.scales(), *rows_);
  comm.together([&] {
    auto pencil = std::make_shared<Pencil>(Layout(team, wanted.size()), std::move(rows), std::move(scales));
    mine_ = std::make_shared<Site>(std::move(pencil), whole_->structure(), std::move(split));
  });
}

}  // namespace zolo
