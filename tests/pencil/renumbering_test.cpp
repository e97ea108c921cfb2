#include "pencil/renumbering.h"

#include <random>

#include "dense/random.h"
#include "plan/cost.h"
#include "support/trial.h"

namespace zolo::test {
namespace {

Sparse shuffled(const Sparse& matrix) {
  std::vector<int> number(matrix.size);
  std::iota(number.begin(), number.end(), 0);
  std::shuffle(number.begin(), number.end(), std::mt19937(1));
  Sparse result{matrix.size};
  for (const auto& [at, value] : matrix.entries) result.add(number[at.first], number[at.second], value);
  return result;
}

class Renumbered : public testing::Test {
 protected:
  void SetUp() override {
    if (world_.size() == 1) GTEST_SKIP() << "So small a pencil is renumbered only to spare messages";
  }

  const Comm world_{PETSC_COMM_WORLD};
  const Model grid_ = withPhases(elements(40, 41));
  const Model model_{shuffled(grid_.a), shuffled(*grid_.b)};
  const std::shared_ptr<const Pencil> given_ =
      std::make_shared<Pencil>(assemble(model_.a), assemble(*model_.b));
  const Renumbering renumbering_{*given_, 0};
};

TEST_F(Renumbered, RowsHaveFewGhostsAndTheSameProducts) {
  const std::shared_ptr<const Pencil> ours = renumbering_.apply(given_);
  EXPECT_GT(given_->ghosts(), 0.9 * given_->size());
  EXPECT_LT(ours->ghosts(), 160 * world_.size());  // two sides of the grid, twice
  const Dense x = given_->layout().allocate(3), expected = given_->layout().allocate(3),
              y = given_->layout().allocate(3);
  RandomColumns().fill(x, given_->layout().mine().begin);
  given_->apply<Scalar>({1, -2}, x, expected);
  renumbering_.toNew(x);
  ours->apply<Scalar>({1, -2}, x, y);
  renumbering_.toOld(y);
  addScaled<Scalar>(-1.0, expected, y);
  EXPECT_LT(frobeniusNorm<Scalar>(y), 1e-14 * frobeniusNorm<Scalar>(expected));
}

TEST_F(Renumbered, RowsKeepTheirOldNumbers) {
  const Layout& layout = given_->layout();
  const Dense numbers = layout.allocate(1);
  for (int i = 0; i < numbers.rows; ++i) numbers(i, 0) = layout.mine().begin + i;
  renumbering_.toNew(numbers);
  std::vector<int> old = renumbering_.oldRows({7}),
                   expected = world_.gather(static_cast<int>(std::real(numbers(7, 0))));
  for (int& row : old) row += layout.mine().begin;
  std::sort(expected.begin(), expected.end());
  EXPECT_EQ(world_.concatenate(old), expected);
}

TEST_F(Renumbered, AGoodLayoutAndAPatternOverTheLimitStay) {
  EXPECT_FALSE(Renumbering(Pencil(assemble(grid_.a), nullptr), 0).movesRows());
  EXPECT_FALSE(Renumbering(*given_, 1000).movesRows());
}

TEST_F(Renumbered, VectorsComeBackInTheUsersLayout) {
  expectInterval(model_, boxSpectrum(40, 41, true), 1, 1.1);
}

TEST_F(Renumbered, TheModelKnowsTheBytesThatAProductSends) {
  for (const std::shared_ptr<const Pencil>& pencil : {given_, renumbering_.apply(given_)}) {
    const Dense x = pencil->layout().allocate(productPanel), y = pencil->layout().allocate(productPanel);
    fill<Scalar>(x, 1);
    pencil->applyA<Scalar>(x, y);  // the first product also sets up the exchange
    const double before = petsc_isend_len;
    pencil->applyA<Scalar>(x, y);
    EXPECT_EQ(world_.reduced(petsc_isend_len - before, MPI_SUM), CostModel(*pencil).haloBytes(productPanel));
  }
}

}  // namespace
}  // namespace zolo::test
