#include "plan/end_plan.h"

#include "extraction/krylov.h"
#include "extraction/lobpcg.h"
#include "petsc/events.h"
#include "plan/guess.h"
#include "ranks/node.h"

namespace zolo {
namespace {

/// A count leaves nothing to chance, and is given up only to save more time than this.
constexpr double noticeableSeconds = 0.05;
/// Steps of LOBPCG and of CG with a factor, on grids and solids. Multigrid takes about three times as many.
constexpr double searchSteps = 13, testSteps = 16, multigridSlowness = 3;
/// The forecasts of a trial run begin too low, and are off by this much at its end.
constexpr double forecastError = 2;

bool hasPositiveDiagonal(const Pencil& pencil, double side) {
  if (!pencil.assembled()) return false;
  const Rows& rows = pencil.rows();
  const int positive = countRows(rows.pattern.rows(), rows.pattern.rowLength(),
                                 [&](int i) { return side * pencil.diagonalOfA(i) > 0; });
  return !pencil.comm().any(positive < rows.pattern.rows());
}

/// No eigenvalue of side A lies below it.
double boundOf(const Pencil& pencil, double side) {
  return side > 0 ? pencil.scales().lowest : -pencil.scales().highest;
}

bool leavesMethodOpen(const Options& options) {
  return options.certificate == EPS_ZOLO_CERTIFICATE_AUTO &&
         options.extraction == EPS_ZOLO_EXTRACTION_KRYLOV && options.orders.inner == 0 &&
         options.partitions <= 1 &&
         (options.solver == EPS_ZOLO_SOLVER_AUTO || options.solver == EPS_ZOLO_SOLVER_KSP);
}

}  // namespace

std::vector<double> endsOf(const Pencil& pencil, const Selection& selection, const Options& options) {
  const Region& region = selection.region;
  const bool wholeLine = region.size() == 1 && std::isinf(region[0].a) && std::isinf(region[0].b);
  if (!wholeLine || selection.map.pole || !leavesMethodOpen(options)) return {};
  switch (selection.order) {
    case Selection::Order::smallest: return {1};
    case Selection::Order::largest: return {-1};
    case Selection::Order::largestMagnitude:
      if (hasPositiveDiagonal(pencil, -1) || boundOf(pencil, 1) < boundOf(pencil, -1)) return {1, -1};
      return {-1, 1};
    case Selection::Order::nearest: break;
  }
  for (const double side : {1.0, -1.0}) {
    const double target = side * selection.target;
    if (target <= boundOf(pencil, side) || (target <= 0 && hasPositiveDiagonal(pencil, side))) return {side};
  }
  return {};
}

EndPlan::EndPlan(Problem& problem, const Selection& selection, const Settings& settings, double side)
    : problem_(problem),
      pencil_(problem.pencil()),
      settings_(settings),
      side_(side),
      count_(std::min(selection.count, pencil_.size())),
      width_(std::min(lobpcgWidth(count_), pencil_.size())),
      iterative_(problem.solvesIteratively(settings.options)),
      budget_(memoryBudget(pencil_.comm(), settings.options)),
      vectorBytes_(sizeof(Scalar) * (4.0 * width_ + 4 * productPanel) * pencil_.size() /
                   pencil_.comm().size()) {
  if (hasPositiveDiagonal(pencil_, side) && selection.order != Selection::Order::largestMagnitude) {
    const bool targeted = selection.order == Selection::Order::nearest;
    shift_ = std::max(targeted ? side * selection.target : 0, boundOf(pencil_, side));
  }
  if (vectorBytes_ > budget_) return;
  candidates_ = {&EndPlan::polynomialAtLast, &EndPlan::multigrid};
  if (!iterative_)
    candidates_.insert(candidates_.end(), {&EndPlan::freshFactor, &EndPlan::polynomialAfterOrdering});
  if (pencil_.assembled()) {
    candidates_.insert(candidates_.end(),
                       {&EndPlan::polynomialBeforeOrdering,
                        iterative_ ? &EndPlan::namedPreconditioner : &EndPlan::keptFactor});
  }
}

std::optional<Trial> EndPlan::next() {
  while (!candidates_.empty()) {
    const Candidate candidate = candidates_.back();
    candidates_.pop_back();
    bytes_ = vectorBytes_;
    if (std::optional<Trial> trial = (this->*candidate)()) return trial;
  }
  return std::nullopt;
}

int EndPlan::mostWidth() const {
  const double spare = (budget_ - bytes_) / vectorBytes_ * width_;
  return width_ + static_cast<int>(std::clamp<double>(spare, 0, widestBlock));
}

std::optional<Trial> EndPlan::namedPreconditioner() {
  const double shift = shift_.value_or(boundOf(pencil_, side_));
  if (!namesPreconditioner(settings_.owner) || !std::isfinite(shift)) return std::nullopt;
  return Trial{createPetscPreconditioner(pencil_, side_, shift, {settings_.owner, settings_.matrix}, PCGAMG),
               infinity};
}

std::optional<Trial> EndPlan::keptFactor() {
  const std::shared_ptr<SingleFactor>& kept = problem_.keptFactor();
  if (!kept || !kept->factor || kept->side != side_ || !shift_) return std::nullopt;
  const CostModel costs(*problem_.ordered(), BackendKind::supernodal, {pencil_.comm().size()});
  const double renewal = machine().singleFactorization * costs.realFactorization(),
               panel = machine().singleSolve * productPanel * costs.realSolve();
  if (kept->solvesLost * panel > renewal) return std::nullopt;
  return factor(renewal + searchSeconds(panel));
}

std::optional<Trial> EndPlan::polynomialBeforeOrdering() {
  constexpr double orderings = 10;  // beyond the time of so many, it is better to know than to guess
  if (iterative_) return shift_ ? polynomial(multigridSearchSeconds()) : std::nullopt;
  if (problem_.isOrdered()) return std::nullopt;
  const double ordering = orderingSeconds(pencil_, threadCount()),
               guess = ordering + shiftInvertSeconds(*problem_.guessed());
  // Threads make the guess no better, so they do not make it worth a longer trial.
  const double trial = std::max(orderings * orderingSeconds(pencil_, 1) / threadCount(), ordering);
  return polynomial(std::min(guess / forecastError, trial));
}

std::optional<Trial> EndPlan::polynomialAfterOrdering() {
  double seconds = std::min(shiftInvertSeconds(*problem_.ordered()), freshFactorSeconds());
  if (shift_ && !factorsFit()) seconds = std::min(seconds, multigridSearchSeconds());
  return seconds > forecastError * polynomialSeconds_ ? polynomial(seconds) : std::nullopt;
}

std::optional<Trial> EndPlan::freshFactor() {
  problem_.keptFactor().reset();
  const double seconds = freshFactorSeconds(),
               otherwise = factorsFit() ? shiftInvertSeconds(*problem_.ordered()) : infinity;
  inform(format("forecasts: %.2g s with a single-precision factor, %.2g s by shift-and-invert", seconds,
                otherwise));
  if (!(seconds + noticeableSeconds < otherwise)) return std::nullopt;
  problem_.keptFactor() = std::make_shared<SingleFactor>();
  problem_.keptFactor()->side = side_;
  return factor(otherwise);
}

std::optional<Trial> EndPlan::multigrid() {
  if (!shift_ || factorsFit()) return std::nullopt;
  problem_.keptFactor().reset();
  return Trial{
      createPetscPreconditioner(pencil_, side_, *shift_, {settings_.owner, settings_.matrix}, PCGAMG),
      iterative_ ? infinity : shiftInvertSeconds(*problem_.ordered())};
}

/// A refusal is better than a solve that takes longer than the factors would on a larger machine.
std::optional<Trial> EndPlan::polynomialAtLast() {
  if (factorsFit()) return std::nullopt;
  return Trial{createPolynomial(pencil_, side_),
               iterative_ ? infinity : forecastError * shiftInvertSeconds(*problem_.ordered())};
}

std::optional<Trial> EndPlan::polynomial(double seconds) {
  constexpr double fewestProducts = 60, fewestSteps = 6;  // of an isolated eigenvalue
  constexpr double perLayer = 10;  // smooth modes and their count need so many for each layer of the mesh
  // A polynomial in a lumped B is no filter, and cannot take fewer steps than a factor.
  const double steps = pencil_.rows().mass == Mass::general ? searchSteps : fewestSteps,
               layers = shift_ ? pencil_.size() / problem_.separator() : 0,
               least = std::max(fewestProducts, perLayer * layers) * productSeconds(pencil_, width_) +
                       steps * lobpcgStepSeconds(pencil_, width_);
  inform(format("forecasts: at least %.2g s with a polynomial, which may take %.2g s", least, seconds));
  if (least + noticeableSeconds > seconds) return std::nullopt;
  polynomialSeconds_ = seconds;
  return Trial{createPolynomial(pencil_, side_, iterative_ ? StiffRows::lowered : StiffRows::kept), seconds};
}

Trial EndPlan::factor(double seconds) {
  const std::shared_ptr<OrderedPencil> ordered = problem_.ordered();
  const CostModel costs(*ordered, BackendKind::supernodal, {pencil_.comm().size()});
  bytes_ += singleFactorBytes(*ordered);
  return {createFactorPreconditioner(ordered, *shift_, problem_.keptFactor(),
                                     machine().singleSolve * productPanel * costs.realSolve()),
          seconds};
}

double EndPlan::shiftInvertSeconds(const OrderedPencil& ordered) const {
  const CostModel costs(ordered, BackendKind::supernodal, {pencil_.comm().size()});
  const int perSlice = costs.bestSliceCount(realPoleBlock);
  return std::min(costs.lanczos(count_, productPanel),
                  costs.lanczos(productPanel, productPanel) +
                      std::ceil(1.0 * count_ / perSlice) * costs.slice(perSlice, realPoleBlock));
}

double EndPlan::searchSeconds(double panelSeconds) const {
  return searchSteps * (panelSeconds * width_ / productPanel + lobpcgStepSeconds(pencil_, width_)) +
         testSteps * (panelSeconds + lobpcgStepSeconds(pencil_, productPanel) / 2);
}

double EndPlan::multigridSearchSeconds() const {
  return multigridSlowness * searchSeconds(multigridSeconds(pencil_, productPanel));
}

double EndPlan::freshFactorSeconds() {
  const Comm comm = pencil_.comm();
  const std::shared_ptr<OrderedPencil> ordered = problem_.ordered();
  if (!shift_ || pencil_.rows().complex || ranksSharingMemory(comm) < comm.size() ||
      vectorBytes_ + singleFactorBytes(*ordered) > budget_)
    return infinity;
  const CostModel costs(*ordered, BackendKind::supernodal, {comm.size()});
  return machine().singleFactorization * costs.realFactorization() +
         searchSeconds(machine().singleSolve * productPanel * costs.realSolve());
}

bool EndPlan::factorsFit() {
  if (iterative_) return false;
  try {
    planSelection(*problem_.ordered(), settings_.options, count_);
    return true;
  } catch (const Error& error) {
    if (error.code() != PETSC_ERR_MEM) throw;
    return false;
  }
}

}  // namespace zolo
