// Matrix Market and PETSc binary.
#include "support/files.h"

namespace zolo::test {
namespace {

using formats::holdsComplexNumbers;
using Reader = Files;

TEST_F(Reader, EverySpellingGivesTheCleanMatrix) {
  const std::string file = banner + body;
  for (const std::string& variant : {
           file,
           gzipped(file),
           replaced(file, "\n", "\r\n"),
           replaced(file, "\n", "\r"),
           replaced(file, "\n", " \n\n"),
           replaced(file, " ", "\t "),
           replaced(file, " ", "\xC2\xA0"),
           file.substr(0, file.size() - 1),
           "\xEF\xBB\xBF" + file,
           "\xFF\xFE" + utf16(file, false),
           "\xFE\xFF" + utf16(file, true),
           gzipped(utf16(file, false)),
           "\n% M\xFCller's beam\n%" + file + "% the end\n",
           "%MATRIXMARKET Matrix COORDINATE Real Symmetric\n%%second line\n" + body,
           replaced(file, "250", "+2.5D+02"),
           replaced(file, "250", "2.5+002"),
           replaced(file, "-1.5",
                    "\xE2\x88\x92"
                    "1.5"),
           replaced(file, ".", ","),
           replaced(replaced(file, "2 1 ", "1 2 "), "3 2 2", "2 3 2"),
           replaced(file, "2 1 ", "1.0 2.0000e+00 "),
           replaced(file, "3 3 5", "3 3 7") + "1 2 -1.5\n2 3 2\n",
           replaced(replaced(file, "3 3 5", "3 3 6"), "250", "200") + "2 2 50\n",
           replaced(replaced(file, "3 3 5", "3 3 7"), "symmetric", "general") + "1 2 -1.5\n2 3 2\n",
           std::string("%%MatrixMarket matrix array real symmetric\n3 3\n4\n-1.5\n0\n250\n2\n0.125\n"),
           std::string("%%MatrixMarket matrix array real symmetric\n3 3\n4 -1.5 0\n-1.5 250 2\n0 2 0.125\n"),
           std::string("%%MatrixMarket matrix array real general\n3 3\n4 -1.5 0 -1.5 250 2 0 2 .125\n"),
           petscBinary(4, false),
           petscBinary(8, false),
           petscBinary(4, true),
           gzipped(petscBinary(4, false) + petscBinary(4, false)),
           gzipped(banner) + gzipped(body),
           "%" + std::string(3 << 20, 'x') + "\n" + file,
           petscBinary({3, 3, 5, 2, 2, 1, 0, 1, 1, 2, 2}, {4, -1.5, 250, 2, 0.125}),
           petscBinary({3, 3, -1}, {4, -1.5, 0, -1.5, 250, 2, 0, 2, 0.125}),
           petscBinary({3, 3, -1}, {4, 0, -1.5, 0, 0, 0, -1.5, 0, 250, 0, 2, 0, 0, 0, 2, 0, 0.125, 0}),
           numpyArray("<f8", "3, 3", {4, -1.5, 0, -1.5, 250, 2, 0, 2, 0.125}),
       }) {
    EXPECT_EQ(square(variant), clean) << variant;
  }
}

TEST_F(Reader, ACharacterMayLieAcrossTwoBuffers) {
  const std::string file = replaced(banner + body, "-1.5", "\u22121.5");
  const std::size_t buffer = 1 << 16, minus = file.find("\u2212");
  for (std::size_t ahead = 0; ahead <= 3; ++ahead)
    EXPECT_EQ(square(std::string(buffer - minus - ahead, '\n') + file), clean) << ahead;
}

TEST_F(Reader, BrokenUtf16IsHarmlessOnlyInAComment) {
  const auto broken = [](const std::string& text) {
    return replaced(utf16(text, false), std::string("@\0", 2), "\x01\xD8");  // half of a surrogate pair
  };
  EXPECT_EQ(square(broken(banner + "% @\n" + body) + "x"), clean);
  EXPECT_CONTAINS(refusal("\xFF\xFE?"), "the file is empty");
  EXPECT_CONTAINS(refusal(broken(banner + replaced(body, "250", "2@50"))), "'2?50' is not a number");
}

TEST_F(Reader, ReadsTheOtherFields) {
  using namespace std::complex_literals;
  EXPECT_EQ(square("%%MatrixMarket matrix coordinate pattern symmetric\n3 3 3\n2 1\n2 1\n3 3\n"),
            (Square{0, 1, 0, 1, 0, 0, 0, 0, 1}));
  EXPECT_EQ(square("%%MatrixMarket matrix coordinate integer general\n3 3 1\n1 1 -7\n"), (Square{-7}));
  EXPECT_EQ(square("%%MatrixMarket matrix coordinate unsigned-integer general\n3 3 1\n1 2 7\n"),
            (Square{0, 7}));
  EXPECT_EQ(square("%%MatrixMarket matrix array real skew-symmetric\n3 3\n1\n0\n2\n"),
            (Square{0, -1, 0, 1, 0, -2, 0, 2, 0}));
  const std::string hermitian = "%%MatrixMarket matrix coordinate complex hermitian\n3 3 1\n2 1 1 2\n";
  EXPECT_EQ(square(hermitian), (Square{0, 1.0 - 2i, 0, 1.0 + 2i}));
  EXPECT_TRUE(holdsComplexNumbers(write("c.mtx", hermitian)));
  EXPECT_TRUE(holdsComplexNumbers(write("c.bin", petscBinary(4, true))));
  EXPECT_FALSE(holdsComplexNumbers(write("r.bin", petscBinary(4, false))));
}

TEST_F(Reader, FaultsNameTheFileTheLineAndTheCause) {
  const std::string file = banner + body, compressed = gzipped(file);
  const std::vector<std::pair<std::string, std::string>> cases{
      {"", "a.mtx:1: the file is empty"},
      {"\nsome words\n", "a.mtx:2: this is no format that zolo-eigs reads"},
      {replaced(file, "real", "quaternion"), "a.mtx:1: the banner has 'quaternion'"},
      {replaced(file, "3 3 5", "3 4 5"), "a.mtx:2: the matrix is 3 by 4"},
      {replaced(file, "3 3 5", "3 3 99999999999"), "a.mtx:2: the header claims 99999999999 entries"},
      {replaced(file, "3 3 5", "2000000000 2000000000 5"), "a.mtx:2: the header claims 2000000000 rows"},
      {replaced(file, "3 3 5", "3 3 6"), "a.mtx:7: the file ends after 5 entries"},
      {replaced(file, "3 3 5", "3 3 4"), "a.mtx:7: there are more entries"},
      {file.substr(0, file.size() - 7),
       "a.mtx:7: the banner calls for 3 fields in an entry, but this line has 2; the file is truncated"},
      {replaced(file, "3 2 2", "4 2 2"), "a.mtx:6: the row 4 is out of range"},
      {replaced(file, "3 2 2", "3 0 2"), "a.mtx:6: the column 0 is out of range"},
      {replaced(file, "250", "2x0"), "a.mtx:5: '2x0' is not a number"},
      {replaced(file, "250", "NaN"), "a.mtx:5: the value 'NaN' is not finite"},
      {replaced(file, "250", "1e999"), "a.mtx:5: the value '1e999' is not finite"},
      {replaced(file, "250", "1,250"), "a.mtx:5: this number has a comma, but line 4 has a point"},
      {banner + "3 3 1\n1 1 1,250\n", "a.mtx:3: the comma may be decimal"},
      {replaced(file, "3 3 5", "3 3 6") + "1 2 9\n",
       "a.mtx:8: this entry contradicts its mirror image on line 4"},
      {replaced(file, "3 3 5", "3 3 6") + "1 2 -1.5\n", "a.mtx:6: this entry has no mirror image"},
      {compressed.substr(0, compressed.size() - 12), "a.mtx: the compressed data is truncated"},
      {petscBinary(4, false).substr(0, 100), "a.mtx: the file ends within the matrix"},
  };
  for (const auto& [contents, message] : cases) EXPECT_CONTAINS(refusal(contents), message);
  EXPECT_THROW(formats::readPencil({path("absent.mtx")}), formats::FileError);
}

TEST_F(Reader, CompletesTheUpperTriangleOfSymmetricBlocks) {
  const std::vector<int> pattern{4, 4, 12, 4, 4, 2, 2, 0, 1, 2, 3, 0, 1, 2, 3, 2, 3, 2, 3};
  const auto valuesOf = [&](const std::vector<double>& stored) {
    return formats::readPencil({write("a", petscBinary(pattern, stored))}).matrices[0].values;
  };
  EXPECT_EQ(valuesOf({1, 2, 3, 4, 2, 5, 6, 7, 8, 9, 9, 10}),
            (std::vector<double>{1, 2, 3, 4, 2, 5, 6, 7, 3, 6, 8, 9, 4, 7, 9, 10}));
  const std::vector<double> lopsided{1, 2, 3, 4, -2, 5, 6, 7, 8, 9, 9, 10};
  EXPECT_EQ(valuesOf(lopsided), lopsided);
}

}  // namespace
}  // namespace zolo::test
