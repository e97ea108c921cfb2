#include "pencil/pencil.h"
#include "support/trial.h"

namespace zolo::test {
namespace {

/// A unit spring beside a stiff link, and a vector that does not stretch the link.
class StiffLink : public testing::Test {
 protected:
  StiffLink() : pencil_(assemble(matrix()), nullptr) {}

  static Sparse matrix() {
    Sparse link = identity(2, stiffness + 1);
    link.couple(1, 0, -stiffness * phase);
    return link;
  }

  static constexpr double stiffness = 0x1p50;
  static constexpr Complex phase = isComplex<Scalar> ? Complex(0, 1) : Complex(1, 0);
  Pencil pencil_;
};

TEST_F(StiffLink, CompensatedSumsKeepWhatCancels) {
  const Dense x = pencil_.layout().allocate(1), y = pencil_.layout().allocate(1);
  const int first = pencil_.layout().mine().begin;
  for (int i = 0; i < x.rows; ++i)
    x(i, 0) = narrowTo<Scalar>((first + i == 0 ? 1 : phase) * Complex(1.0 / 3));
  const CompensatedSums compensated;
  pencil_.applyA<Scalar>(x, y);
  const Matrix<Complex> given = gatherRows(pencil_.layout(), x), image = gatherRows(pencil_.layout(), y);
  for (int i = 0; i < 2; ++i) EXPECT_LE(std::abs(image(i, 0) - given(i, 0)), epsilon);
}

TEST_F(StiffLink, MagnitudesDoNotCancel) {
  const Matrix<double> work = pencil_.layout().allocate<double>(3);
  fill<double>(work, 1);
  pencil_.applyMagnitudes(work.columns(0, 1), work.columns(1, 1), work.columns(2, 1));
  for (int i = 0; i < work.rows; ++i) {
    EXPECT_EQ(work(i, 1), 2 * stiffness + 1);
    EXPECT_EQ(work(i, 2), 1);
  }
}

}  // namespace
}  // namespace zolo::test
