#include "ranks/teams.h"

#include "petsc/events.h"
#include "ranks/node.h"

namespace zolo {
namespace {

/// Calls use(pattern) on all ranks. The first rank gets the whole pattern, and the others an empty one.
template <class Use>
void withWholePattern(const Pencil& pencil, Use use) {
  const Comm comm = pencil.comm();
  supernodal::Pattern gathered;
  if (comm.size() > 1)
    gathered = spreadPattern(pencil.rows().pattern, Redistribution::toRank(pencil.layout(), 0));
  comm.together([&] { use(comm.size() > 1 ? gathered : pencil.rows().pattern); });
}

}  // namespace

std::shared_ptr<const SymbolicFactor> orderPencil(const Pencil& pencil, supernodal::Workload workload) {
  const Timed timed(Phase::order);
  supernodal::Ordering ordering;
  const SplitComm node(pencil.comm(), pencil.comm().rank() / ranksSharingMemory(pencil.comm()));
  const std::shared_ptr<const Peers> peers = createPeers(node.get());
  withWholePattern(pencil, [&](const supernodal::Pattern& pattern) {
    if (pencil.comm().rank() < peers->size())
      ordering = supernodal::chooseOrdering(pattern, workload, *peers);
  });
  for (std::vector<int>* part : {&ordering.rowAt, &ordering.positionOf, &ordering.parent, &ordering.height})
    pencil.comm().broadcast(*part);
  return std::make_shared<SymbolicFactor>(SymbolicFactor{std::move(ordering)});
}

const std::shared_ptr<const Peers>& OrderedPencil::peers() const {
  if (!peers_) peers_ = createPeers(comm());
  return *peers_;
}

std::shared_ptr<const supernodal::Analysis> OrderedPencil::analysis() const {
  if (!comm().any(!symbolic_->analysis)) return symbolic_->analysis;
  const Timed timed(Phase::order);
  const auto analysis = std::make_shared<supernodal::Analysis>();
  withWholePattern(*pencil_, [&](const supernodal::Pattern& pattern) {
    if (comm().rank() == 0) *analysis = {pattern, symbolic_->ordering};
  });
  analysis->share(*peers());
  symbolic_->analysis = analysis;
  constexpr std::size_t manyEntries = 1 << 19;  // from here on, the ordering frees megabytes
  if (pencil_->rows().pattern.column.size() > manyEntries) returnFreedMemory();
  return analysis;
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
