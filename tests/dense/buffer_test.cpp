#include "dense/buffer.h"

#include <gtest/gtest.h>

#include <algorithm>

namespace zolo::test {
namespace {

void touchAndFree(std::size_t capacity, std::size_t touched, char mark) {
  const Buffer<char> array(capacity * hugePage);
  std::fill_n(array.data(), touched * hugePage, mark);
}

/// A fresh page holds zeros.
int pagesMarked(const Buffer<char>& array, char mark) {
  int pages = 0;
  for (std::size_t end = hugePage; end <= array.size(); end += hugePage)
    pages += array.data()[end - 1] == mark ? 1 : 0;
  return pages;
}

TEST(Arena, TouchedPagesServeArraysOfOtherSizes) {
  const Arena arena;
  touchAndFree(9, 5, 'a');
  const Buffer<char> smaller(2 * hugePage), larger(20 * hugePage);
  EXPECT_EQ(pagesMarked(smaller, 'a'), 2);
  EXPECT_EQ(pagesMarked(larger, 'a'), 3);
  EXPECT_EQ(larger.data()[3 * hugePage - 1], 'a');
  EXPECT_FALSE(Arena::flush());
}

TEST(Arena, NothingIsHeldAfterItsEnd) {
  {
    const Arena arena;
    touchAndFree(3, 3, 'a');
  }
  touchAndFree(3, 3, 'b');
  EXPECT_FALSE(Arena::flush());
}

}  // namespace
}  // namespace zolo::test
