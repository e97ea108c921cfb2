// Finds where a rising count takes given values, with few counts. It grows about like a power of the distance
// from a point, which is where the counting starts.
#pragma once

#include <functional>
#include <limits>
#include <vector>

namespace zolo {

struct Tally {
  double distance;
  int count;
};

class CountCurve {
 public:
  /// `guess` is a point that may lie on the curve. `scale` is a distance over which much of the spectrum
  /// lies.
  CountCurve(std::function<int(double)> countWithin, Tally guess, double scale)
      : countWithin_(std::move(countWithin)), guess_(guess), scale_(scale) {}

  /// Counts until one lies from `least` to `most`, or until a cluster seems to span that range. The curve
  /// must reach `least`.
  void approach(int least, int most);

  /// Ascending, from no distance to an infinite one.
  [[nodiscard]] const std::vector<Tally>& tallies() const { return tallies_; }
  /// The farthest with at most this count.
  [[nodiscard]] Tally lastUpTo(int count) const;
  /// The nearest with at least this count.
  [[nodiscard]] Tally firstFrom(int count) const;

 private:
  [[nodiscard]] double extrapolate(double goal) const;

  std::function<int(double)> countWithin_;
  Tally guess_;
  double scale_;
  std::vector<Tally> tallies_{{0, 0},
                              {std::numeric_limits<double>::infinity(), std::numeric_limits<int>::max()}};
};

}  // namespace zolo
