// The plugin and the tutorials, run as a user runs them.
#include <cstring>

#include "petsc/compat.h"
#include "support/scratch.h"

namespace zolo::test {
namespace {

const std::string bin = ZOLO_BUILD "/bin/";
const std::string onTwoRanks = ZOLO_MPIEXEC " -n 2 ";
const std::string withPlugin =
    "host -dll_append " ZOLO_BUILD "/lib/libzolo.so -eps_type zolo -eps_interval 1,2 ";
const std::string otherBuild = std::string(ZOLO_BUILD "/../") + (isComplex<Scalar> ? "real" : "complex");

using Plugin = Scratch;
using Tutorial = Scratch;

TEST_F(Plugin, ServesAnUnmodifiedProgramWithoutLeaks) {
  const std::string program = bin + withPlugin + "-malloc_dump -eps_converged_reason";
  for (const std::string& launcher : {std::string(), onTwoRanks}) {
    const auto [status, output] = run(launcher + program);
    EXPECT_EQ(status, 0);
    EXPECT_CONTAINS(output, "Found 17 eigenvalues, all of them computed up to the required tolerance");
    EXPECT_CONTAINS(output, "CONVERGED_TOL");
    EXPECT_EQ(output.find("bytes"), std::string::npos) << output;
  }
}

TEST_F(Plugin, WorksThroughPetscsObjects) {
  const auto events = [&](const std::string& options) {
    return run(bin + withPlugin + "-log_view " + options).output;
  };
  const std::string usual = events(""), paper = events("-eps_zolo_extraction filter");
  // SLEPc sets up the EPS's own ST once under any type. Each pole of zolo's adds to that.
  const auto setUps = [](const std::string& log) {
    return std::stoi(log.substr(log.find("\nSTSetUp ") + std::strlen("\nSTSetUp ")));
  };
  EXPECT_EQ(setUps(usual), 2);
  EXPECT_EQ(setUps(events("-eps_zolo_order 3")), 4);
  EXPECT_CONTAINS(usual, "\nSTApply ");
  EXPECT_CONTAINS(usual, "\nKSPMatSolve ");
  EXPECT_EQ(events("-eps_zolo_certificate inertia").find("\nKSPMatSolve "), std::string::npos);
  for (const char* event : {"\nSTApply ", "\nMatMatMultNum ", "\nKSPMatSolve "})
    EXPECT_CONTAINS(paper, event);
}

TEST_F(Plugin, ShowsInHelpViewAndLog) {
  const std::string output =
      run(bin + withPlugin + "-help -eps_view -log_view -eps_monitor -eps_monitor_conv -eps_zolo_ksp_monitor")
          .output;
  for (const char* part : {"-eps_zolo_order",
                           "-eps_zolo_operator",
                           "-eps_zolo_gaps",
                           "-eps_zolo_extraction",
                           "-eps_zolo_certificate",
                           "-eps_zolo_block_size",
                           "-eps_zolo_solver",
                           "-eps_zolo_partitions",
                           "-eps_zolo_check",
                           "-eps_zolo_memory",
                           "-eps_zolo_ksp_msgmres_restart",
                           "-eps_zolo_st_refine",
                           "count: 17 eigenvalues",
                           "inner order: 1, with no outer function",
                           "poles",
                           "back end: supernodal",
                           "factorizations: 1 shifted",
                           "Lanczos steps",
                           "shifted solves",
                           "ZoloCheck",
                           "ZoloOrder",
                           "ZoloCount",
                           "ZoloFactor",
                           "ZoloSolve",
                           "ZoloOrthog",
                           "ZoloExtract",
                           "ZoloGate",
                           "EPS converged value (error) #16",
                           "17 of 17 pairs found",
                           "KSP Residual norm"}) {
    EXPECT_NE(output.find(part), std::string::npos) << part;
  }
}

TEST_F(Plugin, RefusesTheOtherScalarBuild) {
  const std::string other = otherBuild + "/lib/libzolo.so";
  if (!std::filesystem::exists(other)) GTEST_SKIP() << "only one scalar type is built";
  const auto [status, output] = run(bin + "host -dll_append " + other + " -eps_type zolo -eps_interval 1,2");
  EXPECT_NE(status, 0);
  EXPECT_CONTAINS(output, isComplex<Scalar> ? "Load the libzolo of the complex build"
                                            : "Load the libzolo of the real build");
}

TEST_F(Tutorial, Hamiltonian) {
  const auto [status, output] = run(bin + "hamiltonian -n 12 -eps_interval 0,60");
  EXPECT_EQ(status, 0);
  EXPECT_CONTAINS(output, "Complete: 11 eigenpairs");
}

TEST_F(Tutorial, MatrixFree) {
  const auto [status, output] = run(onTwoRanks + bin + "matrix_free -n 100");
  EXPECT_EQ(status, 0);
  EXPECT_CONTAINS(output, "Found 6 eigenvalues");
  EXPECT_CONTAINS(output, "3.480");
  EXPECT_CONTAINS(output, "is certified");
}

TEST_F(Tutorial, SpinChain) {
  const auto [status, output] = run(onTwoRanks + bin + "spin_chain -sites 10 -eps_interval -0.2,0.2");
  EXPECT_EQ(status, 0);
  EXPECT_CONTAINS(output, "16 of the 252 states, certified by the hybrid filter");
}

TEST_F(Tutorial, MillionRowsOnASmallerGrid) {
  const auto [status, output] = run(onTwoRanks + bin + "million_rows -n 16");
  EXPECT_EQ(status, 0);
  EXPECT_CONTAINS(output, "Operator: PETSc's preconditioner; certificate: conjugate gradients");
}

TEST_F(Tutorial, ModalAnalysisMatchesBeamTheory) {
  const auto [status, output] = run(onTwoRanks + bin + "modal -hertz 100");
  EXPECT_EQ(status, 0);
  // 4.7300^2 and 7.8532^2 times sqrt(E I / (rho A)) / (2 pi L^2)
  EXPECT_EQ(output, "mode 1:     0.0 Hz\nmode 2:     0.0 Hz\nmode 3:    26.6 Hz\nmode 4:    73.3 Hz\n");
}

TEST_F(Tutorial, BucklingMatchesEuler) {
  // pi^2 and 4 pi^2
  EXPECT_EQ(run(onTwoRanks + bin + "buckling -tension -1 -eps_nev 2").output,
            "load factor     9.87\nload factor    39.48\n");
  // Equal tension and compression give each load with both signs.
  EXPECT_EQ(run(bin + "buckling -n 401 -tension 1 -eps_interval -50,50").output,
            "load factor   -39.48\nload factor    39.48\n");
}

TEST_F(Tutorial, SelfConsistentField) {
  const auto [status, output] = run(bin + "scf -n 24 -electrons 11");
  EXPECT_EQ(status, 0);
  EXPECT_CONTAINS(output, "Self-consistent");
}

}  // namespace
}  // namespace zolo::test
