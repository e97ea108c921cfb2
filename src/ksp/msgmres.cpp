#include "ksp/msgmres.h"

#include <petsc/private/kspimpl.h>

#include <numeric>

#include "dense/lapack.h"

namespace zolo {
namespace {

constexpr int keptParts = isComplex<Scalar> ? 1 : 2;

Mat operatorOf(KSP ksp) {
  Mat matrix = nullptr;
  call(KSPGetOperators(ksp, &matrix, nullptr));
  return matrix;
}

bool isFinite(Comm comm, Block x) { return !comm.any(!std::isfinite(frobeniusNorm(x))); }

}  // namespace

void MultiShiftGmres::reset() {
  systems_.clear();
  kept_.clear();
  residualNorms_.clear();
  batch_ = {};
}

void MultiShiftGmres::start(Block b, int groups, int capacity, Block locked) {
  systems_.clear();
  const int width = b.cols / std::max(groups, 1);
  for (int g = 0; g < groups; ++g) {
    systems_.emplace_back(Arnoldi(*layout_, settings_.innerProduct, settings_.selfAdjoint), settings_.shifts);
    systems_.back().start(b.columns(g * width, width), capacity, locked);
  }
  ksp_->its = 0;
  ksp_->reason = KSP_CONVERGED_ITERATING;
  if (ksp_->res_hist_reset) ksp_->res_hist_len = 0;
}

void MultiShiftGmres::step(const std::vector<int>& active, Shortcut* shortcut) {
  const auto arnoldi = [&](int k) -> Arnoldi& { return systems_[active[k]].arnoldi(); };
  const int count = sizeOf(active);
  Block image = arnoldi(0).image();
  if (count == 1) {
    if (shortcut != nullptr && !shortcut->writeImage(arnoldi(0))) shortcut = nullptr;
    if (shortcut == nullptr) multiply(operatorOf(ksp_), arnoldi(0).newest(), image);
  } else {
    // Separate spaces still share each application of the operator.
    const Block batch = layout_->reshape(batch_, 3 * count);
    image = batch.columns(2 * count, count);
    for (int k = 0; k < count; ++k) {
      copy(arnoldi(k).newest().x, batch.columns(k, 1));
      copy(arnoldi(k).newest().bx, batch.columns(count + k, 1));
    }
    multiply(operatorOf(ksp_), {batch.columns(0, count), batch.columns(count, count)}, image);
    for (int k = 0; k < count; ++k) copy(image.columns(k, 1), arnoldi(k).image());
  }
  try {
    for (int k = 0; k < count; ++k) arnoldi(k).extend(shortcut);
    ++ksp_->its;
  } catch (const NotFinite&) {
    ksp_->reason = KSP_DIVERGED_NANORINF;
  }
}

std::vector<int> MultiShiftGmres::measure() {
  double longest = 0;
  for (const ShiftedSystems& systems : systems_) {
    for (int column = 0; column < systems.columns(); ++column)
      longest = std::max(longest, systems.rhsNorm(column));
  }
  residualNorms_.assign(settings_.shifts.size(), 0);
  std::vector<int> active;
  for (int g = 0; g < sizeOf(systems_); ++g) {
    double worst = 0;
    for (int j = 0; j < sizeOf(residualNorms_); ++j) {
      for (int column = 0; column < systems_[g].columns(); ++column) {
        const double norm = longest * systems_[g].residual(j, column);
        residualNorms_[j] = std::max(residualNorms_[j], norm);
        worst = std::max(worst, norm);
      }
    }
    const bool retired = systems_.size() > 1 && worst <= std::max(ksp_->rtol * longest, ksp_->abstol);
    if (!retired && systems_[g].arnoldi().width() > 0) active.push_back(g);
  }
  const std::vector<double>& shares = settings_.shares;
  ksp_->rnorm = shares.empty()
                    ? *std::max_element(residualNorms_.begin(), residualNorms_.end())
                    : std::inner_product(shares.begin(), shares.end(), residualNorms_.begin(), 0.0);
  return active;
}

void MultiShiftGmres::report() {
  call(KSPLogResidualHistory(ksp_, ksp_->rnorm));
  call(KSPMonitor(ksp_, ksp_->its, ksp_->rnorm));
}

std::vector<SolutionSum> MultiShiftGmres::sumsFor(int group, Block x, bool withKept) const {
  const int width = systems_[group].columns();
  const std::vector<Complex> first{1.0};
  std::vector<SolutionSum> sums{
      {settings_.weights.empty() ? first : settings_.weights, x.columns(group * width, width)}};
  for (int k = 0; withKept && k < sizeOf(kept_); ++k) {
    std::vector<Complex> pick(k / keptParts + 1, 0.0);
    pick.back() = k % keptParts == 0 ? Complex(1, 0) : Complex(0, -1);
    sums.push_back({pick, kept_[k].columns(group * width, width)});
  }
  return sums;
}

void MultiShiftGmres::solve(Block b, Block x) {
  if (!ksp_->guess_zero)
    throw Error(PETSC_ERR_SUP, "msgmres starts every shift from zero; drop the initial guess");
  if (ksp_->transpose_solve)
    throw Error(PETSC_ERR_SUP, "msgmres has no transposed solve; pass MatCreateTranspose()");
  layout_ = Layout::rowsOf(operatorOf(ksp_));
  solution_.reset();
  fill<Scalar>(x, 0);
  kept_.clear();
  for (int k = 0; settings_.weights.empty() && k < keptParts * sizeOf(settings_.shifts); ++k) {
    fill<Scalar>(kept_.emplace_back(layout_->allocate(b.cols)), 0);
  }
  if (!isFinite(layout_->comm(), b)) {
    ksp_->its = 0;
    ksp_->reason = KSP_DIVERGED_NANORINF;
    return;
  }
  start(b, settings_.block ? 1 : b.cols, settings_.restart * (settings_.block ? b.cols : 1), {});
  for (ShiftedSystems& systems : systems_) systems.arnoldi().use(settings_.reorthogonalization);
  solution_ = x;
  Shortcut* shortcut = settings_.block ? settings_.shortcut : nullptr;
  bool finite = true;
  while (ksp_->reason == KSP_CONVERGED_ITERATING) {
    const std::vector<int> active = measure();
    report();
    call(ksp_->converged(ksp_, ksp_->its, ksp_->rnorm, &ksp_->reason, ksp_->cnvP));
    if (ksp_->reason != KSP_CONVERGED_ITERATING) break;
    for (const int g : active) {
      if (!systems_[g].arnoldi().full()) continue;
      finite = finite && systems_[g].restart(sumsFor(g, x, true), *layout_);
      shortcut = nullptr;
    }
    if (!finite) {
      ksp_->reason = KSP_DIVERGED_BREAKDOWN;
    } else if (active.empty()) {
      ksp_->reason = KSP_CONVERGED_HAPPY_BREAKDOWN;
    } else if (ksp_->its >= ksp_->max_it) {
      ksp_->reason = KSP_DIVERGED_ITS;
    } else {
      step(active, shortcut);
    }
  }
  solution_.reset();
  for (int g = 0; g < sizeOf(systems_); ++g)
    finite = finite && systems_[g].addCorrections(sumsFor(g, x, true));
  if (!finite) ksp_->reason = KSP_DIVERGED_BREAKDOWN;
}

void MultiShiftGmres::buildBasis(Block b, Block locked, int capacity, Reorthogonalization kind,
                                 const Observer& observer, Shortcut* shortcut) {
  call(KSPSetUp(ksp_));
  layout_ = Layout::rowsOf(operatorOf(ksp_));
  start(b, 1, capacity, locked);
  Arnoldi& arnoldi = systems_.front().arnoldi();
  arnoldi.use(kind);
  while (ksp_->reason == KSP_CONVERGED_ITERATING) {
    if (ksp_->numbermonitors > 0) {
      if (!arnoldi.restarted()) (void)measure();
      report();
    }
    if (arnoldi.steps() > 0 && observer(arnoldi)) {
      ksp_->reason = KSP_CONVERGED_ITS;
    } else if (arnoldi.width() == 0) {
      ksp_->reason = KSP_CONVERGED_HAPPY_BREAKDOWN;
    } else if (arnoldi.full()) {
      ksp_->reason = KSP_DIVERGED_ITS;
    } else {
      step({0}, shortcut);
    }
  }
  call(KSPConvergedReasonViewFromOptions(ksp_));
}

bool MultiShiftGmres::currentSolution(Block x) {
  if (!solution_) return false;
  copy(*solution_, x);
  for (int g = 0; g < sizeOf(systems_); ++g) (void)systems_[g].addCorrections(sumsFor(g, x, false));
  return true;
}

Block MultiShiftGmres::keptSolution(int shift, int column, int part) const {
  if (kept_.empty())
    throw Error(PETSC_ERR_ARG_WRONGSTATE, "No solutions are kept: solve first, with no weights set");
  if (shift < 0 || shift >= sizeOf(kept_) / keptParts || column < 0 || column >= kept_.front().cols) {
    throw Error(PETSC_ERR_ARG_OUTOFRANGE,
                format("The last solve had %d shifts and %d columns, numbered from 0",
                       sizeOf(kept_) / keptParts, kept_.front().cols));
  }
  return kept_[shift * keptParts + part].columns(column, 1);
}

}  // namespace zolo
