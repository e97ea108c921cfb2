// Steps that use both parts of a solve must leave the Arnoldi relation of the inner operator itself.
#include "filter/both_parts.h"

#include "dense/lapack.h"
#include "dense/random.h"
#include "extraction/rayleigh_ritz.h"
#include "extraction/ritz_values.h"
#include "filter/filter.h"
#include "petsc/tall.h"
#include "support/layers.h"

namespace zolo::test {
namespace {

/// A basis that BothParts builds around the interval [1, 2].
class Basis {
 public:
  Basis(const Model& model, BackendKind kind, int width, const zolotarev::Design& design)
      : fixture_(model, kind),
        ksp_(Filter::createSolver(owner(), PETSC_COMM_WORLD)),
        filter_(owner(), ksp_, std::make_shared<Teams>(fixture_.teams->whole(), 1), kind),
        start_(pencil().layout().allocate(width)) {
    filter_.setDesign(design, 1e-13);
    RandomColumns().fill(start_, pencil().layout().mine().begin);
    steps_.emplace(pencil(), *filter_.inner().onlyPair(), start_);
  }

  /// Hands the basis over once it has this size, or is invariant.
  void grow(int size, Reorthogonalization kind, const std::function<void(Arnoldi&)>& examine) {
    bool examined = false;
    const auto observer = [&](Arnoldi& arnoldi) {
      examined = arnoldi.size() >= size || arnoldi.width() == 0;
      solves_ = filter_.work().solves;
      if (examined) examine(arnoldi);
      return examined;
    };
    filter_.buildBasis(start_, {}, 2 * size, kind, observer, &*steps_);
    EXPECT_TRUE(examined);
  }

  void expectRelation(const Arnoldi& arnoldi, double orthogonality) const {
    const Dense residual = pencil().layout().allocate(arnoldi.size());
    multiply(filter_.inner().shell(), arnoldi.basis().columns(0, arnoldi.size()), residual);
    combine(-1, arnoldi.basis(), arnoldi.hessenberg(), 1, residual);
    EXPECT_LT(frobeniusNorm(gatherRows(pencil().layout(), residual)), 1e-11);
    EXPECT_LT(skewOf(arnoldi.basis()), orthogonality);
  }

  [[nodiscard]] double skewOf(Block x) const {
    Dense weighted;
    const Dense gram = innerProducts(pencil().comm(), x, pencil().weighted(x, weighted));
    addScaled<Scalar>(-1.0, Dense::identity(x.cols), gram);
    return frobeniusNorm(gram);
  }

  [[nodiscard]] const Pencil& pencil() const { return filter_.inner().pencil(); }
  [[nodiscard]] const BothParts& steps() const { return *steps_; }
  [[nodiscard]] double solves() const { return solves_; }

 private:
  [[nodiscard]] PetscObject owner() const { return asObject(fixture_.a.get()); }

  Fixture fixture_;
  OwnedKSP ksp_;
  Filter filter_;
  Dense start_;
  std::optional<BothParts> steps_;
  double solves_ = 0;
};

zolotarev::Design focused() { return zolotarev::focusedFilter(1, 2, zolotarev::lowPole, 1e-10); }

TEST_P(Layers, BothPartsExtendTheKrylovSpaceAtHalfTheSolves) {
  for (const int width : {6, 8, 16, 40}) {
    // The second has a weight that is not imaginary.
    for (const auto& design : {focused(), zolotarev::composeFilter({0.9, 1.1, 1.5, 2.5}, 1e-9, {1, 0})}) {
      Basis basis(elements(20, 21), GetParam(), width, design);
      basis.grow(120, Reorthogonalization::full, [&](Arnoldi& arnoldi) {
        basis.expectRelation(arnoldi, 1e-12);
        EXPECT_EQ(2 * basis.solves(), arnoldi.size() + width);
      });
    }
  }
}

TEST_P(Layers, BothPartsGiveWayWhenTheBlockLosesRank) {
  std::vector<double> spectrum;  // nine values, of which some have fewer copies than a step has solves
  for (int k = 0; k < 9; ++k) spectrum.insert(spectrum.end(), 1 + k * k, 0.55 + 0.21 * k);
  Basis basis({diagonal(spectrum)}, GetParam(), 8, focused());
  basis.grow(100, Reorthogonalization::full, [&](Arnoldi& arnoldi) {
    basis.expectRelation(arnoldi, 1e-12);
    EXPECT_TRUE(basis.steps().abandoned());
    EXPECT_FALSE(
        separateMixtures(basis.pencil().comm(), basis.steps(), Dense::identity(arnoldi.basis().cols)));
  });
}

TEST(Separation, PartsEigenvectorsThatTheInnerOperatorMixes) {
  std::vector<double> spectrum;  // symmetric about the pole, with a double value
  for (int k = -300; k <= 300; ++k) spectrum.push_back(1.5 + 0.021 * (std::abs(k) == 7 ? k / 7 * 6 : k));
  const std::vector<double> wanted = within(spectrum, 1, 2);
  Basis basis({diagonal(spectrum)}, BackendKind::supernodal, 8, focused());
  basis.grow(200, Reorthogonalization::partial, [&](Arnoldi& arnoldi) {
    basis.expectRelation(arnoldi, 10 * Arnoldi::semiOrthogonal);
    const Pencil& pencil = basis.pencil();
    const RitzValues ritz(pencil.comm(), arnoldi);
    std::vector<int> converged;
    for (int i = 0; i < arnoldi.size(); ++i) {
      const double value = ritz.values()[i];
      if (value >= -focused().atInfinity && ritz.residual(i) <= 1e-12 * value) converged.push_back(i);
    }
    const Dense coordinates = ritz.coordinates(arnoldi, converged);
    ASSERT_EQ(coordinates.cols, sizeOf(wanted));
    ASSERT_TRUE(separateMixtures(pencil.comm(), basis.steps(), coordinates));
    const Dense x = pencil.layout().allocate(coordinates.cols), residual = pencil.layout().allocate(x.cols);
    combine(1, arnoldi.basis(), coordinates, 0, x);
    ASSERT_TRUE(removeOverlaps(pencil, x, 1e-13));
    EXPECT_LT(basis.skewOf(x), 1e-12);
    pencil.applyA(x, residual);
    for (int j = 0; j < x.cols; ++j) addScaled(-wanted[j], x.columns(j, 1), residual.columns(j, 1));
    EXPECT_LT(frobeniusNorm(gatherRows(pencil.layout(), residual)), 1e-11);

    copy(x.columns(0, 1), x.columns(1, 1));
    EXPECT_FALSE(removeOverlaps(pencil, x, 1e-13));
  });
}

}  // namespace
}  // namespace zolo::test
