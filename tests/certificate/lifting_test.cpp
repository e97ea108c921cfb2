// The count by conjugate gradients, handed lists that lack a pair.
#include "certificate/lifting.h"

#include "dense/lapack.h"
#include "support/trial.h"

namespace zolo::test {
namespace {

using Verdict = Curvature::Verdict;

/// A square grid, whose second and third eigenvalues are equal, with all its eigenvectors.
class Lifting : public testing::TestWithParam<bool> {
 protected:
  Lifting() : a_(assemble(model_.a)), b_(assemble(*model_.b)), pencil_(a_, b_) {
    const Trial all(model_, 0, 1);
    EXPECT_EQ(all.attempt(), "");
    values_ = all.values();
    vectors_ = all.vectors();
  }

  /// Lifts those of these pairs that lie before the point.
  [[nodiscard]] Curvature test(const std::vector<int>& pairs, double point) const {
    const Dense given = selectColumns<Scalar>(vectors_, pairs);
    std::vector<double> values;
    values.reserve(pairs.size());
    for (const int j : pairs) values.push_back(values_[j]);
    const auto known = std::lower_bound(values.begin(), values.end(), point) - values.begin();
    const OwnedST st = Approximate::create(
        pencil_, GetParam() ? createPolynomial(pencil_, 1)
                            : createPetscPreconditioner(pencil_, 1, 0, {asObject(jacobi_.eps())}));
    return testLifted({pencil_, 1, point, given, values, static_cast<int>(known)}, Approximate::of(st),
                      infinity);
  }

  const Trial jacobi_{"-eps_zolo_st_pc_type jacobi"};  // lends its options
  const Model model_ = withPhases(elements(20, 20));
  OwnedMat a_, b_;
  Pencil pencil_;
  std::vector<double> values_;
  Dense vectors_;
};

TEST_P(Lifting, PassesACompleteList) {
  EXPECT_EQ(test({0, 1, 2, 3, 4, 5}, values_[3] * 1.01).verdict, Verdict::positive);
  EXPECT_EQ(test({0, 1, 2}, values_[2] * (1 + 1e-10)).verdict, Verdict::positive);
  EXPECT_EQ(test({4, 5}, values_[0] / 2).verdict, Verdict::positive);
}

TEST_P(Lifting, SeesAMissingCopyAndPointsToIt) {
  const double point = values_[3] * 1.01;
  const Curvature result = test({0, 1, 3, 4, 5}, point);
  ASSERT_EQ(result.verdict, Verdict::notPositive);
  Dense storage;
  const Block weighted = pencil_.weighted<Scalar>(result.witness, storage);
  const double mass = columnDots(pencil_.comm(), result.witness, weighted).front();
  // Less of it would leave the curvature positive.
  EXPECT_GE(squared(innerProducts(pencil_.comm(), vectors_.columns(2, 1), weighted)(0, 0)) / mass,
            (values_[4] - point) / (values_[4] - values_[2]));
}

TEST_P(Lifting, SeesAMissingFirstPair) {
  EXPECT_EQ(test({1, 2, 3, 4, 5}, values_[3] * 1.01).verdict, Verdict::notPositive);
}

TEST_P(Lifting, SeesAValueJustInside) {
  for (const double depth : {1e-3, 1e-6, 1e-9})
    EXPECT_EQ(test({0, 1, 2, 4, 5}, values_[3] * (1 + depth)).verdict, Verdict::notPositive) << depth;
  for (const double depth : {1e-12, 1e-14})
    EXPECT_NE(test({0, 1, 2, 4, 5}, values_[3] * (1 + depth)).verdict, Verdict::positive) << depth;
}

INSTANTIATE_TEST_SUITE_P(PolynomialOrJacobi, Lifting, testing::Bool());

}  // namespace
}  // namespace zolo::test
