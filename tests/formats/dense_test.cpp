// Dense tables with labels, and single forms of other programs.
#include "support/files.h"

namespace zolo::test {
namespace {

class Tables : public Files {};

const std::string lettered = "a,4,-1.5,0\nb,-1.5,250,2\nc,0,2,0.125\n";
const std::string numbered = "0,4.0,-1.5,0.0\n1,-1.5,250.0,2.0\n2,0.0,2.0,0.125\n";

TEST_F(Tables, LabelsOfRowsAndColumnsArePassedOver) {
  for (const std::string& file :
       {",a,b,c\n" + lettered, ",0,1,2\n" + numbered, "node,0,1,2\n" + numbered, ",x,y,z\n" + numbered,
        "a,b,c\n" + lettered, "Stiffness\n,a,b,c\n" + lettered, replaced(",a,b,c\n" + lettered, ",", ";"),
        replaced(",0,1,2\n" + numbered, ",", "\t"), replaced(",a,b,c\n" + lettered, ",", "\t"),
        replaced(",x,y,z\n" + numbered, ",", "\t"),
        std::string(",i,j,k\ni,4,-1.5,0\nj,-1.5,250,2\nk,0,2,0.125\n"),
        std::string("\"\",\"V1\",\"V2\",\"V3\"\n\"1\",4,-1.5,0\n\"2\",-1.5,250,2\n\"3\",0,2,0.125\n"),
        std::string("0,1,2\n4,-1.5,0\n-1.5,250,2\n0,2,0.125\n")})
    EXPECT_EQ(square(file), clean) << file;
}

TEST_F(Tables, AFaultIsNamedAtItsOwnLine) {
  const std::string five = "2.5,1,0,0,0\n1,2,0,0,0\n0,0,2,0,0\n0,0,0,2,0\n0,0,0,0,2\n";
  for (const auto& [file, message] : std::vector<std::pair<std::string, std::string>>{
           {",a,b,c\n" + replaced(lettered, "250,2", "250"),
            "a.mtx:3: this line has 2 numbers, but there are 3"},
           {",a,b,c\n" + replaced(lettered, "-1.5,0", "-1.5"), "a.mtx:2: this line has 2 numbers"},
           {",a,b,c\n" + lettered + "Total,2.5,250.5,2.125\n", "a.mtx:5: the row 'Total' is no part"},
           {",a,b,All\na,1,2,3\nb,2,1,3\nAll,3,3,6\n", "a.mtx:4: the row 'All' is no part"},
           {",a,b,c\n" + replaced(lettered, "a,4", "a,n/a"), "a.mtx:2: 'n/a' is not a number"},
           {",b,a,c\n" + lettered, "in another order"},
           {replaced(five, "0,0,2,0,0", "0,0,2,0"), "a.mtx:3: this line has 4 fields"},
           {replaced(five, "2.5", "n/a"), "a.mtx:1: the first number of the matrix is missing"},
           {replaced(five, "2.5", ""), "a.mtx:1: the first number of the matrix is missing"},
           {"0.5 0.25\n0.5 1 0.5\n0.25 0.5 1\n", "a.mtx:1: the first number of the matrix is missing"},
           {replaced(five, "1", "(1)"), "a.mtx:1: '(1)' is not a number"},
           {five + "Total,3,2,2,2\n", "a.mtx:6: this line is one too many"}})
    EXPECT_CONTAINS(refusal(file), message);
}

TEST_F(Tables, FreeFemsFlagOneIsHermitian) {
  const std::string file =
      "#  HashMatrix Matrix (COO) 0x1\n3 3 4 HALF 0 0 0\n0 0 (1,0)\n1 0 (2,3)\n1 1 (1,0)\n2 2 (1,0)\n";
  EXPECT_EQ(square(replaced(file, "HALF", "1"))[1], std::conj(square(replaced(file, "HALF", "1"))[3]));
  EXPECT_EQ(square(replaced(file, "HALF", "2"))[1], std::complex(2.0, 3.0));
}

TEST_F(Tables, Output4MayHaveTheWideHeader) {
  const std::string file = textSamples().at("OUTPUT4").contents;
  EXPECT_EQ(square(replaced(file, "       3       3       6       2KAA     1P,2E16.9",
                            "               3               3       6       2KAA     1P,2E16.9|I16"),
                   ":KAA"),
            clean);
}

TEST(Nonzeros, ComplexOnesCountTwice) {
  constexpr std::size_t half = std::size_t{1} << 30;
  EXPECT_NO_THROW(formats::checkNonzeros("A", half, false));
  EXPECT_NO_THROW(formats::checkNonzeros("A", half - 1, true));
  EXPECT_THROW(formats::checkNonzeros("A", half, true), formats::FileError);
  EXPECT_THROW(formats::checkNonzeros("A", 2 * half, false), formats::FileError);
}

}  // namespace
}  // namespace zolo::test
