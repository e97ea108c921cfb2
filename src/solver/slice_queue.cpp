#include "solver/slice_queue.h"

namespace zolo {

std::vector<Cut> SliceQueue::finishedCuts() const {
  std::vector<Cut> cuts;
  cuts.reserve(finished_.size());
  for (const auto& [slice, firstPair] : finished_) cuts.push_back(slice.upper);
  return cuts;
}

void SliceQueue::finishFront(int firstPair) {
  finished_.emplace_back(front(), firstPair);
  if (unplanned_ == 0 || front().upper.below > mostFinished_) idlePasses_ = 0;
  mostFinished_ = std::max(mostFinished_, front().upper.below);
  open_.pop_front();
  ++revision_;
  if (unplanned_ == 0) passes_ = 0;
  unplanned_ = std::max(unplanned_ - 1, 0);
}

void SliceQueue::replaceFront(const std::vector<Slice>& parts) {
  open_.pop_front();
  open_.insert(open_.begin(), parts.begin(), parts.end());
  unplanned_ += sizeOf(parts) - 1;
  ++revision_;
}

int SliceQueue::startOfSliceWith(int pair) const {
  return std::find_if(finished_.rbegin(), finished_.rend(),
                      [&](const auto& done) { return done.second <= pair; })
      ->second;
}

void SliceQueue::reopen(int firstPair) {
  for (int from = -1; from != firstPair; finished_.pop_back(), ++unplanned_) {
    open_.push_front(finished_.back().first);
    from = finished_.back().second;
  }
  ++revision_;
}

void SliceQueue::moveFloor(const Cut& to) {
  if (std::exchange(whole_.lower, to).below == to.below) return;
  open_.front().lower = to;
  ++revision_;
}

void SliceQueue::moveCeiling(const Cut& to) {
  if (std::exchange(open_.front().upper, to).below != to.below) ++revision_;
  while (open_.size() > 1 && (open_[1].upper.at <= to.at || open_[1].upper.below <= to.below))
    open_.erase(open_.begin() + 1);
  if (open_.size() > 1 && open_[1].lower.at < to.at) open_[1].lower = to;
  if (open_.size() == 1) whole_.upper = to;
}

}  // namespace zolo
