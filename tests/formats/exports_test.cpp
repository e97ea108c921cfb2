// The text formats of other programs.
#include "support/files.h"

namespace zolo::test {
namespace {

using namespace std::complex_literals;
using Exports = Files;

std::string sample(const char* format) { return textSamples().at(format).contents; }

TEST_F(Exports, EveryEncodingGivesTheCleanMatrix) {
  for (const auto& [format, sample] : textSamples()) {
    const std::string& text = sample.contents;
    for (const std::string& variant :
         {text, replaced(text, "\n", "\r\n"), replaced(text, "\n", "\r"), "\xEF\xBB\xBF" + text,
          "\xFF\xFE" + utf16(text, false), "\xFE\xFF" + utf16(text, true), utf16(text, false),
          "\n" + replaced(text, "\n", "\n \t\n\n"), replaced(text, "\n", "  \n"),
          text.substr(0, text.size() - 1), gzipped(replaced(text, "\n", "\r\n"))}) {
      EXPECT_EQ(square(variant, sample.name), clean) << format << ":\n" << variant;
    }
  }
}

TEST_F(Exports, TabsPartFieldsOrMoveToTheNextOne) {
  for (const char* format : {"triplets", "CalculiX", "FEAST", "Abaqus", "ANSYS"})
    EXPECT_EQ(square(replaced(sample(format), " ", "\t")), clean) << format;
  EXPECT_EQ(square("DMIG\tK\t0\t6\t1\nDMIG\tK\t1\t1\t\t1\t1\t4.\n\t1\t2\t-1.5\nDMIG\tK\t1\t2\t\t1\t2\t250."
                   "\nDMIG\tK\t1\t3\t\t1\t2\t2.\n+\t1\t3\t.125\n"),
            clean);
}

TEST_F(Exports, ComplexValues) {
  const Square hermitian{0, 1.0 - 2i, 0, 1.0 + 2i, 0, 0, 0, 0, 3};
  const std::string triplets = "2 1 1 2\n3 3 3 0\n";
  const std::string boeing =
      "t\n3 1 1 1\ncha 3 3 2 0\n(4I2) (2I2) (4F4.1)\n 1 2 2 3\n 2 3\n 1.0 2.0 3.0 0.0\n";
  const std::string dmig =
      "DMIG,H,0,1,3\nDMIG,H,1,1,,1,2,1.,2.\nDMIG,H,1,2,,1,1,1.,-2.\nDMIG,H,1,3,,1,3,3.\n";
  for (const std::string& text : {triplets, "3 3 2\n" + triplets, boeing, dmig}) {
    EXPECT_EQ(square(text), hermitian) << text;
    EXPECT_TRUE(formats::holdsComplexNumbers(write("c", text))) << text;
  }
  EXPECT_NEAR(std::abs(square(replaced(dmig, "0,1,3\n", "0,1,3,0,1\n"))[3] - std::polar(1.0, M_PI / 90)), 0,
              1e-15);
  for (const char* format : {"FEAST", "ANSYS", "DMIG small"})
    EXPECT_FALSE(formats::holdsComplexNumbers(write("r", sample(format))));
}

TEST_F(Exports, PatternsAndScaleFactors) {
  EXPECT_EQ(square("t\n2 1 1 0\nPSA 3 3 2 0\n(4I2) (2I2)\n 1 2 2 3\n 2 3\n"),
            (Square{0, 1, 0, 1, 0, 0, 0, 0, 1}));
  EXPECT_EQ(square("t\n3 1 1 1\nRSA 3 3 2 0\n(4I2) (2I2) (1P2F8.1)\n 1 2 2 3\n 1 3\n    40.0 0.3E+01\n"),
            (Square{4, 0, 0, 0, 0, 0, 0, 0, 3}));
}

TEST_F(Exports, BothMatricesAreNumberedTogether) {
  const formats::FilePencil labelled = pencil(sample("Abaqus"), "7,6, 7,6, 3.\n5,1, 5,1, 2.\n");
  std::vector<int> labels;
  for (const formats::Label label : labelled.labels)
    labels.insert(labels.end(), {label.node, label.component});
  EXPECT_EQ(labels, (std::vector{-1, 2, 5, 1, 7, 1, 7, 6}));
  EXPECT_EQ(labelled.matrices[1].columns, (std::vector{1, 3}));

  const formats::FilePencil shorter = pencil(sample("CalculiX"), "2 2 1.0\n");
  EXPECT_EQ(shorter.matrices[1].starts, (std::vector{0, 0, 1, 1}));
  EXPECT_CONTAINS(shorter.notes.at(0), "its entries end at row 2 of 3");
  EXPECT_EQ(pencil(sample("triplets from 0"), "2 2 1.0\n").matrices[1].columns, std::vector{2});
  EXPECT_EQ(pencil(sample("triplets from 0"), "3 3 1.0\n").matrices[1].columns, std::vector{2});
  EXPECT_THROW((void)pencil(sample("Abaqus"), sample("triplets")), formats::FileError);
  EXPECT_THROW((void)pencil(sample("triplets"), "4 4 1.0\n"), formats::FileError);
}

TEST_F(Exports, ADoubtfulFileIsRefused) {
  const std::string feast = sample("FEAST"), boeing = sample("Harwell-Boeing"), deck = sample("DMIG small"),
                    punch = sample("DMIG large");
  const std::vector<std::pair<std::string, std::string>> cases{
      {feast.substr(0, feast.find("2 3 0")),
       "a.mtx:1: this line may be FEAST's header 'n n entries' or an entry, and 6 entries follow"},
      {"2 2 1\n1 1 1\n", "a.mtx:1: this line may be FEAST's header"},
      {replaced(feast, "3 2 2", "4 2 2"), "a.mtx:5: this index is out of range"},
      {replaced(feast, "3 3 7", "3 4 7"), "the matrix is 3 by 4"},
      {"1 1 4.\n2 2", "a.mtx:2: this line has 2 fields, but those before it have 3; the file is truncated"},
      {"2. -1. 0.\n-1. 2. -1.\n", "a.mtx:2: the file ends after 2 lines of numbers"},
      {sample("Abaqus") + "7,6, 7,6, 1.\n", "a.mtx:7: this entry was given before, on line 6"},
      {sample("Abaqus") + "7,6, 7,1, 3.\n", "contradicts its mirror image"},
      {boeing.substr(0, boeing.size() - 5), "a.mtx:8: the last line is cut short"},
      {boeing.substr(0, boeing.rfind("2.0000")), "the file ends within the values"},
      {replaced(boeing, "RSA", "RSE"), "element matrices"},
      {replaced(boeing, "1356", "1536"), "a.mtx:5: the pointers do not ascend"},
      {replaced(boeing, "12233", "12243"), "a.mtx:6: the row 4 is out of range"},
      {replaced(boeing, "(5I1)", "(5A1)"), "a.mtx:4: '(5a1)' is not a Fortran format"},
      {replaced(sample("Rutherford-Boeing"), "4.000", "    4"), "'4' has no decimal point"},
      {sample("DMIG free"), "the file holds 'M', 'K'. Pick one as FILE:NAME"},
      {replaced(deck, " +A ", " +B "), "a.mtx:10: the continuation '+B' does not follow its card"},
      {punch + punch, "a.mtx:10: a second matrix is named 'KAAX'"},
      {"DMIG K 0 6 1\n", "neither 8 columns wide nor parted by commas"},
  };
  for (const auto& [contents, message] : cases) EXPECT_CONTAINS(refusal(contents), message);
  EXPECT_CONTAINS(refusal(deck, ":VAX"), "there is no square matrix 'VAX'; the file holds 'K'");
  EXPECT_CONTAINS(refusal(punch.substr(punch.find('\n')), ":KAAX"), "has no header card");
  EXPECT_CONTAINS(refusal(feast, ":K"), "this format holds one matrix");
}

TEST_F(Exports, EachLimitIsNamed) {
  formats::Limits few;
  few.entries = 3;
  for (const auto& [format, sample] : textSamples())
    EXPECT_CONTAINS(refusal(sample.contents, sample.name, few), "-max_entries") << format;
  EXPECT_CONTAINS(refusal(banner + "50000000 50000000 1\n1 1 1\n"), "allow it with -max_rows 50000000");
  EXPECT_CONTAINS(refusal("40000000 1 1.0\n"), "are empty");
  EXPECT_CONTAINS(refusal("2000000000 1 1.0\n"), "more than the limit of 50000000");
  EXPECT_CONTAINS(refusal(banner + std::string(2 << 20, '1')),
                  "a.mtx:2: this line is longer than the limit of 1 MiB");
  EXPECT_CONTAINS(refusal(gzipped(gzipped(gzipped(gzipped(body))))), "packed more than 3 times");
}

}  // namespace
}  // namespace zolo::test
