#include "extraction/lobpcg.h"

#include "dense/jacobi.h"
#include "dense/lapack.h"
#include "extraction/candidates.h"
#include "petsc/events.h"

namespace zolo {
namespace {

/// Asked of a polynomial in each step. More makes the steps' own work hardly smaller, and notices the values
/// later.
constexpr double leastGain = 10, mostGain = 300;
/// Of the way to the last value: a count in a narrower gap takes many more steps.
constexpr double nearShare = 0.02;
constexpr int patience = 12;  // steps in which neither residuals nor values fall
/// Of row weights: the rounding of the stiffest then stays within what the softest are allowed.
constexpr double harmlessRange = weightedRoundingLevel / epsilon;

/// How fast the iteration gets on, and whether it has stopped.
class Headway {
 public:
  /// `value` and `rounding` are those of the last wanted pair, and `seconds` have been spent so far.
  bool hasStalled(double excess, double value, double rounding, double seconds) {
    const double folds = std::log(std::exchange(excess_, excess) / excess),
                 spent = seconds - std::exchange(seconds_, seconds);
    // The first step from random vectors gains much on any pencil.
    secondsPerFold_ = ++steps_ > 2 && folds > 0 ? spent / folds : infinity;
    // Ritz values only fall. One that goes up and down is rounding, and could do so for ever.
    const bool moved = value < value_ - rounding;
    value_ = std::min(value_, value);
    idle_ = moved || excess < 0.9 * best_ ? 0 : idle_ + 1;
    if (idle_ == 0) best_ = excess;
    if (excess < halved_ / 2) std::tie(halved_, halvedAt_) = std::pair(excess, steps_);
    return idle_ >= patience;
  }

  /// The values may still fall, but the residuals hardly do.
  [[nodiscard]] bool creeps() const { return steps_ - halvedAt_ >= patience; }

  /// In the latest step. Copies that fill the block look like a narrow gap, but do not slow it down.
  [[nodiscard]] double secondsPerFold() const { return secondsPerFold_; }

 private:
  double best_ = infinity, value_ = infinity, excess_ = infinity, seconds_ = 0, secondsPerFold_ = infinity;
  double halved_ = infinity;
  int idle_ = 0, steps_ = 0, halvedAt_ = 0;
};

}  // namespace

Lobpcg::Lobpcg(PairStore& store, double side, bool lastResort)
    : store_(store),
      pencil_(store.test.pencil()),
      side_(side),
      graded_(lastResort && pencil_.scales().largest > harmlessRange * pencil_.scales().smallest) {}

void Lobpcg::suggest(Block vectors) { suggested_ = sideBySide(pencil_.layout(), suggested_, vectors); }

void Lobpcg::unlock() {
  LockedPairs& locked = store_.locked;
  locked.keepIf([&](int j) {
    const auto own = std::find(lockedValues_.begin(), lockedValues_.end(), locked.pairs()[j].value);
    if (own == lockedValues_.end()) return true;
    lockedValues_.erase(own);
    return false;
  });
  if (locked.size() == 0) return;
  others_ = locked.copyFrom(0);
  // No later step could remove what the vectors have along those of the other end.
  suggest(vectors());
  values_.clear();
}

void Lobpcg::reserve(int columns) {
  if (columns <= basis_.cols) return;
  Dense larger = pencil_.layout().allocate(columns);
  copy(vectors(), larger.columns(0, sizeOf(values_)));
  basis_ = std::move(larger);
}

void Lobpcg::start(int columns) {
  const int known = sizeOf(values_),
            width = std::min(std::max(columns, known), pencil_.size() - others_.cols),
            fresh = std::max(suggested_.cols, width - known);
  projected_ = Dense::copyOf(projected_.block(0, 0, known, known));
  if (fresh == 0) return;
  reserve(known + fresh);
  copy(Block(suggested_), basis_.columns(known, suggested_.cols));
  store_.fillRandom(basis_.columns(known + suggested_.cols, fresh - suggested_.cols));
  suggested_ = {};
  extend(fresh, width, {});
}

int Lobpcg::withNeighbours(int count) const {
  const double near = nearShare * (values_.back() - values_[count - 1]);
  while (count + 1 < sizeOf(values_) && values_[count] - values_[count - 1] <= near) ++count;
  return count;
}

bool Lobpcg::endsInCluster(int count) const {
  return values_.back() - values_[count - 1] <= closeValues * std::abs(values_[count - 1]);
}

bool Lobpcg::hasNarrowGap(int count) const {
  constexpr double narrow = 0.1;  // the degree then triples, which costs more than half a panel does
  const int last = count - 1, spare = sizeOf(values_) - count;
  return values_.back() - values_[last] < narrow * (values_[last] - values_[std::max(last - spare, 0)]);
}

void Lobpcg::widen(int most) {
  const int width = sizeOf(values_);
  leastWidth_ =
      std::min(leastWidth_ == 0 ? roundUp(width + productPanel / 2, productPanel) : 2 * width, most);
}

void Lobpcg::keepProducts() {
  if (!values_.empty() || suggested_.cols > basis_.cols || graded_) return;
  keptA_ = pencil_.layout().allocate(basis_.cols);
  if (pencil_.rows().mass == Mass::general) keptB_ = pencil_.layout().allocate(basis_.cols);
}

Block Lobpcg::imageOf(int first, int count) {
  if (keptA_.cols > 0) return keptA_.columns(first, count);
  return pencil_.layout().reshape(image_, std::min(productPanel, basis_.cols)).columns(0, count);
}

std::vector<int> Lobpcg::measure(int wanted, bool lenient) {
  std::vector<int> active;
  pairs_.clear();
  for (int first = 0; first < sizeOf(values_); first += productPanel) {
    const Block x = basis_.columns(first, std::min(productPanel, sizeOf(values_) - first)),
                ax = imageOf(first, x.cols),
                bx = keptB_.cols > 0 ? keptB_.columns(first, x.cols) : pencil_.weighted(x, weighted_);
    if (keptA_.cols == 0) pencil_.applyA(x, ax);
    std::vector<double> own(x.cols);
    for (int j = 0; j < x.cols; ++j) own[j] = side_ * values_[first + j];
    const int judged = std::clamp(wanted - first, 0, x.cols);
    if (judged > 0) {
      for (const Pair& pair : store_.test.judge(x.columns(0, judged), ax, bx, own.data(), lenient))
        pairs_.push_back(pair);
    }
    for (int j = 0; j < x.cols; ++j) {
      // A pair that only just passes could slip back as its neighbours change.
      if (j < judged && pairs_[first + j].excess <= 1.0 / 2) continue;
      const Block residual = basis_.columns(projected_.cols + sizeOf(active), 1);
      forEntries(residual, [=, value = own[j]](int i, int /*column*/) {
        residual(i, 0) = ax(i, j) - value * bx(i, j);
      });
      active.push_back(first + j);
    }
  }
  return active;
}

Dense Lobpcg::separateStiffRows(Block basis) const {
  const auto weigh = [&] {
    const Dense weighted = sideBySide(pencil_.layout(), basis, {});
    scaleRows(weighted, pencil_.scales().a.data());
    return innerProducts(pencil_.comm(), basis, weighted);
  };
  Dense rotation = weigh();
  const std::vector<double> weights = sharedEigen(pencil_.comm(), rotation);
  if (weights.empty() || weights.back() <= harmlessRange * weights.front()) return {};
  transform(basis, rotation);
  // Each round leaves mixed what lies below the rounding of the stiffest rows that it parts.
  double mixed = weightedRoundingLevel * weights.back();
  while (mixed > pencil_.scales().smallest) {
    mixed *= weightedRoundingLevel;
    Dense further = weigh();
    gradedEigen(further);
    transform(basis, further);
    rotation = product<Scalar>(rotation, further);
  }
  return rotation;
}

Dense Lobpcg::project(int known, int size) {
  Dense projected = Dense::zeros(size, size);
  copy<Scalar>(projected_.block(0, 0, known, known), projected.block(0, 0, known, known));
  for (int first = known; first < size; first += productPanel) {
    const Block image = imageOf(first, std::min(productPanel, size - first));
    pencil_.applyA(basis_.columns(first, image.cols), image);
    const int rows = first + image.cols;
    const Dense parts = innerProducts(pencil_.comm(), basis_.columns(0, rows), image);
    scale<Scalar>(parts, side_);
    copy(adjointOf<Scalar>(parts), projected.block(first, 0, image.cols, rows));
    copy<Scalar>(parts, projected.block(0, first, rows, image.cols));
  }
  return projected;
}

void Lobpcg::extend(int columns, int width, const std::vector<int>& active) {
  constexpr double negligible = 1e-12;  // of a column: what is left of it is then rounding
  const Comm comm = pencil_.comm();
  const int known = projected_.cols;
  Orthonormalizer::Against against{others_, basis_.columns(0, known)};
  against.mayLeaveParts = keptB_.cols == 0 || others_.cols == 0;
  const Orthonormalizer::Result result =
      Orthonormalizer(pencil_.layout(), pencil_.shellB())
          .run(against, basis_.columns(known, columns), weighted_, negligible);
  const Block fresh = result.vectors.x;
  if (keptB_.cols > 0) {
    copy(result.vectors.bx, keptB_.columns(known, fresh.cols));
    if (result.leftParts.cols > 0)
      combine(-1, keptB_.columns(0, known), result.leftParts, 1, keptB_.columns(known, fresh.cols));
  }
  const Timed timed(Phase::ritz);
  const int size = known + fresh.cols;
  const Dense separation = graded_ ? separateStiffRows(basis_.columns(0, size)) : Dense();
  const Dense projected = project(graded_ ? 0 : known, size);
  Dense rotation = Dense::copyOf(projected);
  const std::vector<double> values =
      separation.cols > 0 ? gradedEigen(rotation) : sharedEigen(comm, rotation);
  const int earlier = sizeOf(values_), kept = std::min(width, size);
  values_.assign(values.begin(), values.begin() + kept);

  // The directions span what the step has turned away from: the parts of the old vectors that were not kept.
  std::vector<int> turned;
  std::copy_if(active.begin(), active.end(), std::back_inserter(turned), [&](int j) { return j < earlier; });
  const Block rest = rotation.columns(kept, size - kept);
  const Dense ofOld = separation.cols > 0 ? product(separation.rowRange(0, earlier), rest)
                                          : Dense::copyOf(rest.rowRange(0, earlier));
  const Dense parts = selectColumns<Scalar>(adjointOf<Scalar>(ofOld), turned);
  const int directions = std::min(parts.rows, parts.cols);
  const Dense coordinates(size, kept + directions);
  copy(rotation.columns(0, kept), coordinates.columns(0, kept));
  if (directions > 0)
    copy(product(rest, factorQr<Scalar>(parts).columns(0, directions)),
         coordinates.columns(kept, directions));
  for (const Dense* vectors : {&basis_, &keptA_, &keptB_}) {
    if (vectors->cols > 0) transform(vectors->columns(0, size), coordinates);
  }
  projected_ = product<Scalar>(Op::adjoint, coordinates, product<Scalar>(projected, coordinates));
}

void Lobpcg::lock(int count) {
  pairs_.resize(count);
  lockedValues_ = valuesOf(pairs_);
  for (Dense* products : {&image_, &weighted_, &keptA_, &keptB_}) *products = {};
  others_ = {};
  const int columns = std::exchange(basis_.cols, sizeOf(values_));
  basis_.trim();
  basis_.cols = columns;
  store_.locked.append(basis_.columns(0, count), pairs_, infinity);
}

PassResult Lobpcg::pass(int count, bool lenient, Approximate& inverse, Limits limits) {
  Preconditioner& preconditioner = inverse.preconditioner();
  const bool withDirections = !preconditioner.isFilter();
  unlock();
  const int columns = std::max({lobpcgWidth(count, !withDirections), leastWidth_, sizeOf(values_)});
  reserve((withDirections ? 3 : 2) * std::min(columns, pencil_.size()));
  if (limits.keepsProducts) keepProducts();
  start(columns);
  const int width = sizeOf(values_);
  seconds_ = 0;
  // A block that is narrower than was asked for has no further dimension.
  const bool mayWiden = width == columns && width < limits.width;
  const PassResult crowded{Shortfall::advancing, false, true};
  PassResult result{Shortfall::outOfReach};
  for (Headway headway; !values_.empty(); ++steps_) {
    const int last = std::min(count, sizeOf(values_)) - 1, wanted = withNeighbours(last + 1);
    std::vector<int> active = measure(wanted, lenient);
    // Kept products gather rounding, so only fresh ones may show that the iteration has ended.
    if (keptA_.cols > 0 && (countConverged(pairs_) == wanted || headway.creeps())) {
      keptA_ = {};
      keptB_ = {};
      active = measure(wanted, lenient);
    }
    double excess = 0;
    for (const Pair& pair : pairs_) excess = std::max(excess, pair.excess);
    ProgressScope::noteConverged(countConverged(pairs_));
    inform(format("%d of %d Ritz pairs have converged; the worst excess is %.1e", countConverged(pairs_),
                  wanted, excess));
    if (excess <= 1) result = {Shortfall::unfinished, true};
    if (excess <= 1 || values_[wanted - 1] < limits.floor) break;
    const bool stalled = headway.hasStalled(excess, values_[last], pairs_[last].rounding, seconds_);
    // With no limit on the time, nothing better than a wider block is waiting.
    const bool stuck = stalled && excess >= nearRounding && std::isinf(limits.seconds);
    const bool narrow = leastWidth_ == 0 && excess > nearRounding && hasNarrowGap(last + 1);
    if ((stuck || narrow || (headway.creeps() && endsInCluster(wanted))) && mayWiden) {
      result = crowded;
      break;
    }
    if (stalled) {
      if (excess < nearRounding) result.shortfall = Shortfall::inaccurate;
      break;
    }
    preconditioner.adapt(
        {vectors(), values_, values_[wanted - 1], std::clamp(4 * excess, leastGain, mostGain)});
    const double ahead = std::log(std::min(excess, 1 / epsilon)) *
                         std::min(preconditioner.secondsPerFold(width).value_or(0), headway.secondsPerFold());
    if (seconds() + ahead > limits.seconds) {
      // Half a panel may lie inside one cluster, as the modes of a solid's corners do, and see no gap at all.
      if (mayWiden && width < productPanel) result = crowded;
      break;
    }
    seconds_ += preconditioner.seconds(sizeOf(active)) + costs_.lobpcgStep(width);

    const Block residuals = basis_.columns(projected_.cols, sizeOf(active));
    std::vector<double> shifts(active.size());
    std::transform(active.begin(), active.end(), shifts.begin(), [&](int j) { return values_[j]; });
    inverse.solve(residuals, shifts.data(), residuals);
    const std::vector<double> lengths = columnNorms(pencil_.comm(), residuals);
    if (!std::all_of(lengths.begin(), lengths.end(), [](double length) { return std::isfinite(length); }))
      break;
    for (int j = 0; j < residuals.cols; ++j)
      scale(residuals.columns(j, 1), lengths[j] > 0 ? 1 / lengths[j] : 0);
    extend(residuals.cols, width, withDirections ? active : std::vector<int>());
  }
  if (keptA_.cols > 0) pairs_.clear();
  const auto open = std::find_if_not(pairs_.begin(), pairs_.end(), std::mem_fn(&Pair::converged));
  lock(static_cast<int>(open - pairs_.begin()));
  inform(format("%d steps of LOBPCG: %d pairs have converged", steps_, locked()));
  if (locked() < sizeOf(values_)) result.open.push_back({side_ * values_[locked()], 0});
  return result;
}

}  // namespace zolo
