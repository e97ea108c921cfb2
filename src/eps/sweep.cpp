#include "eps/sweep.h"

#include "eps/rayleigh_ritz.h"
#include "petsc/events.h"

namespace zolo {

Sweep::Sweep(Workshop shop, const Slice& whole, const std::vector<Slice>& slices,
             std::optional<zolotarev::Gaps> gaps)
    : shop_(shop),
      whole_(whole),
      slices_(slices.begin(), slices.end()),
      extraction_(shop.options.extraction == EPS_ZOLO_EXTRACTION_FILTER ? createFilterExtraction(shop_)
                                                                        : createKrylovExtraction(shop_)),
      gaps_(slices.size() == 1 ? gaps : std::nullopt) {
  active_.vectors = shop_.pencil().layout().allocate(0);
}

void Sweep::prepare() {
  if (prepared_ || finished()) return;
  const Slice& slice = slices_.front();
  inform(format("slice [%.12g, %.12g] with %d eigenvalues", slice.lower.at, slice.upper.at, slice.count()));
  if (shop_.counter != nullptr) shop_.counter->release();
  extraction_->prepare(slice, gaps_);
  shop_.judge.setLenient(false);
  prepared_ = true;
}

void Sweep::seed(Subspace seeds) {
  seeds_ = std::move(seeds);
  seedsTaken_ = 0;
  while (!finished() && takeSeeds()) settle();
}

bool Sweep::takeSeeds() {
  const Slice& slice = slices_.front();
  const auto above = [&](const Pair& pair) {
    return pair.value - std::min(pair.blur(), slice.width() / 50) > slice.upper.at;
  };
  const auto below = [&](const Pair& pair) {
    return pair.value + std::min(pair.blur(), slice.width() / 50) < slice.lower.at;
  };
  while (seedsTaken_ < seeds_.size() && below(seeds_.pairs[seedsTaken_])) ++seedsTaken_;
  const int first = seedsTaken_;
  while (seedsTaken_ < seeds_.size() && !above(seeds_.pairs[seedsTaken_])) ++seedsTaken_;
  const int count = seedsTaken_ - first;
  if (count == 0) return false;

  Dense vectors = shop_.pencil().layout().allocate(active_.size() + count);
  copy(active_.vectors.columns(0, active_.size()), vectors.columns(0, active_.size()));
  copy(seeds_.vectors.columns(first, count), vectors.columns(active_.size(), count));
  const auto taken = seeds_.pairs.begin() + first;
  // Rayleigh-Ritz is worth its cost only where it may leave pairs converged.
  if (2 * std::count_if(taken, taken + count, [](const Pair& pair) { return pair.excess < 2; }) > count) {
    active_ = extraction_->extract(std::move(vectors), slice);
    return true;
  }
  active_.vectors = std::move(vectors);
  for (int k = 0; k < count; ++k) {
    active_.pairs.push_back(taken[k]);
    active_.pairs.back().excess = std::max(taken[k].excess, 2.0);
  }
  return true;
}

void Sweep::advance() {
  prepare();
  const int before = task().window.count(active_, true);
  Shortfall shortfall = extraction_->pass(task(), active_);
  ++passesOnSlice_;
  if (task().missing(active_) > 0 && shortfall == Shortfall::inaccurate) shortfall = improveAccuracy();
  if (task().missing(active_) > 0 && shortfall != Shortfall::advancing) {
    if (std::exchange(gaps_, std::nullopt)) {
      inform("the given gaps seem wrong; choosing others");
      prepared_ = false;
    } else {
      recover(shortfall, task().window.count(active_, true) > before);
    }
  }
  settle();
  while (!finished() && takeSeeds()) settle();
}

/// A filter cannot remove an error along an eigenvector where it has the same value, as at a slice's other
/// end. So rounding is blamed only after other filters have failed too.
Shortfall Sweep::improveAccuracy() {
  constexpr int filtersToTry = 3;
  if (polish()) return Shortfall::inaccurate;
  if (reopenFinishedSlices()) return Shortfall::advancing;
  const bool nearRounding = task().window.worstExcess(active_) <= squared(Judge::lenientFactor);
  if (!nearRounding || ++vainPolishes_ < filtersToTry) return Shortfall::unfocused;
  inform("accepting the residuals that rounding leaves");
  shop_.judge.setLenient(true);
  return polish() ? Shortfall::inaccurate : Shortfall::unfocused;
}

bool Sweep::polish() {
  for (int round = 0; round < 3; ++round) {
    const double before = task().window.worstExcess(active_);
    if (before <= 1) return true;
    extraction_->polish(task(), active_);
    const double after = task().window.worstExcess(active_);
    inform(format("polishing took the worst excess from %.1e to %.1e", before, after));
    if (after > before / 4) break;
  }
  return task().window.worstExcess(active_) <= 1;
}

/// A vector made orthogonal to found ones inherits their errors, which may be too much for its own test.
/// Rayleigh-Ritz on them all removes those errors from both.
bool Sweep::reopenFinishedSlices() {
  Found& found = shop_.found;
  if (found.firstRemoved() == found.size()) return false;
  auto reopened = finished_.end() - 1;
  while (reopened->firstPair > found.firstRemoved()) --reopened;
  const int first = reopened->firstPair, count = found.size() - first;

  Subspace joint{shop_.pencil().layout().allocate(count + active_.size()), {}};
  copy(Entries(found.vectors()).block().columns(first, count), joint.vectors.columns(0, count));
  copy(active_.vectors.columns(0, active_.size()), joint.vectors.columns(count, active_.size()));
  joint.pairs = shop_.judge.assess(rayleighRitz(shop_.pencil(), joint.vectors), whole_);
  const double before = task().window.worstExcess(active_), after = task().window.worstExcess(joint);
  inform(format("revising %d found pairs took the worst excess from %.1e to %.1e", count, before, after));
  if (after > std::max(before / 2, 1.0)) return false;

  joint.moveToFront([](const Pair& pair) { return pair.converged(); });
  active_ = std::move(joint);
  found.truncate(first);
  for (auto left = finished_.end() - reopened; left > 0; --left, ++extraSlices_) {
    slices_.push_front(finished_.back().slice);
    finished_.pop_back();
  }
  prepared_ = false;
  return true;
}

void Sweep::replaceSlice(const std::vector<Slice>& parts) {
  slices_.pop_front();
  slices_.insert(slices_.begin(), parts.begin(), parts.end());
  extraSlices_ += sizeOf(parts) - 1;
  const Slice& next = parts.front();
  active_.pairs.resize(active_.moveToFront([&](const Pair& pair) {
    return pair.value <= next.upper.at + widestScaleRatio * next.largestMagnitude();
  }));
  active_.vectors.cols = active_.size();
  prepared_ = false;
}

void Sweep::commit() {
  const Task done = task();
  const int inside =
      active_.moveToFront([&](const Pair& p) { return p.converged() && done.window.contains(p); });
  finished_.push_back({done.slice, shop_.found.size()});
  shop_.found.append(active_.vectors.columns(0, inside),
                     {active_.pairs.begin(), active_.pairs.begin() + inside}, extraction_->reach(done.slice));

  slices_.pop_front();

  // Pairs above the cut are a head start on the slices to come.
  std::vector<int> columns;
  for (const bool converged : {true, false}) {
    for (int j = inside; j < active_.size() && !finished(); ++j) {
      const Pair& pair = active_.pairs[j];
      if (pair.converged() != converged || pair.value < done.slice.upper.at ||
          pair.value > whole_.upper.at + pair.blur())
        continue;
      columns.push_back(j);
    }
  }
  active_ = active_.select(shop_.pencil().comm(), columns);
  prepared_ = false;
  gaps_.reset();
  if (extraSlices_ > 0) {
    --extraSlices_;
  } else {
    passesOnSlice_ = vainPolishes_ = 0;
  }
}

void Sweep::abandon() {
  if (finished()) return;
  slices_.front().upper = whole_.upper;
  slices_.resize(1);
  commit();
  finished_.pop_back();
}

std::vector<Cut> Sweep::finishedCuts() const {
  std::vector<Cut> cuts;
  cuts.reserve(finished_.size());
  for (const Finished& done : finished_) cuts.push_back(done.slice.upper);
  return cuts;
}

std::vector<Pair> Sweep::progress() const {
  std::vector<Pair> pairs = shop_.found.pairs();
  if (finished()) return pairs;
  Window window = task().window;
  window.ceiling = whole_.upper;
  std::copy_if(active_.pairs.begin(), active_.pairs.end(), std::back_inserter(pairs),
               [&](const Pair& pair) { return window.contains(pair); });
  return pairs;
}

}  // namespace zolo
