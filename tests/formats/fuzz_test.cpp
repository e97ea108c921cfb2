// Every parser on mutated files. ZOLO_FUZZ_TRIALS sets their number for each sample, and the seed with it.
#include <random>

#include "formats/model.h"
#include "support/files.h"

namespace zolo::test {
namespace {

bool isSound(const formats::SparseMatrix& matrix) {
  bool sound = matrix.size() > 0 && matrix.starts.back() == static_cast<int>(matrix.columns.size()) &&
               matrix.values.size() == matrix.columns.size() * (matrix.complex ? 2 : 1);
  for (int i = 0; i < matrix.size(); ++i) {
    for (int e = matrix.starts[i]; e < matrix.starts[i + 1]; ++e)
      sound = sound && matrix.columns[e] > (e > matrix.starts[i] ? matrix.columns[e - 1] : -1) &&
              matrix.columns[e] < matrix.size();
  }
  return sound && std::all_of(matrix.values.begin(), matrix.values.end(),
                              [](double value) { return std::isfinite(value); });
}

class Fuzz : public Files {
 protected:
  std::string mutated(std::string file) {
    static const std::vector<std::string> pieces{"",           "0",
                                                 "1",          "3",
                                                 "9",          " ",
                                                 "\t",         "\n",
                                                 "-",          "+",
                                                 ".",          ",",
                                                 "e",          "D",
                                                 "%",          "*",
                                                 "(",          ")",
                                                 "P",          "$",
                                                 "#",          "\"",
                                                 ";",          "\xFF",
                                                 "\x7F",       std::string(1, '\0'),
                                                 "2147483647", "99999999999999999999",
                                                 "1e308"};
    for (unsigned edits = 1 + random_() % 3; edits > 0 && !file.empty(); --edits) {
      const std::size_t at = random_() % file.size();
      const std::string piece = random_() % 6 == 0 ? file.substr(random_() % file.size(), random_() % 60)
                                                   : pieces[random_() % pieces.size()];
      file.replace(at,
                   random_() % 20 == 0  ? file.size()
                   : random_() % 2 == 0 ? piece.size()
                                        : random_() % 3,
                   piece);
    }
    return file;
  }

  /// Each file is read as a sound matrix, or refused by name.
  void fuzz(const std::function<std::string()>& make, const std::string& name = "", int cost = 1) {
    for (int trial = 0; trial < trials_ / cost; ++trial) {
      const std::string file = make(), operand = write("a.mtx", file) + name;
      try {
        (void)formats::holdsComplexNumbers(operand);
        ASSERT_TRUE(isSound(formats::readPencil({operand}).matrices[0])) << file;
        ++accepted_;
      } catch (const formats::FileError& error) {
        ASSERT_PRED_FORMAT2(testing::IsSubstring, "a.mtx", error.what());
      }
    }
  }

  const int trials_ =
      std::getenv("ZOLO_FUZZ_TRIALS") != nullptr ? std::stoi(std::getenv("ZOLO_FUZZ_TRIALS")) : 200;
  std::mt19937 random_{static_cast<unsigned>(trials_)};
  int accepted_ = 0;
};

TEST_F(Fuzz, TextFormats) {
  for (const auto& named : textSamples()) {
    accepted_ = 0;
    fuzz([&] { return mutated(named.second.contents); }, named.second.name);
    EXPECT_GT(accepted_, 0) << named.first;
  }
}

TEST_F(Fuzz, BinaryFormats) {
  for (const std::string& file :
       {petscBinary(4, false), petscBinary(8, true), petscBinary({2, 2, -1}, {1, 2, 2, 1}),
        binaryOutput4(4, false), binaryOutput4(8, true), gzipped(banner + body),
        numpyArray("<f8", "2, 2", {1, 2, 2, 1}), "\xFF\xFE" + utf16(banner + body, false)})
    fuzz([&] { return mutated(file); });
  EXPECT_GT(accepted_, 0);
}

TEST_F(Fuzz, DecksAndLabels) {
  const std::string deck =
      "*Node\n1, 0, 0\n2, 1., 0\n5, 0, 1.5, 2\n*Element, type=S3,\n elset=E\n1, 1, 2,\n5\n"
      "** beam\n*ELEMENT, TYPE=B32\n2, 1, 2, 5\n*Nset, nset=N, generate\n1, 5\n*Transform, nset=N, "
      "type=C\n0,0,0,0,0,1\n"
      "*Surface, name=S\nE, SPOS\n*Surface, name=T, type=NODE\n2\n*Tie\nT, S\n*Equation\n2\n1,1,1., 2,1,-1.\n"
      "*Rigid Body, nset=N, ref node=1\n*Step\n*Boundary\nN, 1, 2\n";
  for (int trial = 0; trial < trials_; ++trial) {
    try {
      const formats::Mesh mesh = formats::readDeck(write("job.inp", mutated(deck)));
      for (const int corner : mesh.corners) ASSERT_LT(static_cast<std::size_t>(corner), mesh.points.size());
      ASSERT_EQ(mesh.types.size(), mesh.ends.size());
      accepted_ += formats::readLabels(write("job.dof", mutated("1.1\n1.2\n5.3\n"))).empty() ? 0 : 1;
    } catch (const formats::FileError& error) {
      ASSERT_PRED_FORMAT2(testing::IsSubstring, "job.", error.what());
    }
  }
  EXPECT_GT(accepted_, 0);
}

#if ZOLO_HAVE_ARCHIVE
TEST_F(Fuzz, ArchivesAndTheirArrays) {
  for (const char* format : {"csr", "coo", "dia", "bsr"}) {
    fuzz([&] {
      Members members = scipyMembers(format);
      std::string& array = members[random_() % members.size()].second;
      array = mutated(array);
      return archived(members, "zip");
    });
  }
  for (const std::string& file :
       {archived(scipyMembers("csr"), "zip"), archived({{"X/X.mtx", banner + body}}, "ustar"),
        archived({{"a", body}}, "raw", "xz")})
    fuzz([&] { return mutated(file); }, "", 4);
  EXPECT_GT(accepted_, 0);
}
#endif

#if ZOLO_HAVE_MATIO
TEST_F(Fuzz, MatlabFiles) {
  for (const std::string& file : {matlabFile(5, false), matlabFile(5, true), matlabFile(73, false)})
    fuzz([&] { return mutated(file); }, "", 10);
  EXPECT_GT(accepted_, 0);
}
#endif

}  // namespace
}  // namespace zolo::test
