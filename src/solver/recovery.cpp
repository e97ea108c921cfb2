#include "solver/recovery.h"

#include "extraction/rayleigh_ritz.h"
#include "petsc/events.h"

namespace zolo {
namespace {

/// Passes without a new pair before a slice is split. The first may just have been too narrow for the copies,
/// and without a count, a further one may be needed to show that there are none.
constexpr int countedStalls = 2, uncountedStalls = 3;
/// Refinement reaches its floor in a step or two; a step that gains less than this is at it.
constexpr int mostRefinements = 3;
constexpr double leastGain = 4;
constexpr int filtersToTry = 3;          // two can share the same mirror point by chance
constexpr double narrowSliceMargin = 8;  // widths: as far as a count errs there

}  // namespace

PassSettings Recovery::respond(PassOutcome outcome, PassSettings settings, int before) {
  contaminated_ = contaminated_ || outcome.contaminated;
  if (partition_.slices.passes() == 1) vainRefinements_ = 0;
  for (Shortfall shortfall = outcome.shortfall;
       shortfall != Shortfall::advancing && partition_.missing() > 0;) {
    switch (const Shortfall cause = std::exchange(shortfall, Shortfall::advancing)) {
      case Shortfall::advancing: break;
      case Shortfall::inaccurate:
        shortfall = refine(settings.lenient)         ? Shortfall::unfinished
                    : reopenSlices(settings.lenient) ? Shortfall::advancing
                    : acceptRounding(settings)       ? Shortfall::unfinished
                                                     : Shortfall::unfocused;
        break;
      case Shortfall::exhausted:
      case Shortfall::unfinished:
      case Shortfall::unfocused:
        if (dropGaps()) break;
        stalls_ = partition_.wanted().window.count(partition_.active, true) > before ? 0 : stalls_ + 1;
        if (partition_.counted) {
          if (stalls_ > 0 && certificate_.clearCuts(true)) break;
          if (cause == Shortfall::unfocused || stalls_ >= countedStalls) splitSlice();
        } else if (cause == Shortfall::exhausted && stalls_ > 0) {
          certificate_.noteExhausted();
        } else if (stalls_ >= (cause == Shortfall::unfocused ? 1 : uncountedStalls)) {
          splitSlice();
        }
    }
  }
  return {settings.earlierPasses + 1, firstPass().purify, settings.lenient};
}

bool Recovery::refine(bool lenient) {
  const Wanted wanted = partition_.wanted();
  Subspace& active = partition_.active;
  for (int round = 0; round < mostRefinements && wanted.window.worstExcess(active) > 1; ++round) {
    const double before = wanted.window.worstExcess(active);
    partition_.extraction->refine(wanted, lenient, active);
    const double after = wanted.window.worstExcess(active);
    inform(format("refinement took the worst excess from %.1e to %.1e", before, after));
    if (after > before / leastGain) break;
  }
  return wanted.window.worstExcess(active) <= 1;
}

/// A vector made orthogonal to locked ones inherits their errors, which may be too much for its own test.
/// Rayleigh-Ritz on them all removes those errors from both.
bool Recovery::reopenSlices(bool lenient) {
  LockedPairs& locked = partition_.locked;
  Subspace& active = partition_.active;
  if (locked.firstRemoved() == locked.size()) return false;
  const int first = partition_.slices.startOfSliceWith(locked.firstRemoved()), count = locked.size() - first;
  Subspace joint{partition_.pencil().layout().allocate(count + active.size()), {}};
  copy(Entries(locked.vectors()).block().columns(first, count), joint.vectors.columns(0, count));
  copy(active.vectors.columns(0, active.size()), joint.vectors.columns(count, active.size()));
  joint.pairs = partition_.test.assess(rayleighRitz(partition_.pencil(), joint.vectors),
                                       partition_.slices.whole(), lenient);
  const Window window = partition_.wanted().window;
  const double before = window.worstExcess(active), after = window.worstExcess(joint);
  if (after > std::max(before / 2, 1.0)) return false;

  inform(format("reopening %d locked pairs took the worst excess from %.1e to %.1e", count, before, after));
  joint.moveToFront([](const Pair& pair) { return pair.converged(); });
  active = std::move(joint);
  locked.truncate(first);
  partition_.slices.reopen(first);
  return true;
}

/// A filter cannot remove an error along an eigenvector where it has the same value, as at a slice's other
/// end. So rounding is blamed only after other filters have failed too.
bool Recovery::acceptRounding(PassSettings& settings) {
  const bool nearRounding =
      partition_.wanted().window.worstExcess(partition_.active) <= squared(lenientFactor);
  if (!nearRounding || ++vainRefinements_ < filtersToTry) return false;
  inform("accepting the residuals that rounding leaves");
  settings.lenient = true;
  return refine(true);
}

bool Recovery::dropGaps() {
  if (!std::exchange(gaps_, std::nullopt)) return false;
  inform("the given gaps seem wrong; choosing others");
  partition_.slices.replaceFront({partition_.slices.front()});
  return true;
}

void Recovery::splitSlice() {
  Slice slice = partition_.slices.front();
  const Cut middle{slice.lower.at + (0.5 + offCentre) * slice.width(), 0,
                   slice.lower.below + slice.count() / 2};
  const std::vector<Slice> parts = partition_.counted
                                       ? split(partition_.counter, slice)
                                       : std::vector<Slice>{{slice.lower, middle}, {middle, slice.upper}};
  stalls_ = 0;
  if (parts.size() == 1 && parts.front().width() == slice.width()) {
    inform("the slice is too narrow to split; looking just beyond it");
    const double margin = narrowSliceMargin * slice.width();
    slice.lower.at -= margin;
    contaminated_ = true;
    partition_.slices.replaceFront({slice});
    return partition_.slices.moveCeiling(partition_.counter.countAt(slice.upper.at + margin, 1));
  }
  inform(partition_.counted ? "splitting the slice by counts" : "splitting the slice in half");
  partition_.slices.replaceFront(parts);
  for (const Slice& part : parts)
    partition_.test.noteMagnitude(partition_.counted ? part.smallestMagnitude() : 0);
  Subspace& active = partition_.active;
  const double stiff = parts.front().upper.at + widestScaleRatio * parts.front().largestMagnitude();
  active.pairs.resize(active.moveToFront([&](const Pair& pair) { return pair.value <= stiff; }));
  active.vectors.cols = active.size();
}

}  // namespace zolo
