// Each preconditioner alone, on a diagonal pencil or a grid whose inverse is known.
#include "dense/random.h"
#include "form/problem.h"
#include "support/trial.h"

namespace zolo::test {
namespace {

class Preconditioning : public testing::Test {
 protected:
  void use(const Model& model) {
    trial_.setPencil(model);
    problem_.emplace(std::make_shared<Pencil>(trial_.matrixA(), nullptr), nullptr, supernodal::Workload{});
  }

  [[nodiscard]] const Pencil& pencil() const { return problem_->pencil(); }

  /// The error that one application leaves of a random solution of (A - shift) x = r, over that solution.
  double errorOf(Preconditioner& preconditioner, double shift) {
    const Dense x = pencil().layout().allocate(1), r = pencil().layout().allocate(1);
    RandomColumns().fill(x, pencil().layout().mine().begin);
    pencil().apply<Scalar>({1, -shift}, x, r);
    preconditioner.apply(r, &shift, r);
    addScaled<Scalar>(-1.0, x, r);
    return columnNorms(pencil().comm(), r).front() / columnNorms(pencil().comm(), x).front();
  }

  Trial trial_;
  std::optional<Problem> problem_;
};

TEST_F(Preconditioning, ASingleFactorIsAnInverseToSinglePrecision) {
  use(withPhases(laplacian(12, 13)));
  const auto kept = std::make_shared<SingleFactor>();
  const auto factor = createFactorPreconditioner(problem_->ordered(), -1, kept);
  ASSERT_TRUE(factor->setUp());
  EXPECT_TRUE(factor->isDefinite());
  // The condition number is below 9.
  EXPECT_LT(errorOf(*factor, -1), 100 * std::numeric_limits<float>::epsilon());
  EXPECT_TRUE(kept->exists());
}

TEST_F(Preconditioning, AFactorInsideTheSpectrumIsNotKept) {
  use(laplacian(12, 13));
  const auto kept = std::make_shared<SingleFactor>();
  EXPECT_FALSE(createFactorPreconditioner(problem_->ordered(), 1, kept)->setUp());
  EXPECT_FALSE(kept->exists());
}

TEST_F(Preconditioning, MultigridHalvesAnErrorButProvesNothing) {
  use(laplacian(30, 31));
  const auto multigrid = createPetscPreconditioner(pencil(), 1, 0, {asObject(trial_.eps())});
  ASSERT_TRUE(multigrid->setUp());
  EXPECT_LT(errorOf(*multigrid, 0), 0.5);
  EXPECT_FALSE(multigrid->isDefinite());
}

/// On a diagonal matrix, the image of a vector of ones is the polynomial's value at each eigenvalue.
TEST_F(Preconditioning, APolynomialIsPositiveAndInvertsBeyondTheRitzValues) {
  std::vector<double> spectrum(100);
  std::iota(spectrum.begin(), spectrum.end(), 1);
  use({diagonal(spectrum)});
  const int first = pencil().layout().mine().begin;
  const std::vector<double> values{1, 2, 3, 4, 5, 6, 7, 8};
  const Dense vectors = pencil().layout().allocate(sizeOf(values)), y = pencil().layout().allocate(1);
  forEntries<Scalar>(vectors, [&](int i, int j) { vectors(i, j) = first + i == j ? 1 : 0; });
  const auto polynomial = createPolynomial(pencil(), 1, StiffRows::kept);
  ASSERT_TRUE(polynomial->setUp());
  const double gain = 30, value = 2;
  for (int step = 0; step < 2; ++step) polynomial->adapt({vectors, values, value, gain});  // the degree grows
  fill<Scalar>(y, 1);
  polynomial->apply(y, &value, y);
  for (int i = 0; i < y.rows; ++i) {
    const double lambda = spectrum[first + i];
    EXPECT_GT(std::real(y(i, 0)), 0) << lambda;
    EXPECT_LE(lambda < values.back() ? 0 : std::abs((lambda - value) * y(i, 0) - 1.0), 1 / gain) << lambda;
  }
}

}  // namespace
}  // namespace zolo::test
