#include "ranks/teams.h"

#include "petsc/events.h"
#include "ranks/node.h"

namespace zolo {
namespace {

/// The team of each rank. As many teams as nodes are those nodes; any others are equal, and cut few nodes.
std::vector<int> teamsOfRanks(Comm comm, int count) {
  const Nodes nodes = nodesOf(comm);
  if (nodes.count == count) return nodes.ofRank;
  std::vector<int> byNode(comm.size()), teams(comm.size());
  std::iota(byNode.begin(), byNode.end(), 0);
  std::stable_sort(byNode.begin(), byNode.end(),
                   [&](int r, int s) { return nodes.ofRank[r] < nodes.ofRank[s]; });
  for (int team = 0; team < count; ++team) {
    const Range members = shareOf(comm.size(), team, count);
    for (int k = members.begin; k < members.end; ++k) teams[byNode[k]] = team;
  }
  return inOrderOfAppearance(teams);
}

}  // namespace

std::shared_ptr<const SymbolicFactor> orderPencil(const Pencil& pencil, supernodal::Workload workload) {
  const Timed timed(Phase::order);
  supernodal::Ordering ordering;
  const int ownNode = nodesOf(pencil.comm()).ofRank[pencil.comm().rank()];
  const SplitComm node(pencil.comm(), ownNode);
  const std::shared_ptr<const Peers> peers = createPeers(node.get());
  withWholePattern(pencil.layout(), pencil.rows().pattern, [&](const supernodal::Pattern& pattern) {
    if (ownNode == 0) ordering = supernodal::chooseOrdering(pattern, workload, *peers);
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
  withWholePattern(pencil_->layout(), pencil_->rows().pattern, [&](const supernodal::Pattern& pattern) {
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
  teamOf_ = teamsOfRanks(comm, count);
  index_ = teamOf_[comm.rank()];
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
