// Which pairs stay once an end of [1,2] has been moved past one more eigenvalue.
#include "certificate/enclosure.h"

#include <gtest/gtest.h>

namespace zolo {
namespace {

using Flags = std::vector<bool>;

const Slice asked{{1, -1, 10}, {2, 1, 12}}, raised{asked.lower, {2.1, 1, 13}},
    lowered{{0.9, -1, 9}, asked.upper};

Pair near(double value, double uncertainty) { return {value, 0, 0, 1e-14, uncertainty}; }

TEST(Trim, AccurateValuesDecide) {
  EXPECT_EQ(askedFor({near(1, 0), near(2, 0), near(2.001, 1e-9)}, asked, raised, true),
            Flags({true, true, false}));
  EXPECT_EQ(askedFor({near(0.999, 1e-9), near(1, 0), near(2, 0)}, asked, lowered, true),
            Flags({false, true, true}));
  EXPECT_EQ(askedFor({near(1, 0), near(2, 0), near(2, 0)}, asked, raised, true), Flags(3, true));
}

TEST(Trim, TheCountDecidesForVagueValues) {
  EXPECT_EQ(askedFor({near(1, 0), near(1.999, 0.01), near(2, 0)}, asked, raised, true),
            Flags({true, false, true}));
  EXPECT_EQ(askedFor({near(1, 0), near(2.001, 0.01), near(2.002, 0.01)}, asked, raised, true),
            Flags({true, true, false}));
}

TEST(Trim, AnIncompleteListGoesByValues) {
  EXPECT_EQ(askedFor({near(1.999, 0.01), near(2.001, 0.01)}, asked, raised, false), Flags({true, false}));
}

}  // namespace
}  // namespace zolo
