// The certificate: the found vectors are B-orthonormal with small residuals, so as many distinct eigenvalues
// lie near their values. If those are clear of the cuts and as many as the inertia counts, none is missing. A
// cut that is not clear is moved outward and counted again.
#include "eps/sweep.h"

namespace zolo {
namespace {

class CountedSweep : public Sweep {
 public:
  using Sweep::Sweep;

 private:
  [[nodiscard]] Task task() const override;
  void recover(Shortfall shortfall, bool gained) override;
  void settle() override;

  void refocus();
  [[nodiscard]] double blurFactor() const;
  bool clearCuts(bool suspectOutside);
  void moveFloor(double to);
  void moveCeiling(double to);

  int stalls_ = 0, moves_ = 0;
};

Task CountedSweep::task() const {
  const Slice& slice = slices_.front();
  return {slice,
          {whole_.lower, slice.upper, whole_.lower.below == 0, slice.upper.below == shop_.pencil().size()},
          slice.upper.below - whole_.lower.below - shop_.found.size()};
}

void CountedSweep::recover(Shortfall shortfall, bool gained) {
  stalls_ = gained ? 0 : stalls_ + 1;
  if (stalls_ > 0 && clearCuts(true)) return;
  if (shortfall == Shortfall::unfocused || stalls_ >= 2) refocus();
}

void CountedSweep::refocus() {
  const Slice slice = slices_.front();
  const std::vector<Slice> parts = split(*shop_.counter, slice);
  if (parts.size() == 1 && parts.front().width() == slice.width()) {
    // Too narrow to split: what is missing must have been counted from just beyond it.
    shop_.purify = true;
    slices_.front().lower.at -= 8 * slice.width();
    moveCeiling(slice.upper.at + 8 * slice.width());
  } else {
    replaceSlice(parts);
    for (const Slice& part : parts) shop_.judge.noteMagnitude(part.smallestMagnitude());
  }
  prepared_ = false;
  stalls_ = 0;
}

void CountedSweep::settle() {
  while (!finished() && task().missing(active_) <= 0) {
    if (clearCuts(false)) continue;
    commit();
    stalls_ = moves_ = 0;
  }
}

/// A vector's part outside the window is at most its uncertainty over its distance from the cuts. While the
/// squares of those parts sum to less than 1, no vector from outside hides in their span. Otherwise this
/// returns a factor for the blurs that makes one of them reach a cut.
double CountedSweep::blurFactor() const {
  const Window window = task().window;
  double outside = 0;
  for (const Pair& pair : active_.pairs) {
    if (!pair.converged() || !window.contains(pair)) continue;
    const double distance = std::min(window.openBelow ? infinity : pair.value - window.floor.at,
                                     window.openAbove ? infinity : window.ceiling.at - pair.value);
    if (distance >= pair.blur()) outside += squared(pair.uncertainty / distance);
  }
  return outside < 1 ? 1 : std::sqrt(window.count(active_, true));
}

/// Moves the cuts away from converged pairs that they may have counted on the wrong side.
bool CountedSweep::clearCuts(bool suspectOutside) {
  const Task current = task();
  const Window& window = current.window;
  const double boost = std::pow(8.0, moves_ + 1), factor = blurFactor();
  double floor = window.floor.at, ceiling = window.ceiling.at, widest = 0;
  for (const Pair& pair : active_.pairs) {
    if (!pair.converged()) continue;
    const double blur = factor * pair.blur(), outside = suspectOutside ? blur : 2 * pair.rounding;
    const double overFloor = window.floor.offsetOf(pair.value, pair.rounding);
    const double underCeiling = -window.ceiling.offsetOf(pair.value, pair.rounding);
    if (!window.openBelow && overFloor < blur && overFloor > -outside) {
      floor = std::min(floor, pair.value - boost * blur);
    }
    if (!window.openAbove && underCeiling < blur && underCeiling > -outside) {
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

void CountedSweep::moveFloor(double to) {
  const int before = whole_.lower.below;
  whole_.lower = shop_.counter->countAt(to, -1);
  if (whole_.lower.below == before) return;
  slices_.front().lower = whole_.lower;
  prepared_ = false;
}

void CountedSweep::moveCeiling(double to) {
  const Cut moved = shop_.counter->countAt(to, 1);
  if (moved.below != slices_.front().upper.below) prepared_ = false;
  slices_.front().upper = moved;
  while (slices_.size() > 1 && (slices_[1].upper.at <= moved.at || slices_[1].upper.below <= moved.below)) {
    slices_.erase(slices_.begin() + 1);
  }
  if (slices_.size() > 1 && slices_[1].lower.at < moved.at) slices_[1].lower = moved;
  if (slices_.size() == 1) whole_.upper = moved;
}

}  // namespace

std::unique_ptr<Sweep> createCountedSweep(Workshop shop, const Slice& whole, const std::vector<Slice>& slices,
                                          std::optional<zolotarev::Gaps> gaps) {
  return std::make_unique<CountedSweep>(shop, whole, slices, gaps);
}

}  // namespace zolo
