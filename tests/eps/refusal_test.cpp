// Bad input: every rank gets the cause and the cure, and the EPS stays usable.
#include "support/trial.h"

namespace zolo::test {
namespace {

const Model good = elements(8, 9);

void expectRecovers(Trial& trial) {
  trial.setPencil(good);
  call(EPSSetInterval(trial.eps(), 1, 2));
  trial.expectSolves(within(boxSpectrum(8, 9, true), 1, 2));
}

void expectRefused(const Model& model, const std::string& cause, const std::string& cure) {
  for (const char* options : {"", "-eps_zolo_solver mumps"}) {
    Trial trial(model, 1, 2, options);
    const std::string message = trial.attempt();
    EXPECT_CONTAINS(message, cause);
    EXPECT_CONTAINS(message, cure);
    expectRecovers(trial);
  }
}

TEST(Refusal, ATargetThatIsNoNumber) {
  for (const double target : {infinity, -infinity, std::nan(""), PETSC_INFINITY}) {
    Trial trial = Trial::asking(good, "-eps_nev 2 -eps_target_magnitude");
    call(EPSSetTarget(trial.eps(), target));
    EXPECT_CONTAINS(trial.attempt(), "The target is infinite or NaN");
    call(EPSSetWhichEigenpairs(trial.eps(), EPS_ALL));
    expectRecovers(trial);
  }
}

Sparse with(Sparse matrix, int i, int j, Complex value) {
  matrix.entries[{i, j}] = value;
  return matrix;
}

TEST(Refusal, NotHermitian) {
  expectRefused({with(good.a, 70, 3, 0.5), good.b}, "A is not Hermitian", "Symmetrize");
  expectRefused({good.a, with(*good.b, 71, 70, 0.2)}, "B is not Hermitian", "Symmetrize");
  if (isComplex<Scalar>) expectRefused({with(good.a, 5, 5, {2, 0.1})}, "A is not Hermitian", "Symmetrize");
  Sparse lower{good.a.size};
  for (const auto& [at, value] : good.a.entries)
    lower.add(at.first, at.second, at.first >= at.second ? value : 0);
  expectRefused({lower}, "Only its lower triangle is stored", "MATSBAIJ");
}

TEST(Refusal, NotFinite) {
  expectRefused({with(good.a, 71, 71, NAN)}, "A(71,71) is NaN or infinite", "assembly");
  expectRefused({good.a, with(*good.b, 0, 1, infinity)}, "B(0,1) is NaN or infinite", "assembly");
}

TEST(Refusal, IndefiniteMass) {
  expectRefused({good.a, with(*good.b, 60, 60, -1)}, "not positive semidefinite: B(60,60) = -1", "EPS_GHIEP");
  expectRefused({good.a, with(*good.b, 60, 60, 0)}, "not positive semidefinite: B(60,60) is zero",
                "EPS_GHIEP");
  expectRefused(withPhases({good.a, with(*good.b, 60, 60, 1e-3)}), "it has 1 negative eigenvalues",
                "EPS_GHIEP");
}

TEST(Refusal, SingularPencil) {
  expectRefused({blockDiagonal(good.a, identity(2, 0)), blockDiagonal(*good.b, identity(2, 0))},
                "pencil is singular", "unused unknowns");
  const Sparse floating = laplacian(8, 9, Ends::free).a;
  expectRefused(withPhases({elements(8, 9, Ends::free).a, floating}), "pencil is singular",
                "redundant constraints");
}

TEST(Refusal, SkippingTheChecksSavesTheirFactorization) {
  // No incomplete factorization shows that this mass is definite.
  const Sparse bending = beam(6, true).a;
  const Model model{identity(144), kronecker(bending, bending)};
  const Trial checked(model, 1e-5, 1.01e-5), unchecked(model, 1e-5, 1.01e-5, "-eps_zolo_check 0");
  ASSERT_EQ(checked.attempt() + unchecked.attempt(), "");
  EXPECT_EQ(checked.report().work.counts, 3);
  EXPECT_EQ(unchecked.report().work.counts, 2);
}

TEST(Refusal, AConsistentMassIsCheckedWithoutAFactorization) {
  const Trial trial(withPhases(good), 0.3, 0.31);
  ASSERT_EQ(trial.attempt(), "");
  EXPECT_EQ(trial.report().work.counts, 2);
}

TEST(Refusal, BadOptions) {
  for (const auto& [options, cause] : std::vector<std::pair<const char*, const char*>>{
           {"-eps_zolo_order -5", "inner order must be from 1 to 128"},
           {"-eps_zolo_order 2,999", "outer order must be from 1 to 128"},
           {"-eps_zolo_order 1,2,3", "one or two orders"},
           {"-eps_zolo_gaps 1,2,3", "four numbers"},
           {"-eps_zolo_gaps 1,3,2,4", "a- < a+ < b- < b+"},
           {"-eps_zolo_block_size -4", "block size must be"},
           {"-eps_zolo_memory -1", "must be positive"},
           {"-eps_zolo_solver magic", "magic"}}) {
    Trial trial(options);
    EXPECT_CONTAINS(errorOf([&] { return EPSSetFromOptions(trial.eps()); }), cause);
    expectRecovers(trial);
  }
}

TEST(Refusal, BadRequests) {
  Trial trial(good, 1, 2);
  trial.setPencil({with(good.a, 70, 3, 0.5), good.b});
  call(EPSSetProblemType(trial.eps(), EPS_GNHEP));
  EXPECT_CONTAINS(trial.attempt(), "solver for non-Hermitian problems");
  expectRecovers(trial);
  EXPECT_CONTAINS(Trial(good, 1, 2, "-eps_zolo_ksp_type cg").attempt(), "needs the KSP type msgmres");
  Trial all("-eps_all");
  all.setPencil(good);
  call(EPSSetFromOptions(all.eps()));
  EXPECT_CONTAINS(all.attempt(), "-eps_interval a,b");
}

TEST(Refusal, ARealFactorServesWhereAComplexOneDoesNotFit) {
  if (Comm(PETSC_COMM_WORLD).size() > 1) GTEST_SKIP() << "The limit is for one rank";
  // So large that the factor saves more than the longer basis of a real pole takes, with complex vectors too.
  const Model cube{kronecker(laplacian(30, 31).a, identity(32)) +
                   kronecker(identity(30 * 31), laplacian(32, 1).a)};
  const std::string tight = "-eps_zolo_solver supernodal -eps_zolo_memory ",
                    limit =
                        tight + format("%g ", advisedMegabytes(Trial(cube, 2, 2.04, tight + "1").attempt()));
  EXPECT_CONTAINS(Trial(cube, 2, 2.04, limit + "-eps_zolo_operator poles").attempt(), "would need about");
  const Trial interval(cube, 2, 2.04, limit);
  ASSERT_EQ(interval.attempt(), "");
  EXPECT_EQ(interval.values().size(), 1U);
  const Trial lowest = Trial::asking(cube, limit + "-eps_nev 1 -eps_smallest_real -eps_zolo_block_size 2");
  ASSERT_EQ(lowest.attempt(), "");
  lowest.expectSoundPairs();
}

TEST(Refusal, WillNotFit) {
  Trial trial(laplacian(60, 60), 0, 8, "-eps_zolo_memory 0.5");
  std::string message = trial.attempt();
  EXPECT_CONTAINS(message, "The factors would need about");
  EXPECT_CONTAINS(message, "MB with -eps_zolo_memory");
  call(EPSZoloSetMemory(trial.eps(), 20));
  message = trial.attempt();
  EXPECT_CONTAINS(message, "3600 eigenvectors and their basis would need about");
  EXPECT_CONTAINS(message, "narrow -eps_interval to");
  expectRecovers(trial);
}

}  // namespace
}  // namespace zolo::test
