// Archives, compression, SciPy's and MATLAB's files.
#include "support/files.h"

namespace zolo::test {
namespace {

using Containers = Files;

TEST_F(Containers, AWrongGzipChecksumIsNoticed) {
  for (const auto& [format, sample] : textSamples()) {
    std::string file = gzipped(sample.contents);
    file[file.size() - 6] ^= 1;
    EXPECT_CONTAINS(refusal(file, sample.name), "damaged") << format;
  }
}

TEST_F(Containers, AColonMayBelongToTheFileName) {
  EXPECT_EQ(
      formats::readPencil({write("run:1", textSamples().at("DMIG free").contents) + ":K"}).matrices[0].size(),
      3);
  EXPECT_EQ(formats::readPencil({write("run:1:K", "1 1 2.0\n")}).matrices[0].size(), 1);
}

#if ZOLO_HAVE_ARCHIVE
TEST_F(Containers, CompressedStreams) {
  for (const char* filter : {"bzip2", "xz", "zstd"}) {
    const std::string file = archived({{"a", banner + body}}, "raw", filter);
    EXPECT_EQ(square(file), clean) << filter;
    EXPECT_CONTAINS(refusal(file.substr(0, file.size() - 5)), "truncated or damaged") << filter;
  }
  const std::string blanks = archived({{"a", std::string(1 << 20, ' ').replace(0, 1, "\n")}}, "raw", "bzip2");
  std::string bomb;
  for (int k = 0; k < 200; ++k) bomb += blanks;
  EXPECT_CONTAINS(refusal(bomb), "expands more than 1100 times");
}

TEST_F(Containers, AnArchiveGivesItsMainMatrixOrANamedOne) {
  const std::string other = banner + "3 3 1\n1 1 9\n", deck = textSamples().at("DMIG free").contents;
  const Members collection{
      {"X/X.txt", "About X"}, {"X/X_M.mtx", other}, {"X/X.mtx", banner + body}, {"X/deck.pch", deck}};
  for (const std::string& file : {gzipped(archived(collection, "ustar")),
                                  archived(collection, "gnutar", "xz"), archived(collection, "zip")}) {
    EXPECT_EQ(square(file), clean);
    EXPECT_EQ(square(file, ":deck:K"), clean);
    for (const char* name : {":M", ":X_M", ":X_M.mtx", ":X/X_M.mtx"})
      EXPECT_EQ(square(file, name), Square{9});
    EXPECT_CONTAINS(refusal(file, ":N"),
                    "there is no square matrix 'N'; the file holds 'X/X.txt', 'X/X_M.mtx'");
  }
  EXPECT_EQ(square(archived({{"only.pch", textSamples().at("DMIG large").contents}}, "zip")), clean);
  EXPECT_CONTAINS(refusal(archived({{"K.mtx", other}, {"M.mtx", other}}, "ustar")),
                  "the file holds 'K.mtx', 'M.mtx'");
}

TEST_F(Containers, ScipysFormats) {
  for (const char* format : {"csr", "csc", "coo", "dia", "bsr"}) {
    Members members = scipyMembers(format);
    EXPECT_EQ(square(archived(members, "zip")), clean) << format;
    std::reverse(members.begin(), members.end());
    EXPECT_EQ(square(archived(members, "zip")), clean) << format;
    members.pop_back();
    EXPECT_CONTAINS(refusal(archived(members, "zip")), "do not fit together") << format;
  }
  EXPECT_CONTAINS(refusal(numpyArray("|O", "3, 3", {})), "NumPy's type '|O' is not read");
}
#endif

#if ZOLO_HAVE_MATIO
TEST_F(Containers, MatlabsVersions) {
  Square turned = clean;
  for (std::complex<double>& entry : turned) entry *= std::complex(1.0, 1.0);
  for (const auto& [version, compressed] : {std::pair(5, false), {5, true}, {73, false}, {73, true}}) {
    const std::string file = matlabFile(version, compressed);
    for (const char* name : {"", ":K", ":D", ":Problem.A", ":A"})
      EXPECT_EQ(square(file, name), clean) << version << name;
    EXPECT_EQ(square(gzipped(file), ":Z"), turned);
    EXPECT_TRUE(formats::holdsComplexNumbers(write("z", file) + ":Z"));
    EXPECT_FALSE(formats::holdsComplexNumbers(path("z") + ":K"));
    EXPECT_CONTAINS(refusal(file, ":M"), "'Problem.A'");
    EXPECT_NE(refusal(file.substr(0, file.size() - 20), ":D"), "");
  }
}
#endif

}  // namespace
}  // namespace zolo::test
