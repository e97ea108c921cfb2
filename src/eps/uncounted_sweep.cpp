// Without inertia, an estimate sizes the first pass, and the subspace grows until a pass from fresh random
// vectors finds nothing new. That is strong evidence, but no certificate.
#include "eps/sweep.h"

namespace zolo {
namespace {

class UncountedSweep : public Sweep {
 public:
  using Sweep::Sweep;

 private:
  [[nodiscard]] Task task() const override {
    const Slice& slice = slices_.front();
    const Window window{whole_.lower, slice.upper};
    const int seen = window.count(active_, true) + window.count(active_, false);
    // One more than there are keeps the slice open until it is shown to be exhausted.
    return {slice, window, std::max(passesOnSlice() == 0 ? slice.count() : 0, seen + 1), false};
  }

  void recover(Shortfall shortfall, bool gained) override {
    exhausted_ = shortfall == Shortfall::exhausted && !gained;
    stalls_ = gained ? 0 : stalls_ + 1;
    if (exhausted_ || stalls_ < (shortfall == Shortfall::unfocused ? 1 : 3)) return;
    const Slice& slice = slices_.front();
    const Cut middle{slice.lower.at + 0.506 * slice.width(), 0, slice.lower.below + slice.count() / 2};
    replaceSlice({{slice.lower, middle}, {middle, slice.upper}});
    stalls_ = 0;
  }

  void settle() override {
    if (!std::exchange(exhausted_, false)) return;
    commit();
    stalls_ = 0;
  }

  bool exhausted_ = false;
  int stalls_ = 0;
};

}  // namespace

std::unique_ptr<Sweep> createUncountedSweep(Workshop shop, const Slice& whole) {
  const int pieces = std::max(1, whole.count() / shop.plan.sliceCount);
  std::vector<Slice> slices;
  for (int k = 1; k <= pieces; ++k) {
    const Cut inner{whole.lower.at + k * whole.width() / pieces, 0,
                    shareOf(whole.count(), k - 1, pieces).end};
    slices.push_back({k == 1 ? whole.lower : slices.back().upper, k == pieces ? whole.upper : inner});
  }
  return std::make_unique<UncountedSweep>(shop, whole, slices, std::nullopt);
}

}  // namespace zolo
