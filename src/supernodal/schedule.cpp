#include "supernodal/schedule.h"

#include "dense/matrix.h"

namespace zolo::supernodal {

Schedule::Schedule(std::shared_ptr<const Analysis> analysis, std::shared_ptr<const Peers> peers)
    : analysis_(std::move(analysis)),
      peers_(std::move(peers)),
      threads_(static_cast<int>(peers_->least(threadsFor(static_cast<double>(analysis_->values))))) {
  const int workers = threads_ * peers_->size();
  std::size_t targets = 0;
  peers_->together([&] {
    division_ = std::make_unique<Division>(*analysis_, workers);
    targets = link();
  });
  targets_ = {*peers_, targets};
  forEachOnThreads(targets == 0 ? 0 : division_->subtrees, static_cast<double>(targets),
                   [&](int job, int /*thread*/) {
                     if (job % peers_->size() == peers_->rank()) listTargets(job);
                   });
  for (const Walk walk : {tiles, down, up})
    boards_.emplace_back(*peers_, workers, sizeOf(tasksOf(walk).all), division_->subtrees);
}

std::size_t Schedule::link() {
  const Analysis& tree = *analysis_;
  const Division& division = *division_;
  links_.resize(division.jobs.size());
  ownHeight_.resize(tree.supernodes.size());
  std::size_t targets = 0;
  int row = tree.size();
  for (int job = 0; job < division.subtrees; ++job) {
    links_[job].firstTarget = targets;
    const std::vector<int> updated = survey(job, targets);
    links_[job].spill = {job, row, row + sizeOf(updated)};
    spilledFor_.insert(spilledFor_.end(), updated.begin(), updated.end());
    for (auto next = updated.begin(); next != updated.end();) {
      const int s = tree.supernodeOf[*next], begin = row;
      const auto end =
          std::lower_bound(next, updated.end(), tree.supernodes[s].first + tree.supernodes[s].width);
      row += static_cast<int>(end - next);
      links_[division.jobOf[s]].spills.push_back({job, begin, row});
      next = end;
    }
  }
  for (int job = division.subtrees; job < sizeOf(division.jobs); ++job) {
    const int sums = std::max(division.down.last[job] - division.down.first[job],
                              division.up.last[job] - division.up.first[job]);
    links_[job].spill = {job, row, row + sums * division.nodeOf({job, 0, 0}).width};
    row = links_[job].spill.end;
  }
  rowsWithSpill_ = row;
  return targets;
}

std::vector<int> Schedule::survey(int job, std::size_t& targets) {
  const Analysis& tree = *analysis_;
  const Job& subtrees = division_->jobs[job];
  std::vector<int> positions;  // the roots' rows include those of all their descendants
  for (int s = subtrees.begin; s < subtrees.end; ++s) {
    const Supernode &node = tree.supernodes[s], &last = tree.supernodes[subtrees.end - 1];
    const int *rows = tree.rowsOf(node), *end = rows + node.height, *above = end;
    while (division_->jobs.size() > 1 && above[-1] >= last.first + last.width) --above;
    ownHeight_[s] = static_cast<int>(above - rows);
    targets += end - above;
    if (ownHeight_[s] == node.width) positions.insert(positions.end(), above, end);
  }
  std::sort(positions.begin(), positions.end());
  positions.erase(std::unique(positions.begin(), positions.end()), positions.end());
  return positions;
}

void Schedule::listTargets(int job) const {
  const Analysis& tree = *analysis_;
  const auto begin = spilledFor_.begin() + (links_[job].spill.begin - tree.size()),
             end = spilledFor_.begin() + (links_[job].spill.end - tree.size());
  int* target = targets_.data() + links_[job].firstTarget;
  for (int s = division_->jobs[job].begin; s < division_->jobs[job].end; ++s) {
    const int* rows = tree.rowsOf(tree.supernodes[s]);
    auto found = begin;
    for (int i = ownHeight_[s]; i < tree.supernodes[s].height; ++i, ++found) {
      if (*found != rows[i]) found = std::lower_bound(found, end, rows[i]);
      *target++ = tree.size() + static_cast<int>(found - spilledFor_.begin());
    }
  }
}

void Schedule::take(Walk walk, int thread, const std::function<void(int)>& work) const {
  const TaskBoard& board = boards_[walk];
  if (walk == up) board.takeOthers(work);
  board.takeSubtrees(peers_->rank() * threads_ + thread, work);
  if (walk != up) board.takeOthers(work);
}

void Schedule::finish() const {
  peers_->barrier();
  if (peers_->rank() > 0) return;
  for (const TaskBoard& board : boards_) board.reset();
}

void Schedule::run(Walk walk, const std::function<void(int, int)>& work) const {
  peers_->barrier();
  onThreads(threads_, [&](int thread) { take(walk, thread, [&](int task) { work(task, thread); }); });
  finish();
}

}  // namespace zolo::supernodal
