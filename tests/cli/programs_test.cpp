// The plugin, zolo-eigs and the tutorials, run as a user runs them.
#include <cmath>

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

TEST_F(Plugin, ShowsInHelpViewAndLog) {
  const std::string output =
      run(bin + withPlugin + "-help -eps_view -log_view -eps_monitor -eps_monitor_conv -eps_zolo_ksp_monitor")
          .output;
  for (const char* part : {"-eps_zolo_order",
                           "-eps_zolo_gaps",
                           "-eps_zolo_extraction",
                           "-eps_zolo_block_size",
                           "-eps_zolo_solver",
                           "-eps_zolo_partitions",
                           "-eps_zolo_check",
                           "-eps_zolo_memory",
                           "-eps_zolo_ksp_msgmres_restart",
                           "-eps_zolo_st_refine",
                           "count: 17 eigenvalues",
                           "gaps: (",
                           "orders: (1,",
                           "poles",
                           "filter error",
                           "back end: supernodal",
                           "factorizations: 1 shifted",
                           "GMRES steps",
                           "shifted solves",
                           "ZoloCheck",
                           "ZoloOrder",
                           "ZoloCount",
                           "ZoloFactor",
                           "ZoloSolve",
                           "ZoloOrthog",
                           "ZoloExtract",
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
  EXPECT_CONTAINS(output, "not certified");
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

class Eigs : public Scratch {
 protected:
  void SetUp() override {
    Scratch::SetUp();
    write("A.mtx",
          "%%MatrixMarket matrix coordinate real symmetric\n3 3 5\n1 1 2\n2 1 -1\n2 2 2\n3 2 -1\n3 3 2\n");
    write("B.mtx", "%%MatrixMarket matrix coordinate integer general\n3 3 3\n1 1 2\n2 2 2\n3 3 2\n");
  }

  [[nodiscard]] Outcome eigs(const std::string& arguments) const {
    return run(bin + "zolo-eigs " + arguments);
  }

  void expectValues(const std::vector<double>& expected) const {
    std::istringstream file(read("values"));
    const std::vector<double> values{std::istream_iterator<double>(file), {}};
    ASSERT_EQ(values.size(), expected.size());
    for (std::size_t i = 0; i < values.size(); ++i) EXPECT_NEAR(values[i], expected[i], 4e-15);
  }
};

TEST_F(Eigs, WritesTheValuesOfAPencil) {
  for (const std::string& launcher : {std::string(), onTwoRanks}) {
    const auto [status, output] =
        run(launcher + bin + "zolo-eigs A.mtx B.mtx -eps_interval -inf,1 -values values");
    EXPECT_EQ(status, 0);
    EXPECT_CONTAINS(output, "complete: 2 eigenvalues");
    expectValues({1 - std::sqrt(0.5), 1});
  }
}

TEST_F(Eigs, SolvesAComplexFileInEitherBuild) {
  if (!isComplex<Scalar> && !std::filesystem::exists(otherBuild)) GTEST_SKIP() << "there is no complex build";
  write("C.mtx", "%%MatrixMarket matrix coordinate complex hermitian\n2 2 1\n2 1 3 4\n");
  EXPECT_EQ(eigs("-eps_interval -9,9 C.mtx -values values").status, 0);
  expectValues({-5, 5});
}

TEST_F(Eigs, CountsAndSelects) {
  EXPECT_EQ(eigs("-count A.mtx -eps_interval 2,9").output, "2\n");
  EXPECT_EQ(eigs("A.mtx -eps_nev 3 -values values").status, 0);
  expectValues({2 - std::sqrt(2.0), 2, 2 + std::sqrt(2.0)});
}

TEST_F(Eigs, WritesVectorsAndAPicture) {
  EXPECT_EQ(
      run(onTwoRanks + bin + "zolo-eigs A.mtx B.mtx -eps_interval 0.9,1.1 -vectors x.mtx -plot filter.svg")
          .status,
      0);
  std::istringstream file(read("x.mtx"));
  std::string banner;
  std::getline(file, banner);
  EXPECT_CONTAINS(banner, "%%MatrixMarket matrix array");
  const std::vector<double> numbers{std::istream_iterator<double>(file), {}};
  ASSERT_EQ(numbers.size(), 2U + 3 * realsIn<Scalar>);
  EXPECT_NEAR(std::abs(numbers[2]), 0.5, 1e-14);
  EXPECT_NEAR(numbers[2 + 2 * realsIn<Scalar>], -numbers[2], 1e-14);
  EXPECT_CONTAINS(read("filter.svg"), "The filter over 1 eigenvalues");
  EXPECT_CONTAINS(read("filter.svg"), "<polyline");

  EXPECT_EQ(eigs("A.mtx -eps_interval 0,9 -vectors x.bin").status, 0);
  EXPECT_EQ(read("x.bin").size(), 3 * (2 * sizeof(PetscInt) + 3 * sizeof(Scalar)));
}

TEST_F(Eigs, OnlyACompleteAnswerHasStatusZero) {
  std::string identity = "%%MatrixMarket matrix coordinate pattern general\n200 200 200\n";
  for (int i = 1; i <= 200; ++i) identity += std::to_string(i) + " " + std::to_string(i) + "\n";
  write("I.mtx", identity);
  const Outcome stopped = eigs("I.mtx -eps_interval 0,2 -eps_max_it 1"),
                uncertified = eigs("A.mtx -eps_interval 0,9 -eps_zolo_solver ksp");
  EXPECT_EQ(std::pair(stopped.status, uncertified.status), std::pair(1, 1));
  EXPECT_CONTAINS(stopped.output, "of 200 eigenvalues");
  EXPECT_CONTAINS(uncertified.output, "NOT CERTIFIED: 3 eigenvalues");
}

TEST_F(Eigs, ShowsProgressOnATerminalOnly) {
  EXPECT_CONTAINS(run("script -qec '" + bin + "zolo-eigs A.mtx -eps_interval 0,9' /dev/null").output,
                  "3 of 3 eigenvalues found");
  EXPECT_EQ(eigs("A.mtx -eps_interval 0,9").output.find("found"), std::string::npos);
}

TEST_F(Eigs, ErrorsAreOneLineAndStatusTwo) {
  write("N.mtx", "%%MatrixMarket matrix coordinate real general\n2 2 1\n2 1 3\n");
  for (const auto& [arguments, message] : std::vector<std::pair<std::string, std::string>>{
           {"-eps_interval 0,1", "give one or two matrix files"},
           {"A.mtx", "say which eigenvalues you want"},
           {"absent.mtx -eps_interval 0,1", "absent.mtx: cannot be opened"},
           {"N.mtx -eps_interval 0,1", "A is not Hermitian"},
           {"A.mtx N.mtx -eps_interval 0,1", "A and B must be the same size"},
           {"A.mtx -eps_interval 9,10 -values absent/values", "cannot be written"}}) {
    const auto [status, output] = eigs(arguments);
    EXPECT_EQ(status, 2);
    EXPECT_CONTAINS(output, message);
    EXPECT_EQ(std::count(output.begin(), output.end(), '\n'), 1) << output;
  }
}

TEST_F(Eigs, HelpHasExamples) {
  const auto [status, output] = eigs("-help");
  EXPECT_EQ(status, 0);
  EXPECT_CONTAINS(output, "Examples:");
  EXPECT_CONTAINS(eigs("-help_all").output, "-eps_zolo_order");
}

}  // namespace
}  // namespace zolo::test
