#include "eps/trim.h"

namespace zolo {

std::vector<bool> askedFor(const std::vector<Pair>& pairs, const Slice& asked, const Slice& solved,
                           bool complete) {
  std::vector<bool> wanted(pairs.size(), true);
  for (const int side : {-1, 1}) {
    const Cut& end = side < 0 ? asked.lower : asked.upper;
    int surplus = std::abs((side < 0 ? solved.lower : solved.upper).below - end.below);
    if (surplus == 0) continue;
    std::vector<int> doubtful;  // from the outside in
    for (int k = 0; k < sizeOf(pairs); ++k) {
      const int j = side < 0 ? k : sizeOf(pairs) - 1 - k;
      const double beyond = side * end.offsetOf(pairs[j].value, pairs[j].rounding);
      // All copies on the end stay, however they were counted.
      const bool onTheEnd = std::abs(beyond) <= pairs[j].rounding / 2;
      if (complete && !onTheEnd && std::abs(beyond) <= pairs[j].uncertainty) {
        if (wanted[j]) doubtful.push_back(j);
      } else if (onTheEnd || beyond > 0) {
        --surplus;
        if (!onTheEnd) wanted[j] = false;
      }
    }
    for (int k = 0; k < std::min(surplus, sizeOf(doubtful)); ++k) wanted[doubtful[k]] = false;
  }
  return wanted;
}

}  // namespace zolo
