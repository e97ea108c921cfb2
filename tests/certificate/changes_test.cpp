// Each change of the question is made wrongly, and the gate must stop the answer. Made rightly, it passes.
#include "certificate/gate.h"
#include "dense/lapack.h"
#include "form/standard_form.h"
#include "support/trial.h"

namespace zolo::test {
namespace {

/// The user asks about one pencil, and gets exact eigenpairs of another.
class Changed : public testing::Test {
 protected:
  /// Takes the lowest pairs of `solved` for the answer.
  void answerFrom(const Model& solved, int count) {
    const Trial trial = Trial::asking(solved, format("-eps_nev %d -eps_smallest_real -eps_tol 1e-13", count));
    ASSERT_EQ(trial.attempt(), "");
    values_ = trial.values();
    vectors_ = trial.vectors();
    request_.emplace(Selection(Selection::Order::smallest, count));
  }

  /// The refusal, or "" if the answer passes. The copy is made of `copied`, if that is given.
  std::string verdict(const Model& asked, const std::optional<Model>& copied = std::nullopt) {
    const auto massOf = [](const Model& model) { return model.b ? assemble(*model.b) : OwnedMat(); };
    const OwnedMat a = assemble(asked.a), b = massOf(asked);
    const Model& source = copied ? *copied : asked;
    const auto pencil = std::make_shared<Pencil>(assemble(source.a), massOf(source));
    const Trial owner;
    KSP solver = nullptr;
    call(EPSZoloGetKSP(owner.eps(), &solver));
    const Settings settings{asObject(owner.eps()), solver, {}, {1e-10, [](double, double r) { return r; }}};
    std::optional<StandardForm> form;
    const auto factorizeAt = [&](double shift) {
      ++shiftedSolves_;
      return form.emplace(Statement{pencil, true, {}, {}, false}, *request_, settings, nullptr)
          .factorizeAt(settings, shift);
    };
    try {
      rounding_ = passGate({a, b, *pencil, *request_, settings.tolerance, true, deflation_, factorizeAt},
                           changes_, values_, vectors_, evidence_);
    } catch (const Error& error) {
      return error.what();
    }
    return "";
  }

  /// Adds to an entry of the first vector, in whichever rank holds it.
  void addToVector(int row, double part) {
    const Range mine = Layout(PETSC_COMM_WORLD, vectors_.rows).mine();
    if (mine.contains(row)) vectors_(row - mine.begin, 0) += part;
  }

  void fix(int row) {
    const Range mine = Layout(PETSC_COMM_WORLD, vectors_.rows).mine();
    if (mine.contains(row)) changes_.fixed.push_back(row - mine.begin);
  }

  std::vector<double> values_;
  Dense vectors_, deflation_;
  std::optional<Request> request_;
  std::optional<Evidence> evidence_;
  Changes changes_;
  double rounding_ = 0;
  int shiftedSolves_ = 0;
};

Model withSkewPart(Model model, int i, int j, double size) {
  model.a.add(i, j, size);
  model.a.add(j, i, -size);
  return model;
}

TEST_F(Changed, TheCopyIsOfAnotherMatrix) {
  const Model plate = elements(6, 7), heavier{plate.a, 1.000001 * *plate.b},
              stiffer{1.000001 * plate.a, plate.b};
  answerFrom(plate, 3);
  EXPECT_EQ(verdict(plate), "");
  EXPECT_EQ(shiftedSolves_, 0);
  EXPECT_CONTAINS(verdict(stiffer, plate), "may move the eigenvalue");
  EXPECT_CONTAINS(verdict(heavier, plate), "may move the eigenvalue");
}

TEST_F(Changed, ASkewPartIsJudgedByWhatItDoes) {
  const Model cantilever = beam(1024, true);
  const int tip = cantilever.a.size - 2;
  answerFrom(cantilever, 3);
  changes_.symmetrized = true;
  EXPECT_CONTAINS(verdict(withSkewPart(cantilever, tip, tip + 1, 2.5)), "not Hermitian");
  // Its bound of first order is as large, but it moves the values by its square.
  shiftedSolves_ = 0;
  EXPECT_EQ(verdict(withSkewPart(cantilever, tip, tip + 1, 0.01)), "");
  EXPECT_EQ(shiftedSolves_, 1);
}

TEST_F(Changed, AnUndeclaredSkewPartIsHeldToTheTolerance) {
  const Model grid = laplacian(6, 7);
  answerFrom(grid, 3);
  const Model skewed = withSkewPart(grid, 20, 21, 1e-3);
  EXPECT_CONTAINS(verdict(skewed, grid), "not Hermitian");
  changes_.symmetrized = true;
  EXPECT_EQ(verdict(skewed, grid), "");
}

TEST_F(Changed, ClearedColumnsNeedAVectorThatVanishesThere) {
  const Model cleared{blockDiagonal(identity(1, 0.01), laplacian(8, 1).a)};
  Model given = cleared;
  given.a.add(4, 0, -0.3);
  answerFrom(cleared, 1);
  EXPECT_CONTAINS(verdict(given, cleared), "may move the eigenvalue 0.01");
}

TEST_F(Changed, AFixedUnknownMustNeedNoForce) {
  // A chain in which a stiff link joins two massless nodes. Holding one of them holds both.
  Model chain{laplacian(12, 1).a, diagonal({1, 1, 1, 1, 1, 0, 0, 1, 1, 1, 1, 1})};
  chain.a = chain.a + 1e13 * blockDiagonal(blockDiagonal(identity(5, 0),
                                                         laplacian(2, 1, Ends::free).a + identity(2, 0)),
                                           identity(5, 0));
  Model held = chain;
  for (auto& [at, value] : held.a.entries)
    value = at.first != at.second && (at.first == 5 || at.second == 5) ? 0 : value;
  answerFrom(held, 1);
  fix(5);
  EXPECT_CONTAINS(verdict(chain), "needs an unknown that was fixed at zero");
  EXPECT_EQ(verdict(held), "");
}

TEST_F(Changed, AHorizonMustHaveNothingBeyondIt) {
  const Model model{diagonal({1, 2, 1}), diagonal({1, 1e-20, 0})};
  answerFrom(model, 1);
  request_.emplace(Region{{0, infinity}});
  evidence_ = Evidence{{{{0, 0, 0}, {1e10, 0, 1}}}};
  EXPECT_CONTAINS(verdict(model), "no counts enclose");
  changes_.infinite = {{{1e10, 0, 1}, {infinity, 0, 2}}};
  EXPECT_CONTAINS(verdict(model), "1 finite eigenvalues lie beyond 1e+10");
  request_.emplace(Region{{0, 1e9}});
  EXPECT_EQ(verdict(model), "");
}

TEST_F(Changed, CountsAboutAPoleMustReachTheRequest) {
  const Model model{diagonal({1, 100, 200})};
  answerFrom(model, 1);
  changes_.pole = 0;
  request_.emplace(Region{{0, 150}});
  evidence_ = Evidence{{{{0.1, 0, 2}, {2, 0, 3}}}};
  EXPECT_CONTAINS(verdict(model), "no counts enclose");
  changes_.infinite = {{{0, 0, 0}, {0.1, 0, 2}}};
  EXPECT_CONTAINS(verdict(model), "2 finite eigenvalues lie beyond 10");
  request_.emplace(Region{{0, 9}});
  EXPECT_EQ(verdict(model), "");
}

TEST_F(Changed, AWidenedEndReturnsNothingFromBeyondIt) {
  Model preloaded = beam(1024, true);
  preloaded.a = preloaded.a + -20 * *preloaded.b;
  answerFrom(preloaded, 2);
  EXPECT_EQ(verdict(preloaded), "");
  request_.emplace(Selection(Selection::Order::smallest, 2, 0, {{0, 1e6}}));
  EXPECT_CONTAINS(verdict(preloaded), "lies outside the request");
}

TEST_F(Changed, ADeflationSpaceThatStaysInTheCountsMustBeInvariant) {
  const Model model{diagonal({1, 2, 3, 4})};
  answerFrom(model, 4);
  deflation_ = Dense::copyOf(vectors_.columns(1, 1));
  changes_.deflated = {2};
  const Dense last = Dense::copyOf(vectors_.columns(3, 1));
  answerFrom(model, 1);
  EXPECT_EQ(verdict(model), "");
  addScaled<Scalar>(1.0, last, deflation_);
  changes_.deflated = {3};
  EXPECT_CONTAINS(verdict(model), "was taken to hold an eigenvector");
}

TEST_F(Changed, ACoarseScaleNeedsAWitness) {
  const Model model{diagonal({1e-30, 2e-30, 1})};
  answerFrom(model, 1);
  values_.front() *= 1.5;
  changes_.leastScale = 1;
  EXPECT_CONTAINS(verdict(model), "may be off by");
  changes_.weightOfZero = 1;
  EXPECT_EQ(verdict(model), "");
  EXPECT_CONTAINS(verdict({model.a, diagonal({1, 1, 2})}), "may be off by");
}

TEST_F(Changed, PenaltyRowsHideNoForwardError) {
  const Model model{diagonal({1, 2, 3, 1e30})};
  answerFrom(model, 1);
  addToVector(
      0, std::cos(0.01) - std::real(gatherRows(Layout(PETSC_COMM_WORLD, vectors_.rows), vectors_)(0, 0)));
  addToVector(1, std::sin(0.01));
  values_.front() += squared(std::sin(0.01));
  EXPECT_CONTAINS(verdict(model), "the value 1.0001 may be off by");
}

TEST_F(Changed, ATraceOfAStiffModeDoesNotExcuseItself) {
  // The second part has the eigenvalue 256, which is about its own rounding.
  const Model model{
      blockDiagonal(diagonal({1e-3, 2e-3}), identity(2, 256) + 0x1p58 * laplacian(2, 1, Ends::free).a)};
  answerFrom({diagonal({1e-3, 2e-3, 1, 1})}, 1);
  EXPECT_EQ(verdict(model), "");
  constexpr double trace = 2e-6;
  for (const int row : {2, 3}) addToVector(row, trace);
  values_.front() += 2 * 256 * squared(trace);
  EXPECT_CONTAINS(verdict(model), "may be off by");
}

TEST_F(Changed, TheRoundingIsThatOfTheEntries) {
  // The lowest mode moves both ends of the link alike.
  Model model{identity(2) + 1e10 * laplacian(2, 1, Ends::free).a};
  answerFrom(model, 1);
  EXPECT_EQ(verdict(model), "");
  EXPECT_NEAR(rounding_ / (1e10 * epsilon), 1, 1e-6);
}

}  // namespace
}  // namespace zolo::test
