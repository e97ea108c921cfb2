// zolo-eigs, run as a user runs it. tests/python has more, where SciPy writes the input or reads the output.
#include <cmath>

#include "cli/output_file.h"
#include "petsc/compat.h"
#include "support/files.h"

namespace zolo::test {
namespace {

const std::string bin = ZOLO_BUILD "/bin/";
const std::string onTwoRanks = ZOLO_MPIEXEC " -n 2 ";
const std::string otherBuild = std::string(ZOLO_BUILD "/../") + (isComplex<Scalar> ? "real" : "complex");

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

TEST_F(Eigs, TellsHowManyDigitsAStiffLinkLeaves) {
  write("link.mtx",
        "%%MatrixMarket matrix coordinate real symmetric\n2 2 3\n1 1 100000000001\n2 1 -1e11\n2 2 "
        "100000000001\n");
  const auto [status, output] = eigs("link.mtx -eps_nev 1 -eps_smallest_real -report report");
  EXPECT_EQ(status, 0);
  EXPECT_CONTAINS(output, "by 2.2e-05, which leaves 4 digits");
  EXPECT_CONTAINS(read("report"), "\"digits\": 4");
  EXPECT_EQ(eigs("A.mtx -eps_interval 0,4").output.find("digits"), std::string::npos);
}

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

TEST_F(Eigs, NumbersItsTableAsAsked) {
  EXPECT_CONTAINS(eigs("A.mtx -eps_zolo_indices 2,3 -values values").output, "      3   ");
  expectValues({2, 2 + std::sqrt(2.0)});
  EXPECT_CONTAINS(eigs("A.mtx -eps_zolo_indices 2,3 -eps_nev 1").output, "is a whole request");
}

TEST_F(Eigs, CountsAndSelects) {
  EXPECT_EQ(eigs("-count A.mtx -eps_interval 2,9").output, "2\n");
  EXPECT_EQ(eigs("A.mtx -eps_nev 1 -table 0 -values /dev/stdout").output.substr(0, 9), "3.4142135");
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
  EXPECT_CONTAINS(read("filter.svg"), "The passband over 1 eigenvalues");
  EXPECT_CONTAINS(read("filter.svg"), "extraction: krylov; certificate: the hybrid filter");
  EXPECT_CONTAINS(read("filter.svg"), "<polyline");

  EXPECT_EQ(eigs("A.mtx -eps_interval 0,9 -vectors x.bin").status, 0);
  EXPECT_EQ(read("x.bin").size(), 3 * (2 * sizeof(PetscInt) + 3 * sizeof(Scalar)));
}

TEST_F(Eigs, OnlyACompleteAnswerHasStatusZero) {
  std::string identity = "%%MatrixMarket matrix coordinate pattern general\n200 200 200\n";
  for (int i = 1; i <= 200; ++i) identity += std::to_string(i) + " " + std::to_string(i) + "\n";
  write("I.mtx", identity);
  const Outcome stopped = eigs("I.mtx -eps_interval 0,2 -eps_max_it 1"),
                uncertified = eigs("A.mtx -eps_nev 3 -eps_type lapack");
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

TEST_F(Eigs, AMistakeIsAnErrorWithASuggestion) {
  for (const auto& [arguments, message] : std::vector<std::pair<std::string, std::string>>{
           {"-eps_interval 0,9 --mass B.mtx", "unknown option '-mass'; give the matrices without an option"},
           {"-eps_nev 1 -eps_smallest", "did you mean -eps_smallest_real?"},
           {"-eps_interval 0,9 -vectros x", "did you mean -vectors?"},
           {"-nev 2", "did you mean -eps_nev?"},
           {"-eps_interval 0,9 -eps_zolo_treads 1", "did you mean -eps_zolo_threads?"},
           {"-eps_interval 0,9 -verbose", "unknown option '-verbose'"},
           {"-eps_nev 1 -eps_type krylovschur -vectros x", "did you mean -vectors?"},
           {"-eps_interval 0,4,000,000", "did you mean 0,4000000?"},
           {"-eps_interval 9,0", "did you mean 0,9?"},
           {"-eps_interval 0 9", "takes two numbers a,b"},
           {"-eps_nev 2.5", "needs a positive whole number"},
           {"-eps_nev 1 -eps_target", "-eps_target needs one number"},
           {"-eps_nev 1 -eps_tol 1,5e-9", "-eps_tol needs one number"},
           {"-hz 0,1 -eps_interval 0,1", "give the interval once"},
           {"-eps_interval 0,9 -eps_type krylovschur -plot p.svg", "need zolo's own solver"}}) {
    const auto [status, output] = eigs("A.mtx " + arguments);
    EXPECT_EQ(status, 2) << arguments;
    EXPECT_CONTAINS(output, message);
  }
  const Outcome parallel = run(onTwoRanks + bin + "zolo-eigs A.mtx -eps_nev 1 -eps_smallest");
  EXPECT_EQ(parallel.status, 2);
  EXPECT_EQ(parallel.output.find("unknown option"), parallel.output.rfind("unknown option"));
}

TEST_F(Eigs, AnyOtherUnusedOptionIsNamedInAWarning) {
  const auto [status, output] = eigs("A.mtx -eps_interval 0,9 -log_veiw -st_ksp_typo cg -report report");
  EXPECT_EQ(status, 0);
  EXPECT_CONTAINS(output, "warning: the option '-log_veiw' had no effect");
  EXPECT_CONTAINS(read("report"), "the option '-st_ksp_typo' had no effect");
  const Outcome real = eigs(
      "A.mtx -eps_interval 0,9 -eps_view -eps_error_relative -eps_monitor -log_view -info -options_view "
      "-citations -malloc_dump");
  EXPECT_EQ(real.status, 0);
  EXPECT_EQ(real.output.find("had no effect"), std::string::npos) << real.output;
}

TEST_F(Eigs, RealOptionsAreAcceptedInEitherSpelling) {
  write("A.dat", "1 1 2.\n2 2 5.\n");
  const Outcome outcome = eigs(
      "--eps_smallest_real A.dat --eps-nev=1 --values values -st_type sinvert -st_mat_mumps_icntl_13 1 "
      "-eps_krylovschur_partitions 1 -st_sub_pc_type lu -ds_type hep -eps_converged_reason -options_left 0 "
      "-malloc_dump");
  EXPECT_EQ(outcome.status, 0) << outcome.output;
  expectValues({2});
  write("options", "-eps_nev 1\n-values values\n");
  EXPECT_EQ(eigs("A.dat -options_file options").status, 0);
  expectValues({5});
  EXPECT_CONTAINS(eigs("--version").output, "zolo-eigs 0.");
}

TEST_F(Eigs, AnotherSolverRunsWithoutACertificate) {
  for (const std::string request : {"-eps_interval 0,1", "-eps_nev 1 -eps_smallest_real"}) {
    const auto [status, output] = eigs("A.mtx -eps_type krylovschur -report r.json -progress 1 " + request);
    if (isComplex<Scalar> && status == 2) continue;  // PETSc has no inertia there
    EXPECT_EQ(status, 1);
    EXPECT_CONTAINS(output, "5.857864376");
    EXPECT_CONTAINS(output, "NOT CERTIFIED");
  }
}

TEST_F(Eigs, ReadsStandardInputOnceForBothMatrices) {
  write("deck", textSamples().at("DMIG free").contents);
  for (const std::string& launcher : {std::string("gzip <deck | "), "cat deck | " + onTwoRanks}) {
    EXPECT_EQ(run(launcher + bin + "zolo-eigs -:M -:M -eps_interval 0,2 -values values").status, 0);
    expectValues({1});
  }
  if (!isComplex<Scalar> && !std::filesystem::exists(otherBuild)) return;
  EXPECT_EQ(run("echo 2 1 3 4 | " + bin + "zolo-eigs - -eps_interval -9,9 -values values").status, 0);
  expectValues({-5, 5});
}

TEST_F(Eigs, OutputsAreCheckedFirstAndNeverReplaceAnInput) {
  const std::string matrix = read("A.mtx");
  ASSERT_EQ(run("ln -s A.mtx soft && ln A.mtx hard && mkdir folder").status, 0);
  for (const std::string path : {"A.mtx", "./folder/../A.mtx", "soft", "hard"})
    EXPECT_CONTAINS(eigs("A.mtx -eps_interval 0,9 -vectors " + path).output, "is an input");
  EXPECT_CONTAINS(eigs("- -eps_interval 0,9 -report A.mtx <A.mtx").output, "is an input");
  EXPECT_EQ(read("A.mtx"), matrix);
  EXPECT_CONTAINS(eigs("absent -eps_interval 0,9 -values x -report ./x").output, "named for two outputs");
  EXPECT_CONTAINS(eigs("absent -eps_interval 0,9 -plot folder").output, "folder: cannot be written");
}

TEST_F(Eigs, AFailedWriteIsAnErrorAndKeepsTheOldFile) {
  for (const std::string output :
       {"-values /dev/full", "-vectors /dev/full", "-report /dev/full", ">/dev/full"}) {
    const auto [status, text] = eigs("A.mtx -eps_interval 0,9 " + output);
    EXPECT_EQ(status, 2) << output;
    EXPECT_CONTAINS(text, "No space left");
  }
  write("old", "kept");
  {
    cli::OutputFile unfinished(path("old"));
    unfinished.write("lost");
  }
  EXPECT_EQ(read("old"), "kept");
  EXPECT_EQ(run("ls -A | grep tmp").output, "");
}

TEST_F(Eigs, SpeaksInHertzAndWarnsOfModesBesideAnEnd) {
  write("K", "1 1 -1e-4\n2 2 39.47841760435743\n3 3 157.92\n4 4 900.\n");
  const auto [status, output] = eigs("K -hz 0,2 -values f.csv");
  EXPECT_EQ(status, 0);
  EXPECT_CONTAINS(output, "frequency (Hz)");
  EXPECT_CONTAINS(output, " 1.0000000 ");
  EXPECT_CONTAINS(output, "warning: 1 eigenvalue lies just below the interval");
  EXPECT_CONTAINS(output, "warning: 1 eigenvalue lies just above the interval");
  EXPECT_CONTAINS(read("f.csv"), "index,eigenvalue,hertz,backward_error\n1,3.947841760435");
  EXPECT_EQ(eigs("K -hz -1,3").output.find("warning"), std::string::npos);
}

TEST_F(Eigs, SolvesABucklingPairAndSaysSo) {
  write("K", "1 1 2.\n2 2 3.\n");
  write("G", "1 1 1.\n2 2 -1.\n");
  const auto [status, output] = eigs("K G -eps_interval -9,9 -values values");
  EXPECT_EQ(status, 0);
  EXPECT_CONTAINS(output, "as in buckling");
  expectValues({-3, 2});
  EXPECT_CONTAINS(eigs("K G -eps_interval 0,9 -count 2>/dev/null").output, "1\n");
  write("S", "2 1 1.\n");
  EXPECT_CONTAINS(eigs("S G -eps_interval -9,9").output, "need not be real");
}

TEST_F(Eigs, VectorsKeepTheLabels) {
  write("K", textSamples().at("Abaqus").contents);
  for (const char* path : {"x.csv", "x.mtx", "x.npy"})
    EXPECT_EQ(run(onTwoRanks + bin + "zolo-eigs K -eps_nev 2 -vectors " + path).status, 0);
  EXPECT_CONTAINS(read("x.csv"), "\n7,6,");
  EXPECT_CONTAINS(read("x.mtx"), "% row node component\n% 1 -1 2\n% 2 7 1\n% 3 7 6\n3 2\n");
  EXPECT_EQ(read("x.npy.labels.csv"), "node,component\n-1,2\n7,1\n7,6\n");
}

TEST_F(Eigs, EndsUnderAnyLimitOnTheAddressSpace) {
#ifdef __SANITIZE_ADDRESS__
  GTEST_SKIP() << "The sanitizer maps terabytes";
#endif
  constexpr int timedOut = 124;
  for (int megabytes = 300; megabytes <= 900; megabytes += 50) {
    const auto [status, output] =
        run("ulimit -v " + std::to_string(1000 * megabytes) + "; OPENBLAS_NUM_THREADS=2 timeout 20 " + bin +
            "zolo-eigs A.mtx B.mtx -eps_interval -inf,1");
    EXPECT_NE(status, timedOut) << megabytes;
    EXPECT_TRUE(status == 0 || megabytes < 900) << output;
  }
}

TEST_F(Eigs, DropsACommonNullSpaceWithAWarning) {
  write("K.mtx", "%%MatrixMarket matrix coordinate real symmetric\n3 3 2\n1 1 2\n3 3 6\n");
  write("M.mtx", "%%MatrixMarket matrix coordinate real symmetric\n3 3 2\n1 1 2\n3 3 2\n");
  const auto [status, output] = eigs("K.mtx M.mtx -eps_interval 0,9 -values values");
  EXPECT_EQ(status, 0);
  EXPECT_CONTAINS(output, "warning: A and B have a common null space of dimension 1");
  expectValues({1, 3});
  EXPECT_CONTAINS(eigs("K.mtx M.mtx -eps_interval 0,9 -eps_zolo_drop_null_space 0").output,
                  "null vector in common");
}

TEST_F(Eigs, SolvesTheFreeBlockOfClearedRows) {
  write(
      "K.mtx",
      "%%MatrixMarket matrix coordinate real general\n3 3 6\n1 1 9\n2 1 -1\n2 2 2\n2 3 -1\n3 2 -1\n3 3 2\n");
  EXPECT_CONTAINS(eigs("K.mtx B.mtx -eps_interval 0,2").output, "-eps_gen_non_hermitian");
  EXPECT_EQ(eigs("K.mtx B.mtx -eps_interval 0,2 -eps_gen_non_hermitian -values values").status, 0);
  expectValues({0.5, 1.5});
}

}  // namespace
}  // namespace zolo::test
