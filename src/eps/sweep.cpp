#include "eps/sweep.h"

#include "petsc/events.h"

namespace zolo {

Sweep::Sweep(Workshop shop, const Slice& whole, const std::vector<Slice>& slices,
             std::optional<zolotarev::Gaps> gaps)
    : shop_(shop),
      extraction_(shop.options.extraction == EPS_ZOLO_EXTRACTION_FILTER ? createFilterExtraction(shop_)
                                                                        : createKrylovExtraction(shop_)),
      whole_(whole),
      slices_(slices.begin(), slices.end()),
      gaps_(slices.size() == 1 ? gaps : std::nullopt) {
  active_.vectors = shop_.counter.pencil().layout().allocate(0);
  for (const Slice& slice : slices) shop_.judge.noteMagnitude(slice.smallestMagnitude());
}

Task Sweep::task() const {
  const Slice& slice = slices_.front();
  return {slice,
          {whole_.lower, slice.upper, shop_.counter.pencil().size()},
          slice.upper.below - whole_.lower.below - shop_.found.size()};
}

void Sweep::prepare() {
  if (prepared_ || finished()) return;
  const Slice& slice = slices_.front();
  inform(format("slice [%.12g, %.12g] with %d eigenvalues", slice.lower.at, slice.upper.at, slice.count()));
  shop_.counter.release();
  extraction_->prepare(slice, gaps_);
  shop_.judge.setLenient(false);
  prepared_ = true;
  stalls_ = 0;
}

void Sweep::seed(Dense vectors) {
  if (finished()) return;
  active_ = extraction_->extract(std::move(vectors), whole_);
  settle();
}

void Sweep::advance() {
  prepare();
  const int before = task().missing(active_);
  const Shortfall shortfall = extraction_->pass(task(), active_);
  ++passesOnSlice_;
  if (task().missing(active_) > 0 && shortfall == Shortfall::inaccurate) improveAccuracy();
  if (task().missing(active_) > 0) recover(shortfall, task().missing(active_) < before);
  settle();
}

void Sweep::improveAccuracy() {
  for (int round = 0; round < 3; ++round) {
    const double before = task().window.worstExcess(active_);
    if (before <= 1) return;
    extraction_->polish(task(), active_);
    const double after = task().window.worstExcess(active_);
    inform(format("polishing took the worst excess from %.1e to %.1e", before, after));
    if (after > before / 4) {
      if (round > 0) return;
      shop_.judge.setLenient(true);
    }
  }
}

void Sweep::recover(Shortfall shortfall, bool gained) {
  if (shortfall == Shortfall::advancing) return;
  if (gaps_) {
    inform("the given gaps seem wrong; choosing others");
    gaps_.reset();
    prepared_ = false;
    return;
  }
  stalls_ = gained ? 0 : stalls_ + 1;
  if (stalls_ > 0 && clearCuts(true)) return;
  if (shortfall == Shortfall::unfocused || stalls_ >= 2) refocus();
}

void Sweep::refocus() {
  const Slice slice = slices_.front();
  const std::vector<Slice> parts = split(shop_.counter, slice);
  if (parts.size() == 1 && parts.front().width() == slice.width()) {
    // Too narrow to split: what is missing must have been counted from just beyond it.
    shop_.purify = true;
    slices_.front().lower.at -= 8 * slice.width();
    moveCeiling(slice.upper.at + 8 * slice.width());
  } else {
    slices_.pop_front();
    slices_.insert(slices_.begin(), parts.begin(), parts.end());
    extraSlices_ += sizeOf(parts) - 1;
    for (const Slice& part : parts) shop_.judge.noteMagnitude(part.smallestMagnitude());
  }
  prepared_ = false;
}

void Sweep::settle() {
  while (!finished() && task().missing(active_) <= 0) {
    if (!clearCuts(false)) commit();
  }
}

/// Moves the cuts away from converged pairs that they may have counted on the wrong side.
bool Sweep::clearCuts(bool suspectOutside) {
  const Task current = task();
  const Window& window = current.window;
  const double boost = std::pow(8.0, moves_ + 1);
  double floor = window.floor.at, ceiling = window.ceiling.at, widest = 0;
  for (const Pair& pair : active_.pairs) {
    if (!pair.converged()) continue;
    const double blur = pair.blur(), outside = suspectOutside ? blur : 2 * pair.rounding;
    const double overFloor = window.floor.offsetOf(pair.value, pair.rounding);
    const double underCeiling = -window.ceiling.offsetOf(pair.value, pair.rounding);
    if (window.floor.below > 0 && overFloor < blur && overFloor > -outside) {
      floor = std::min(floor, pair.value - boost * blur);
    }
    if (window.ceiling.below < window.dimension && underCeiling < blur && underCeiling > -outside) {
      ceiling = std::max(ceiling, pair.value + boost * blur);
    }
    widest = std::max(widest, blur);
  }
  if (floor == window.floor.at && ceiling == window.ceiling.at) {
    if (current.missing(active_) >= 0) return false;
    floor -= boost * widest;  // more pairs than the count: it was less sharp than rounding
    ceiling += boost * widest;
  }
  if (++moves_ > 10) {
    throw Error(
        PETSC_ERR_CONV_FAILED,
        format("The inertia near [%g, %g] contradicts the eigenpairs found, so B is indefinite or the pencil "
               "is nearly singular. Leave -eps_zolo_check on to learn which",
               floor, ceiling));
  }
  if (floor < window.floor.at) moveFloor(floor);
  if (ceiling > window.ceiling.at) moveCeiling(ceiling);
  return true;
}

void Sweep::moveFloor(double to) {
  const int before = whole_.lower.below;
  whole_.lower = shop_.counter.countAt(to, -1);
  if (whole_.lower.below == before) return;
  slices_.front().lower = whole_.lower;
  prepared_ = false;
}

void Sweep::moveCeiling(double to) {
  const Cut moved = shop_.counter.countAt(to, 1);
  if (moved.below != slices_.front().upper.below) prepared_ = false;
  slices_.front().upper = moved;
  while (slices_.size() > 1 && (slices_[1].upper.at <= moved.at || slices_[1].upper.below <= moved.below)) {
    slices_.erase(slices_.begin() + 1);
  }
  if (slices_.size() > 1 && slices_[1].lower.at < moved.at) slices_[1].lower = moved;
  if (slices_.size() == 1) whole_.upper = moved;
}

void Sweep::commit() {
  const Task done = task();
  const int inside =
      active_.moveToFront([&](const Pair& p) { return p.converged() && done.window.contains(p); });
  shop_.found.append(active_.vectors.columns(0, inside),
                     {active_.pairs.begin(), active_.pairs.begin() + inside}, extraction_->reach(done.slice));
  finishedCuts_.push_back(done.slice.upper);
  slices_.pop_front();

  // Pairs above the cut are a head start on the slices to come.
  Subspace rest;
  std::vector<int> columns;
  for (const bool converged : {true, false}) {
    for (int j = inside; j < active_.size() && !finished(); ++j) {
      const Pair& pair = active_.pairs[j];
      if (pair.converged() != converged || pair.value < done.slice.upper.at ||
          pair.value > whole_.upper.at + pair.blur())
        continue;
      columns.push_back(j);
      rest.pairs.push_back(pair);
    }
  }
  shop_.counter.pencil().comm().together(
      [&] { rest.vectors = selectColumns<Scalar>(active_.vectors, columns); });
  active_ = std::move(rest);
  prepared_ = false;
  moves_ = 0;
  gaps_.reset();
  if (extraSlices_ > 0) {
    --extraSlices_;
  } else {
    passesOnSlice_ = 0;
  }
}

void Sweep::abandon() {
  if (finished()) return;
  slices_.front().upper = whole_.upper;
  slices_.resize(1);
  commit();
  finishedCuts_.pop_back();
}

std::vector<Pair> Sweep::progress() const {
  std::vector<Pair> pairs = shop_.found.pairs();
  if (finished()) return pairs;
  const Window window{whole_.lower, whole_.upper, shop_.counter.pencil().size()};
  std::copy_if(active_.pairs.begin(), active_.pairs.end(), std::back_inserter(pairs),
               [&](const Pair& pair) { return window.contains(pair); });
  return pairs;
}

}  // namespace zolo
