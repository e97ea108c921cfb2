#include "dense/lapack.h"

#include <gtest/gtest.h>

namespace zolo::test {
namespace {

/// Vectors with large parts in the null space of B project to such entries.
TEST(HermitianEigen, TakesEntriesWhoseSquaresOverflow) {
  const Matrix<double> a(2, 2);
  fill<double>(a, 1e200);
  EXPECT_NEAR(hermitianEigen<double>(a).back(), 2e200, 1e186);
  a(0, 1) = std::numeric_limits<double>::infinity();
  EXPECT_THROW((void)hermitianEigen<double>(a), std::runtime_error);
}

}  // namespace
}  // namespace zolo::test
