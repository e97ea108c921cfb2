// Pencils with unknowns too many: a common null space, or fixed rows whose columns were left.
#include "support/random_pencil.h"
#include "support/trial.h"

namespace zolo::test {
namespace {

const Model plate = elements(10, 11);
const std::vector<double> modes = boxSpectrum(10, 11, true), lowest(modes.begin(), modes.begin() + 5);
const std::string fiveLowest = "-eps_nev 5 -eps_smallest_real ", dropping = "-eps_zolo_drop_null_space ";

/// Adds an unknown whose basis function is `first` + `share` times `second`.
Sparse withCombination(Sparse matrix, int first, int second, double share) {
  const int added = matrix.size++;
  for (const auto& [at, value] : Sparse(matrix).entries) {
    const double left = at.first == first    ? 1
                        : at.first == second ? share
                                             : 0,
                 right = at.second == first    ? 1
                         : at.second == second ? share
                                               : 0;
    if (left != 0) matrix.couple(added, at.second, left * value);
    if (left * right != 0) matrix.add(added, added, left * right * value);
  }
  return matrix;
}

Model withRedundantUnknowns(Model model, int count, Dice& dice) {
  for (int k = 0; k < count; ++k) {
    const int first = dice.below(model.a.size), second = dice.below(model.a.size);
    const double share = dice.uniform(-1, 1);
    model = {withCombination(model.a, first, second, share), withCombination(*model.b, first, second, share)};
  }
  return model;
}

Model withUnusedUnknowns(const Model& model, int count) {
  return {blockDiagonal(identity(count, 0), model.a), blockDiagonal(identity(count, 0), *model.b)};
}

int droppedBy(const Trial& trial) {
  PetscInt dimension = -1;
  call(EPSZoloGetDropNullSpace(trial.eps(), nullptr, &dimension));
  return static_cast<int>(dimension);
}

TEST(NullSpace, IsDroppedOnlyIfAskedFor) {
  Dice dice(1);
  const Model model = withPhases(withUnusedUnknowns(withRedundantUnknowns(plate, 40, dice), 3));
  EXPECT_CONTAINS(Trial::asking(model, fiveLowest).attempt(), "-eps_zolo_drop_null_space");
  const Trial trial = Trial::asking(model, fiveLowest + dropping);
  trial.expectSolves(lowest);
  EXPECT_EQ(droppedBy(trial), 43);
  EXPECT_CONTAINS(trial.view(), "common null space of dimension 43");
  const Trial all(model, -infinity, infinity, dropping);
  all.expectSolves(modes);
  PetscInt count = 0;
  call(EPSZoloCount(all.eps(), 0, 1, &count));
  EXPECT_EQ(count, sizeOf(within(modes, 0, 1)));
}

TEST(NullSpace, ARegularPencilLosesNothing) {
  const Trial trial = Trial::asking(plate, fiveLowest + dropping);
  trial.expectSolves(lowest);
  EXPECT_EQ(droppedBy(trial), 0);
}

TEST(NullSpace, DroppingItMovesNoModeOfAFineBeam) {
  const Trial trial =
      Trial::asking(withUnusedUnknowns(beam(2048, true), 2), "-eps_nev 3 -eps_target 0 " + dropping);
  ASSERT_EQ(trial.attempt(), "");
  EXPECT_EQ(droppedBy(trial), 2);
  for (int k = 0; k < 3; ++k) EXPECT_NEAR(trial.values().at(k) / beamSpectrum(true, 3)[k], 1, 1e-3);
}

TEST(NullSpace, IsDroppedInBucklingToo) {
  const Model model{blockDiagonal(plate.a, plate.a), blockDiagonal(*plate.b, -2 * *plate.b)};
  Trial::asking(withUnusedUnknowns(model, 2), "-eps_gen_indefinite -eps_interval 0,1 " + dropping)
      .expectSolves(within(modes, 0, 1));
}

TEST(NullSpace, ADeflationSpaceStaysInForce) {
  Dice dice(2);
  const Model model = withRedundantUnknowns(plate, 10, dice);
  const Trial first = Trial::asking(model, "-eps_nev 1 -eps_smallest_real " + dropping),
              rest = Trial::asking(model, fiveLowest + dropping);
  first.expectSolves({modes[0]});
  rest.setSpace(EPSSetDeflationSpace, first.vectors());
  rest.expectSolves({modes.begin() + 1, modes.begin() + 6});
}

void checkRedundantUnknowns(const RandomPencil& drawn) {
  const RandomPencil sample = withDefiniteMass(drawn);
  Dice dice(sample.seed);
  const int n = sample.model.a.size, extra = 1 + dice.below(12), count = 1 + dice.below(std::min(n, 12));
  const Model model =
      withRedundantUnknowns({sample.model.a, sample.model.b.value_or(identity(n))}, extra, dice);
  const Trial trial = Trial::asking(model, format("-eps_nev %d -eps_smallest_real ", count) + dropping);
  ASSERT_EQ(trial.attempt(), "");
  ASSERT_EQ(trial.reason(), EPS_CONVERGED_TOL);
  EXPECT_EQ(droppedBy(trial), extra);
  for (int k = 0; k < count; ++k)
    ASSERT_NEAR(trial.values().at(k) / sample.unit, sample.spectrum[k], 1e-9) << k;
}

TEST(Property, RedundantUnknownsChangeNoEigenvalue) { forSeeds(Odds::usual, 16, checkRedundantUnknowns); }

TEST(RareNullSpace, TheFactorIsTooRoughForPlainInverseIteration) {
  checkRedundantUnknowns(randomPencil(16000141, Odds::usual));
}

/// As MatZeroRows() leaves it: four rows that are coupled to the plate from one side only.
Sparse withClearedRows(const Sparse& matrix, double onDiagonal) {
  Sparse result = blockDiagonal(identity(4, onDiagonal), matrix);
  for (int fixed = 0; fixed < 4; ++fixed) result.add(4 + 30 * fixed, fixed, -0.3);
  return result;
}

TEST(ClearedRows, LeaveTheModesOfTheFreeBlock) {
  for (const double mass : {0.0, 0.01}) {
    const Model model{withClearedRows(plate.a, 1), withClearedRows(*plate.b, mass)};
    const Trial trial = Trial::asking(model, "-eps_gen_non_hermitian " + fiveLowest);
    trial.expectSolves(lowest);
    EXPECT_CONTAINS(trial.view(), "4 fixed rows are cleared");
    Trial(model, 0, 1, "-eps_gen_non_hermitian").expectSolves(within(modes, 0, 1));
    EXPECT_CONTAINS(Trial::asking(model, fiveLowest).attempt(), "MatZeroRowsColumns()");
  }
}

TEST(ClearedRows, TheirOwnEigenvalueIsNamed) {
  const Model model{withClearedRows(plate.a, 0.5), withClearedRows(*plate.b, 1)};
  EXPECT_CONTAINS(Trial(model, 0, 1, "-eps_gen_non_hermitian").attempt(),
                  "The eigenvalue 0.5 belongs to a fixed row");
}

TEST(ClearedRows, ExcuseNoOtherAsymmetry) {
  Model model{withClearedRows(plate.a, 1), withClearedRows(*plate.b, 0)};
  model.a.add(20, 21, 1e-3);
  EXPECT_CONTAINS(Trial(model, 0, 1, "-eps_gen_non_hermitian").attempt(), "not Hermitian");
  // A row that is cleared in A alone couples the fixed unknown to the others.
  model = {withClearedRows(plate.a, 1), withClearedRows(*plate.b, 1)};
  model.b->add(0, 4, -0.3);
  EXPECT_CONTAINS(Trial(model, 0, 1, "-eps_gen_non_hermitian").attempt(), "not Hermitian");
}

}  // namespace
}  // namespace zolo::test
