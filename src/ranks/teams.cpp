#include "ranks/teams.h"

#include "petsc/events.h"

namespace zolo {

std::shared_ptr<const SymbolicFactor> orderPencil(const Pencil& pencil, supernodal::Workload workload) {
  const Timed timed(Phase::order);
  const Comm comm = pencil.comm();
  supernodal::Pattern gathered;
  if (comm.size() > 1) {
    const Redistribution toFirst(pencil.layout(), {0, comm.rank() == 0 ? pencil.size() : 0});
    gathered = spreadPattern(pencil.rows().pattern, toFirst);
  }
  supernodal::Ordering ordering;
  comm.together([&] {
    if (comm.rank() == 0)
      ordering = supernodal::chooseOrdering(comm.size() > 1 ? gathered : pencil.rows().pattern, workload);
  });
  for (std::vector<int>* part : {&ordering.rowAt, &ordering.positionOf, &ordering.parent, &ordering.height})
    comm.broadcast(*part);
  return std::make_shared<SymbolicFactor>(SymbolicFactor{std::move(ordering)});
}

std::shared_ptr<const supernodal::Analysis> OrderedPencil::analysis() const {
  if (!symbolic_->analysis) {
    const Timed timed(Phase::order);
    const supernodal::Pattern& pattern = pencil_->rows().pattern;
    symbolic_->analysis = std::make_shared<supernodal::Analysis>(pattern, symbolic_->ordering);
    constexpr std::size_t manyEntries = 1 << 20;  // the ordering has then left tens of megabytes
    if (pattern.column.size() > manyEntries) returnFreedMemory();
  }
  return symbolic_->analysis;
}

Teams::Teams(std::shared_ptr<OrderedPencil> whole, int count)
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
    mine_ = std::make_shared<OrderedPencil>(std::move(pencil), whole_->symbolic(), std::move(split));
  });
}

}  // namespace zolo
