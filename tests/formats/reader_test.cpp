#include <array>
#include <cstring>
#include <random>

#include "formats/matrix_file.h"
#include "support/scratch.h"

namespace zolo::formats {
namespace {

using Square = std::array<std::complex<double>, 9>;

const Square clean{4, -1.5, 0, -1.5, 250, 2, 0, 2, 0.125};
const std::string banner = "%%MatrixMarket matrix coordinate real symmetric\n";
const std::string body = "3 3 5\n1 1 4\n2 1 -1.5\n2 2 250\n3 2 2\n3 3 0.125\n";

std::string replaced(std::string text, const std::string& from, const std::string& to) {
  for (std::size_t at = text.find(from); at != std::string::npos; at = text.find(from, at + to.size())) {
    text.replace(at, from.size(), to);
  }
  return text;
}

std::string utf16(const std::string& text, bool bigEndian) {
  std::string wide;
  for (const char c : text) wide += bigEndian ? std::string{'\0', c} : std::string{c, '\0'};
  return wide;
}

std::string petscBinary(int width, bool complex) {
  std::string bytes;
  const auto put = [&](std::uint64_t bits, int size) {
    for (int k = size - 1; k >= 0; --k) bytes += static_cast<char>(bits >> (8 * k));
  };
  for (const int integer : {1211216, 3, 3, 7, 2, 3, 2, 0, 1, 0, 1, 2, 1, 2}) put(integer, width);
  for (const double value : {4.0, -1.5, -1.5, 250.0, 2.0, 2.0, 0.125}) {
    std::uint64_t bits = 0;
    std::memcpy(&bits, &value, sizeof bits);
    put(bits, 8);
    if (complex) put(0, 8);
  }
  return bytes;
}

class Reader : public test::Scratch {
 protected:
  [[nodiscard]] Square square(const std::string& contents) const {
    const SparseMatrix matrix = readMatrix(write("a.mtx", contents));
    Square result{};
    EXPECT_EQ(matrix.size, 3);
    for (const Entry& entry : matrix.entries) result.at(3 * entry.row + entry.column) = entry.value;
    return result;
  }

  [[nodiscard]] std::string refusal(const std::string& contents) const {
    try {
      (void)readMatrix(write("a.mtx", contents));
    } catch (const FileError& error) {
      return error.what();
    }
    return "";
  }

  [[nodiscard]] std::string gzipped(const std::string& contents) const {
    write("plain", contents);
    EXPECT_EQ(run("gzip -f plain").status, 0);
    return read("plain.gz");
  }
};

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
       }) {
    EXPECT_EQ(square(variant), clean) << variant;
  }
}

TEST_F(Reader, ReadsTheOtherFields) {
  using namespace std::complex_literals;
  EXPECT_EQ(square("%%MatrixMarket matrix coordinate pattern symmetric\n3 3 3\n2 1\n2 1\n3 3\n"),
            (Square{0, 1, 0, 1, 0, 0, 0, 0, 1}));
  EXPECT_EQ(square("%%MatrixMarket matrix coordinate integer general\n3 3 1\n1 1 -7\n"), (Square{-7}));
  const std::string hermitian = "%%MatrixMarket matrix coordinate complex hermitian\n3 3 1\n2 1 1 2\n";
  EXPECT_EQ(square(hermitian), (Square{0, 1.0 - 2i, 0, 1.0 + 2i}));
  EXPECT_TRUE(holdsComplexNumbers(write("c.mtx", hermitian)));
  EXPECT_TRUE(holdsComplexNumbers(write("c.bin", petscBinary(4, true))));
  EXPECT_FALSE(holdsComplexNumbers(write("r.bin", petscBinary(4, false))));
}

TEST_F(Reader, FaultsNameTheFileTheLineAndTheCause) {
  const std::string file = banner + body, compressed = gzipped(file);
  const std::vector<std::pair<std::string, std::string>> cases{
      {"", "a.mtx:1: there is no '%%MatrixMarket' banner"},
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
  EXPECT_THROW(readMatrix(path("absent.mtx")), FileError);
}

TEST_F(Reader, MutatedFilesAreReadWithinBoundsOrRefused) {
  const std::array<std::string, 4> seeds{
      banner + body, "\xFF\xFE" + utf16(banner + body, false), petscBinary(4, false),
      "%%MatrixMarket matrix array complex hermitian\n2 2\n1 0\n2 3\n4 0\n"};
  const std::string alphabet = "0123456789 \n-+.,eD%\xFF\x7F";
  std::mt19937 random(7);
  int accepted = 0;
  for (int trial = 0; trial < 3000; ++trial) {
    std::string file = seeds[trial % seeds.size()];
    for (unsigned edits = 1 + random() % 3; edits > 0; --edits) {
      file.replace(random() % file.size(), random() % 3, random() % 3, alphabet[random() % alphabet.size()]);
    }
    try {
      const SparseMatrix matrix = readMatrix(write("a.mtx", file));
      ++accepted;
      for (const Entry& entry : matrix.entries) {
        ASSERT_TRUE(std::min(entry.row, entry.column) >= 0 && std::max(entry.row, entry.column) < matrix.size)
            << file;
      }
    } catch (const FileError& error) {
      ASSERT_PRED_FORMAT2(testing::IsSubstring, "a.mtx", error.what());
    }
  }
  EXPECT_GT(accepted, 100);
}

}  // namespace
}  // namespace zolo::formats
