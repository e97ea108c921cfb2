// Chebyshev's iteration for (side A - value B) t = r, on the part of the spectrum beyond the Ritz values.
// With a diagonal B, x - t is then x under the Chebyshev filter. Any other B is lumped, which smooth vectors
// hardly notice. Nor do they notice if a penalty row is given a mass that brings it down to the others.
#include "dense/lapack.h"
#include "dense/random.h"
#include "pencil/matrix_free.h"
#include "petsc/events.h"
#include "preconditioner/recurrence.h"
#include "spectrum/density.h"

namespace zolo {
namespace {

/// Eigenvalues before the Ritz values are not known yet, and would overflow under a degree that grew faster.
constexpr int firstDegree = 8, degreeGrowth = 2;
/// The rounding of single precision grows with its square, to a hundredth here.
constexpr int mostDegree = 400;
/// Of the first Ritz vector over the last. The rounding along the first then stays a thousandth of the
/// result.
constexpr double mostMagnification = 1e4;
/// The same where the magnified vectors are not the pencil's. It is then the preconditioner's condition
/// number.
constexpr double mostDistortion = 100;
constexpr int boundingSteps = 20;        // of Lanczos; its bound is then a few hundredths too high
constexpr double slownessOfLifting = 3;  // of a product; it must allow so many times the degree
constexpr double settled = 1e-4;  // of its distance: a value that moves less has a vector good enough to lift

/// The largest eigenvalue of D^-1 M is below this, by Gershgorin's discs.
double boundByDiscs(const Pencil& pencil, const Combination& matrix, const std::vector<double>& lumped) {
  const std::vector<double> roots = pencil.product().withGhosts(inverseRoots(lumped));
  const std::vector<int>& columns = pencil.product().localColumns();
  const auto boundRows = [&](auto zero, int begin, int end) {
    double bound = -infinity;
    for (int i = begin; i < end; ++i) {
      double sum = 0;
      const int* neighbours = &columns[pencil.rows().pattern.start[i]];
      pencil.forRowValues<decltype(zero)>(matrix, i, false, [&](int k, decltype(zero) value) {
        sum += (neighbours[k] == i ? std::real(value) : std::abs(value)) * roots[neighbours[k]];
      });
      bound = std::max(bound, roots[i] * sum);
    }
    return bound;
  };
  const std::vector<double> bounds =
      mapRows(sizeOf(lumped), pencil.rows().pattern.rowLength(), [&](int begin, int end) {
        return pencil.rows().complex ? boundRows(Complex(), begin, end) : boundRows(0.0, begin, end);
      });
  return pencil.comm().reduced(*std::max_element(bounds.begin(), bounds.end()), MPI_MAX);
}

/// A guess at the same, by Lanczos. One that is too low stalls the search, and spoils no proof.
double boundByLanczos(const Pencil& pencil, const Combination& matrix, const std::vector<double>& lumped) {
  const Dense work = pencil.layout().allocate(2);
  const Block start = work.columns(0, 1), scaled = work.columns(1, 1);
  const std::vector<double> roots = inverseRoots(lumped);
  RandomColumns(4).fill(start, pencil.layout().mine().begin);
  const auto apply = [&](Operand operand, Block y) {
    copy(operand.x, scaled);
    scaleRows(scaled, roots.data());
    pencil.apply(matrix, scaled, y);
    scaleRows(y, roots.data());
  };
  return estimateDensity(pencil.layout(), apply, nullptr, start, boundingSteps).highest();
}

/// About the least ratio of row weights that so many rows stay below. So then do as many eigenvalues.
double ratioOfSoftest(const Pencil& pencil, int count) {
  const Scales& scales = pencil.scales();
  double ratio = scales.smallest;
  const auto isBelow = [&](int i) { return scales.a[i] <= 2 * ratio * scales.b[i]; };
  while (ratio < scales.largest &&
         pencil.comm().reduced(countRows(sizeOf(scales.a), 1, isBelow), MPI_SUM) < count)
    ratio *= 2;
  return ratio;
}

class Polynomial : public Preconditioner {
 public:
  Polynomial(const Pencil& pencil, double side, StiffRows stiffRows)
      : pencil_(pencil),
        side_(side),
        lowersRows_(stiffRows == StiffRows::lowered &&
                    pencil.scales().largest > alikeRows * pencil.scales().smallest),
        lumped_(pencil.scales().b) {}

  [[nodiscard]] bool isFilter() const override {
    return pencil_.rows().mass != Mass::general && !lowersRows_;
  }
  [[nodiscard]] bool isDefinite() const override { return true; }
  [[nodiscard]] bool takesPanels() const override { return pencil_.assembled(); }

  bool setUp() override {
    recurrence_ = (pencil_.assembled() ? createPanelRecurrence : createBlockRecurrence)(pencil_, lumped_);
    return true;
  }

  void adapt(const Focus& focus) override {
    const std::vector<double>& values = focus.values;
    if (lowersRows_) lowerStiffRows(focus);
    chooseShift(focus);
    const double wanted = placeOf(focus.lastWanted), last = placeOf(values.back());
    const int most = std::min(mostDegree, firstDegree + degreeGrowth * reached_);
    const double folds = std::acosh(focus.gain), width = std::max(top_ - wanted, epsilon);
    // Where the Ritz values are bunched, the damped range begins as near as the degree can resolve.
    edge_ =
        std::min(std::max(last, wanted + width * squared(std::tanh(folds / (2 * most)))), top_ - width / 4);
    degree_ = std::min(most, static_cast<int>(std::ceil(folds / rateAt(wanted))));
    // The discs of a hub reach far beyond the spectrum. A better bound pays once it costs less than a step.
    if (degree_ > boundingSteps && !sharpTop_) {
      sharpTop_ = true;
      top_ = std::min(boundByLanczos(pencil_, {side_, -shift_}, lumped_) / unit_, top_);
      return adapt(focus);
    }

    // With a shell's rough row weights, or with lowered rows, the Ritz vectors are far from eigenvectors.
    const bool mayLift = (pencil_.assembled() || pencil_.rows().mass != Mass::general) && std::isinf(level_);
    const double bearableFolds = std::log(mayLift ? mostMagnification : mostDistortion);
    const auto bearable = [&](int k) { return bearableFolds / rateAt(placeOf(values[k])); };
    const int liftable = mayLift && slownessOfLifting * bearable(0) < degree_
                             ? std::min({mostLifted, sizeOf(earlier_), sizeOf(values) - 1})
                             : 0;
    std::vector<double> amounts;
    for (int k = 0; k < liftable && bearable(k) < degree_; ++k) {
      if (!(earlier_[k] - values[k] <= settled * (values.back() - values[k]))) break;
      amounts.push_back((edge_ + (top_ - edge_) / 4 - placeOf(values[k])) / lumping_);
    }
    degree_ = static_cast<int>(std::clamp<double>(bearable(sizeOf(amounts)), 1, degree_));
    // An even degree would be negative beyond the top, which a guess, a lifted vector or rounding may exceed.
    degree_ |= 1;
    recurrence_->lift(focus.vectors.columns(0, sizeOf(amounts)), amounts);
    reached_ = std::min(reached_ + degree_, mostDegree);
    // While the last value still falls, the gap may be as wide as that fall.
    const double gap = earlier_.empty() ? width : std::max(last - wanted, placeOf(earlier_.back()) - last);
    degreePerFold_ = std::sqrt(width / std::max(gap, epsilon)) / 2;
    earlier_ = values;
    inform(format("a polynomial of degree %d, with %d vectors lifted", degree_, sizeOf(amounts)));
  }

  void apply(Block r, const double* values, Block y) override {
    Terms terms;
    for (int j = 0; j < r.cols; ++j) terms.push_back(termsAt(std::min(placeOf(values[j]), edge_)));
    recurrence_->run(terms, r, y);
  }

  [[nodiscard]] double seconds(int columns) const override {
    return degree_ * CostModel(pencil_).product(columns);
  }
  [[nodiscard]] std::optional<double> secondsPerFold(int columns) const override {
    return degreePerFold_ * CostModel(pencil_).product(columns);
  }

 private:
  /// Rows far stiffer than the wanted values need would set the top of the spectrum, and so the degree.
  void lowerStiffRows(const Focus& focus) {
    const Scales& scales = pencil_.scales();
    if (softest_ == 0) softest_ = ratioOfSoftest(pencil_, sizeOf(focus.values));
    double level = softest_ + std::abs(focus.lastWanted);
    if (alikeRows * level >= scales.largest) level = infinity;
    if (level <= 2 * level_ && level_ <= 2 * level) return;
    level_ = level;
    for (int i = 0; i < sizeOf(lumped_); ++i)
      lumped_[i] = scales.a[i] > alikeRows * level * scales.b[i] ? scales.a[i] / level : scales.b[i];
    unit_ = 0;
    setUp();
  }

  /// The lumped B stands only for the difference between a value and the shift, so the shift follows the
  /// values.
  void chooseShift(const Focus& focus) {
    constexpr double tolerable = 0.1;  // of the spread of the values
    const std::vector<double>& values = focus.values;
    // Values far below zero belong to the lowered rows, and say nothing of the others.
    const auto firstFrom = [&](double value) {
      return static_cast<int>(std::lower_bound(values.begin(), values.end() - 1, value) - values.begin());
    };
    const int first = firstFrom(-alikeRows * level_);
    lumping_ = 1;
    if (pencil_.rows().mass == Mass::general || std::isfinite(level_)) {
      // Lowered rows may weigh on some of the wanted vectors only.
      const int last = std::isfinite(level_) ? firstFrom(focus.lastWanted) : first;
      const Block x = focus.vectors.columns(first, last - first + 1);
      const Dense weighted = sideBySide(pencil_.layout(), x, {});
      scaleRows(weighted, lumped_.data());
      const std::vector<double> masses = columnDots(pencil_.comm(), x, weighted);
      lumping_ = *std::max_element(masses.begin(), masses.end());
    }
    const double error = std::abs((values[first] - shift_) * (1 - 1 / lumping_));
    if (unit_ > 0 && error <= tolerable * (values.back() - values[first])) return;
    shift_ = values[first];
    const Combination matrix{side_, -shift_};
    const double bound = pencil_.assembled() ? boundByDiscs(pencil_, matrix, lumped_)
                                             : boundByLanczos(pencil_, matrix, lumped_);
    unit_ = bound > 0 ? bound : pencil_.scales().typical;
    top_ = 1;
    sharpTop_ = !pencil_.assembled();
    recurrence_->setMatrix(side_, shift_, unit_);
  }

  /// In the spectrum of the recurrence's matrix.
  [[nodiscard]] double placeOf(double value) const {
    return (value < -alikeRows * level_ ? -level_ : (value - shift_) / lumping_) / unit_;
  }
  [[nodiscard]] double argumentAt(double place) const { return (top_ + edge_ - 2 * place) / (top_ - edge_); }
  /// The e-folds by which each degree magnifies an eigenvector there.
  [[nodiscard]] double rateAt(double place) const { return std::acosh(std::max(argumentAt(place), 1.0)); }

  [[nodiscard]] std::vector<Term> termsAt(double place) const {
    const double half = (top_ - edge_) / 2, argument = argumentAt(place);
    std::vector<Term> terms{{0, 0, 1 / (half * argument)}};
    for (double ratio = 1 / argument; sizeOf(terms) < degree_;) {
      const double next = 1 / (2 * argument - ratio), step = 2 * next / half;
      terms.push_back({1 + next * ratio + step * place, -next * ratio, step});
      ratio = next;
    }
    return terms;
  }

  const Pencil& pencil_;
  double side_;
  bool lowersRows_;
  std::vector<double> lumped_;             ///< D
  double softest_ = 0, level_ = infinity;  ///< ratios of row weights; stiff rows are lowered to the latter
  std::unique_ptr<Recurrence> recurrence_;
  double shift_ = 0, unit_ = 0;
  double top_ = 1;                ///< of the spectrum, in that unit
  bool sharpTop_ = false;         ///< it is from Lanczos
  double lumping_ = 1;            ///< x^H D x of the first Ritz vector
  double edge_ = 0;               ///< from here to the top, the error is damped
  int degree_ = 0, reached_ = 0;  ///< the latter by all steps together
  double degreePerFold_ = 0;
  std::vector<double> earlier_;
};

}  // namespace

std::unique_ptr<Preconditioner> createPolynomial(const Pencil& pencil, double side, StiffRows stiffRows) {
  return std::make_unique<Polynomial>(pencil, side, stiffRows);
}

}  // namespace zolo
