#include <random>

#include "dense/lapack.h"
#include "dense/random.h"
#include "support/trial.h"

namespace zolo::test {
namespace {

using Whole = Matrix<Complex>;

class Msgmres : public testing::Test {
 protected:
  static constexpr int n = 60;

  static Sparse nonsymmetric() {
    std::mt19937 random(3);
    std::uniform_real_distribution<double> uniform(-0.4, 0.4);
    Sparse matrix = identity(n, 2);
    for (int k = 0; k < 4 * n; ++k) {
      matrix.add(k % n, static_cast<int>(random() % n), narrowTo<Scalar>({uniform(random), uniform(random)}));
    }
    return matrix;
  }

  void prepare(const Sparse& matrix, int columns, const std::string& options) {
    matrix_ = matrix;
    operator_ = assemble(matrix);
    layout_ = Layout::rowsOf(operator_);
    options_ = parseOptions("-ksp_type msgmres -ksp_rtol 1e-12 " + options);
    call(KSPCreate(PETSC_COMM_WORLD, ksp_.out()));
    call(PetscObjectSetOptions(asObject(ksp_.get()), options_));
    call(KSPSetOperators(ksp_, operator_, operator_));
    call(KSPSetFromOptions(ksp_));
    call(KSPMSGMRESSetShifts(ksp_, sizeOf(re_), re_.data(), im_.data()));
    b_ = layout_->allocate(columns);
    x_ = layout_->allocate(columns);
    RandomColumns().fill(b_, layout_->mine().begin);
  }

  KSPConvergedReason solve() {
    KSPConvergedReason reason = KSP_CONVERGED_ITERATING;
    call(KSPMatSolve(ksp_, wrapDense(PETSC_COMM_WORLD, b_), wrapDense(PETSC_COMM_WORLD, x_)));
    call(KSPGetConvergedReason(ksp_, &reason));
    return reason;
  }

  [[nodiscard]] int steps() const {
    PetscInt count = 0;
    call(KSPGetIterationNumber(ksp_, &count));
    return static_cast<int>(count);
  }

  [[nodiscard]] Whole shifted(int j) const {
    Whole dense = matrix_.dense();
    for (int i = 0; i < dense.rows; ++i) dense(i, i) += Complex(re_[j], im_[j]);
    return dense;
  }

  [[nodiscard]] Whole denseSolution(int j) const {
    const Whole triangle = shifted(j);
    Whole x = product<Complex>(Op::adjoint, factorQr<Complex>(triangle), gatherRows(*layout_, b_));
    solveUpper(triangle, x);
    return x;
  }

  [[nodiscard]] Whole keptSolution(int j) const {
    OwnedVec re, im;
    call(MatCreateVecs(operator_, re.out(), im.out()));
    Whole x(matrix_.size, b_.cols);
    for (int column = 0; column < x.cols; ++column) {
      call(KSPMSGMRESGetSolution(ksp_, j, column, re, im));
      copy<Complex>(gatherRows(*layout_, Entries(re, Entries::Access::read).block()), x.columns(column, 1));
      addScaled<Complex>(Complex(0, 1), gatherRows(*layout_, Entries(im, Entries::Access::read).block()),
                         x.columns(column, 1));
    }
    return x;
  }

  static void expectClose(View<Complex> found, View<Complex> expected) {
    addScaled(-1.0, expected, found);
    for (int j = 0; j < found.cols; ++j) {
      EXPECT_LE(frobeniusNorm(found.columns(j, 1)), 1e-10 * frobeniusNorm(expected.columns(j, 1)))
          << "column " << j;
    }
  }

  void expectDenseSolutions() {
    EXPECT_GT(solve(), 0);
    for (int j = 0; j < sizeOf(re_); ++j) expectClose(keptSolution(j), denseSolution(j));
  }

  std::vector<double> re_{0, 1.5, 0.5}, im_{0, 0, -2};
  Sparse matrix_;
  OwnedMat operator_;
  std::optional<Layout> layout_;
  OwnedOptions options_;
  OwnedKSP ksp_;
  Dense b_, x_;
};

TEST_F(Msgmres, MatchesDenseSolvesInEveryMode) {
  for (const char* options : {"", "-ksp_msgmres_block 0", "-ksp_msgmres_restart 3",
                              "-ksp_msgmres_restart 4 -ksp_msgmres_block 0"}) {
    SCOPED_TRACE(options);
    prepare(nonsymmetric(), 4, options);
    expectDenseSolutions();
  }
}

TEST_F(Msgmres, ABlockNeedsFewerStepsThanItsColumns) {
  prepare(nonsymmetric(), 8, "-ksp_msgmres_block 0");
  solve();
  const int columnWise = steps();
  prepare(nonsymmetric(), 8, "");
  solve();
  EXPECT_LE(steps(), n / 8 + 1);
  EXPECT_LT(steps(), columnWise);
}

TEST_F(Msgmres, HandlesZeroDependentAndTinyColumns) {
  for (const char* options : {"", "-ksp_msgmres_block 0", "-ksp_msgmres_restart 3"}) {
    prepare(nonsymmetric(), 5, options);
    fill<Scalar>(b_.columns(1, 1), 0);
    copy(b_.columns(0, 1), b_.columns(2, 1));
    scale(b_.columns(3, 1), 1e-30);
    multiply(operator_, b_.columns(0, 1), b_.columns(4, 1));  // the second block loses rank too
    expectDenseSolutions();
  }
}

TEST_F(Msgmres, RestartsOnAnIndefiniteOperatorWithImaginaryShifts) {
  std::vector<double> spectrum(n);
  for (int i = 0; i < n; ++i) spectrum[i] = (i % 2 == 0 ? 1 : -1) * (0.5 + 0.5 * i / n);
  re_ = {0, 0, 0};
  im_ = {0.01, 0.4, -3};
  prepare(diagonal(spectrum), 2, "-ksp_msgmres_restart 4");
  const OwnedMat weights = assemble(diagonal(std::vector<double>(n, 3.0)) + 2 * diagonal(spectrum));
  call(KSPMSGMRESSetInnerProduct(ksp_, weights, PETSC_TRUE));
  expectDenseSolutions();
  EXPECT_GT(steps(), 4);
}

TEST_F(Msgmres, ReturnsTheWeightedSum) {
  prepare(nonsymmetric(), 3, "");
  const std::vector<double> re{1, -2, 0.5}, im{0, 0, 3};
  call(KSPMSGMRESSetWeights(ksp_, 3, re.data(), im.data()));
  EXPECT_GT(solve(), 0);
  const Whole sum = Whole::zeros(n, 3);
  for (int j = 0; j < 3; ++j) addScaled<Complex>(Complex(re[j], im[j]), denseSolution(j), sum);
  expectClose(gatherRows(*layout_, x_), Whole::copyOf(Dense::copyOf(sum)));
}

TEST_F(Msgmres, ReportsEachShiftsResidualToMonitorsAndStopsAtTheLimit) {
  prepare(nonsymmetric(), 1, "-ksp_max_it 7 -ksp_msgmres_restart 4");
  std::vector<double> history;
  const auto record = [](KSP, PetscInt, PetscReal norm, void* seen) {
    static_cast<std::vector<double>*>(seen)->push_back(norm);
    return success;
  };
  call(KSPMonitorSet(ksp_, record, &history, nullptr));
  Mat matrix = nullptr;
  call(KSPGetOperators(ksp_, &matrix, nullptr));
  forEachColumn(matrix, b_, x_, [&](Vec b, Vec x) { call(KSPSolve(ksp_, b, x)); });
  KSPConvergedReason reason = KSP_CONVERGED_ITERATING;
  call(KSPGetConvergedReason(ksp_, &reason));
  EXPECT_EQ(reason, KSP_DIVERGED_ITS);
  ASSERT_EQ(history.size(), 8U);
  const PetscReal* norms = nullptr;
  call(KSPMSGMRESGetResidualNorms(ksp_, nullptr, &norms));
  EXPECT_EQ(history.back(), *std::max_element(norms, norms + 3));
  for (int j = 0; j < 3; ++j) {
    const Whole residual = gatherRows(*layout_, b_);
    gemm<Complex>(-1, Op::plain, shifted(j), Op::plain, keptSolution(j), 1, residual);
    EXPECT_NEAR(frobeniusNorm(residual) / norms[j], 1, 1e-6);
  }
}

TEST_F(Msgmres, GivesReasonsForBadSystems) {
  prepare(nonsymmetric(), 2, "");
  scale<Scalar>(b_, NAN);
  EXPECT_EQ(solve(), KSP_DIVERGED_NANORINF);
  re_ = {-1};
  prepare(identity(n), 2, "");
  EXPECT_EQ(solve(), KSP_DIVERGED_BREAKDOWN);
  EXPECT_CONTAINS(errorOf([&] { return KSPMSGMRESSetRestart(ksp_, 0); }), "restart must be");
  EXPECT_CONTAINS(errorOf([&] { return KSPMSGMRESSetWeights(ksp_, 2, re_.data(), nullptr); }),
                  "one weight for each");
}

}  // namespace
}  // namespace zolo::test
