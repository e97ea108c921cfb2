// The certificate by the filter, after a Lanczos run from which one eigenvector was kept hidden.
#include "extraction/completeness.h"

#include "dense/random.h"
#include "plan/route.h"
#include "support/layers.h"

namespace zolo::test {
namespace {

using Verdict = FilterTest::Verdict;

constexpr double lower = 1, upper = 1.25;

/// Bilinear elements, beside one unknown of its own with this eigenvalue and this mass.
Model besideOneMode(double value, double mass) {
  const Model plate = withPhases(elements(17, 18));
  return {blockDiagonal(plate.a, diagonal({value * mass})), blockDiagonal(*plate.b, diagonal({mass}))};
}

/// Returns the band of the unwanted values.
Interval setOperator(Filter& filter, OperatorKind kind) {
  if (kind == OperatorKind::peak) filter.setPeak(zolotarev::Peak::over(lower, upper, 0, 24), 1e-14);
  if (kind == OperatorKind::poles)
    filter.setDesign(zolotarev::focusedFilter(lower, upper, zolotarev::lowPole, 1e-10, 0), 1e-14);
  if (kind == OperatorKind::realPole) filter.setDesign(zolotarev::realPoleFilter(lower, upper, 0.47), 1e-14);
  const double first = filter.inner().function().valueAt(lower),
               last = filter.inner().function().valueAt(upper);
  return {first * last < 0 ? std::min(first, last) : -infinity,
          first * last < 0 ? std::max(first, last) : std::min(first, last)};
}

class Completeness : public testing::TestWithParam<OperatorKind> {
 protected:
  /// The start block is zero in the last row, which no step can change.
  Verdict judge(const Model& model) {
    const Fixture fixture(model, BackendKind::supernodal);
    const PetscObject owner = asObject(fixture.a.get());
    const OwnedKSP ksp = Filter::createSolver(owner, PETSC_COMM_WORLD);
    Filter filter(owner, ksp, fixture.teams, BackendKind::supernodal);
    const Interval band = setOperator(filter, GetParam());
    const Layout& layout = filter.inner().pencil().layout();
    const Dense start = layout.allocate(2);
    RandomColumns().fill(start, layout.mine().begin);
    if (layout.mine().end == layout.total()) fill<Scalar>(start.rowRange(start.rows - 1, 1), 0);

    std::optional<FilterTest> test;
    Dense known;
    filter.buildBasis(start, {}, 200, Reorthogonalization::full, [&](Arnoldi& arnoldi) {
      const RitzValues ritz(layout.comm(), arnoldi);
      std::vector<int> chosen;
      for (int j = 0; j < arnoldi.size(); ++j) {
        if (isBeyond(band, ritz.values()[j]) && ritz.residual(j) < 1e-10) chosen.push_back(j);
      }
      if (!chosen.empty()) test = FilterTest::plan(filter.inner(), ritz, chosen, band);
      if (!test) return false;
      append(chosen, test->rough());
      const Dense coordinates = Dense::zeros(arnoldi.basis().cols, sizeOf(chosen));
      copy<Scalar, Scalar>(ritz.vectors(chosen), coordinates.rowRange(0, arnoldi.size()));
      known = arnoldi.finish(coordinates);
      return true;
    });
    EXPECT_EQ(test.value().found(), sizeOf(within(boxSpectrum(17, 18, true), lower, upper)));
    const FilterTest::Result result = test.value().run(filter, {}, known, 100);
    filtered_ = gatherRows(layout, result.filtered);
    return result.verdict;
  }

  /// The filtered vectors must be mostly the hidden one, since they start the next pass.
  void expectSeen(double value, double mass = 1) {
    EXPECT_EQ(judge(besideOneMode(value, mass)), Verdict::missing) << value;
    const int last = filtered_.rows - 1;
    EXPECT_GT(std::sqrt(mass) * frobeniusNorm(filtered_.rowRange(last, 1)),
              10 * frobeniusNorm(filtered_.rowRange(0, last)));
  }

 private:
  Matrix<Complex> filtered_;
};

INSTANTIATE_TEST_SUITE_P(Operators, Completeness,
                         testing::Values(OperatorKind::poles, OperatorKind::realPole, OperatorKind::peak));

TEST_P(Completeness, PassesWhenTheHiddenValueIsNotWanted) {
  EXPECT_EQ(judge(besideOneMode(3, 1)), Verdict::complete);
}

TEST_P(Completeness, SeesAVectorThatIsOrthogonalToTheStartBlock) { expectSeen(1.1); }

TEST_P(Completeness, SeesOneMissingCopy) {
  expectSeen(within(boxSpectrum(17, 18, true), lower, upper).at(1));
}

TEST_P(Completeness, SeesAValueJustInsideAnEnd) {
  expectSeen(lower + 1e-12);
  expectSeen(upper - 1e-12);
}

TEST_P(Completeness, SeesAModeOfAnyMass) {
  expectSeen(1.1, 1e-12);
  expectSeen(1.1, 1e12);
}

}  // namespace
}  // namespace zolo::test
