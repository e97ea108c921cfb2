// A modal analysis with zolo-eigs. tests/python holds one against CalculiX.
#include "cli/text.h"
#include "support/files.h"

namespace zolo::test {
namespace {

/// Two nodes on springs of their own. The frequencies are 1 to 6 Hz, and the masses 1 and 3.
class Modal : public Scratch {
 protected:
  void SetUp() override {
    Scratch::SetUp();
    std::ostringstream stiffness;
    stiffness.precision(17);
    for (int f = 1; f <= 6; ++f)
      stiffness << f << ' ' << f << ' ' << (f > 3 ? 3 : 1) * 4 * M_PI * M_PI * f * f << '\n';
    write("K", stiffness.str());
    write("M", "1 1 1.\n2 2 1\n3 3 1\n4 4 3\n5 5 3\n6 6 3\n");
    write("job.dof", "7.1\n7.2\n7.3\n2.1\n2.2\n2.3\n");
    write("job.inp",
          "*NODE\n7, 1, 0, 0\n2, 0, 0, 0\n*ELEMENT, TYPE=T3D2\n1, 2, 7\n*ELEMENT, TYPE=MASS\n2, 7\n");
  }

  [[nodiscard]] Outcome eigs(const std::string& arguments, const std::string& launcher = "") const {
    return run(launcher + ZOLO_BUILD "/bin/zolo-eigs " + arguments);
  }

  [[nodiscard]] std::string report() const { return replaced(replaced(read("r.json"), " ", ""), "\n", ""); }
};

TEST_F(Modal, ShowsTheLowestModesWithTheirMasses) {
  for (const char* launcher : {"", ZOLO_MPIEXEC " -n 2 "}) {
    const auto [status, output] = eigs("K M -modes 4 -dofs job.dof -report r.json -plot p.svg", launcher);
    EXPECT_EQ(status, 0);
    EXPECT_CONTAINS(output, " 4.0000000 ");
    EXPECT_CONTAINS(output, "3.000e+00          0          0  100.0%   25.0%   25.0%");
    EXPECT_CONTAINS(output, "complete: 4 eigenvalues");
    EXPECT_CONTAINS(report(), "\"total_mass\":[4,4,4]");
    EXPECT_CONTAINS(read("p.svg"), "Running share");
  }
}

TEST_F(Modal, FindsAsManyModesAsReachAShare) {
  EXPECT_CONTAINS(eigs("K M -mass_fraction 0.2 -dofs job.dof").output, "complete: 3 eigenvalues");
  EXPECT_CONTAINS(eigs("K M -mass_fraction 0.9 -dofs job.dof").output, "complete: 6 eigenvalues");
}

TEST_F(Modal, ABandKeepsTheTrueNumbers) {
  for (const std::string request : {"-hz 2.5,4.5", "-hz 2.5,9 -modes 2", "-hz -eps_interval 250,800"}) {
    const std::string output = eigs("K M -report r.json " + request).output;
    EXPECT_CONTAINS(output, "\n      3  ");
    EXPECT_CONTAINS(output, "complete: 2 eigenvalues");
    EXPECT_CONTAINS(report(), "\"first_index\":3");
  }
}

TEST_F(Modal, ATrapKeepsItsMeaningAndNamesTheCure) {
  write("U", "1 1 -50.\n2 2 80\n");
  for (const auto& [arguments, warning] : std::vector<std::pair<std::string, std::string>>{
           {"K M -eps_nev 1 -hz", "For the lowest, give -modes N"},
           {"K M -eps_nev 1 -hz -eps_target 1", "For 1 Hz, give -eps_target 39.478"},
           {"K M -eps_nev 1 -hz 0,2.5", "-eps_nev has no effect"},
           {"U -modes 2", "the structure is unstable"},
           {"K M -modes 1 -vectors x.h5", "x.h5 is written as PETSc binary"}}) {
    const auto [status, output] = eigs(arguments);
    EXPECT_EQ(status, 0) << arguments;
    EXPECT_CONTAINS(output, warning);
  }
}

TEST_F(Modal, FilesOfAnotherJobAreRefused) {
  write("short.dof", "7.1\n");
  write("other.inp", "*NODE\n7, 1, 0, 0\n");
  for (const auto& [arguments, message] : std::vector<std::pair<std::string, std::string>>{
           {"-modes 2 -dofs short.dof", "names 1 rows, but the matrices have 6"},
           {"-modes 2 -dofs job.dof -mesh other.inp -vectors x.vtu", "lacks the node 2"},
           {"-modes 2 -mesh job.inp -vectors x.vtu", "add -dofs"},
           {"-modes 2 -dofs job.dof -vectors job.dof", "is an input"},
           {"-modes 2 -eps_largest_real", "leave out -eps_largest_real"},
           {"-mass_fraction 0.9", "-dofs job.dof"},
           {"-mass_fraction 90 -dofs job.dof", "up to 1"}}) {
    const auto [status, output] = eigs("K M " + arguments);
    EXPECT_EQ(status, 2) << arguments;
    EXPECT_CONTAINS(output, message);
  }
}

TEST_F(Modal, WritesShapesWithAFixedSign) {
  const auto [status, output] = eigs("K M -modes 2 -dofs job.dof -mesh job.inp -vectors x.vtu");
  EXPECT_EQ(status, 0);
  EXPECT_CONTAINS(output, "elements of type 'MASS' are left out");
  const std::string grid = read("x.vtu");
  std::istringstream numbers(grid.substr(grid.find('>', grid.find("Name=\"mode_2\"")) + 1));
  const std::vector<double> shape{std::istream_iterator<double>(numbers), {}};
  ASSERT_EQ(shape.size(), 6U);
  for (int k = 0; k < 6; ++k) EXPECT_NEAR(shape[k], k == 4 ? 1 : 0, 1e-7);
}

TEST_F(Modal, OnlyACardThatMovesNodesIsSaidNotToBeApplied) {
  write("job.inp", read("job.inp") + "*ORIENTATION, NAME=O, SYSTEM=RECTANGULAR\n1,0,0,0,1,0\n");
  const std::string request = "K M -modes 2 -dofs job.dof -mesh job.inp";
  EXPECT_EQ(eigs(request).output.find("not applied"), std::string::npos);
  write("job.inp", read("job.inp") + "*NODE, SYSTEM=C\n9, 1, 90\n");
  EXPECT_CONTAINS(eigs(request).output, "not applied");
}

TEST_F(Modal, AnUnusableTemporaryFolderIsNamedOnlyIfItIsNeeded) {
  const auto [status, output] = eigs("K M -modes 2", "TMPDIR=/no/such/folder ");
  EXPECT_EQ(status, 0) << output;
  const Outcome piped = eigs("- -modes 2", "cat K | TMPDIR=/no/such/folder ");
  EXPECT_EQ(piped.status, 2);
  EXPECT_CONTAINS(piped.output, "TMPDIR");
}

TEST_F(Modal, AZeroMatrixHasNoBackwardError) {
  write("Z", "%%MatrixMarket matrix coordinate real symmetric\n2 2 0\n");
  const std::string output = eigs("Z -eps_interval -1,1").output;
  EXPECT_CONTAINS(output, "0.0e+00");
  EXPECT_EQ(output.find("nan"), std::string::npos);
}

TEST_F(Modal, TheTableHasNoDigitsOfRounding) {
  write("F", "1 1 1e12\n2 1 -1e12\n2 2 1.000000000002e12\n");
  // The lower eigenvalue is 1, and rounding the entries moves it by 1e-4.
  std::istringstream table(eigs("F -modes 1 2>/dev/null | sed -n 2p").output);
  std::string index, value;
  table >> index >> value;
  EXPECT_NEAR(std::stod(value), 1, 0.01);
  EXPECT_LE(value.find('e'), 6U) << value;
}

TEST_F(Modal, BytesOfAFileAreEscaped) {
  write("E", "1 1 2.\n2 2 \x1B[2J\x9B\n");
  const std::string output = eigs("E -modes 1").output;
  EXPECT_EQ(output.find_first_of("\x1B\x9B"), std::string::npos);
  EXPECT_CONTAINS(output, "E:2: ");
  EXPECT_EQ(cli::printable("M\xC3\xBCller\n\xC2\x9B"), "M\xC3\xBCller\\x0a\\xc2\\x9b");
  EXPECT_EQ(cli::jsonString("\"\xFC\x7F\xF0\x9F\x98\x80"), R"("\"\u00fc\u007f\ud83d\ude00")");
}

}  // namespace
}  // namespace zolo::test
