// The first few eigenvalues in some order, and where on the real line they can lie.
#pragma once

#include <optional>
#include <variant>
#include <vector>

#include "spectrum/slicing.h"

namespace zolo {

/// How the eigenvalues mu of the pencil that is solved give the user's: lambda = mu, or pole + 1 / mu.
struct SpectralMap {
  std::optional<double> pole;
  double horizon = 0;  ///< with a pole: a smaller |mu| stands for an infinite lambda

  [[nodiscard]] double toUser(double mu) const { return pole ? *pole + 1 / mu : mu; }
  [[nodiscard]] double fromUser(double lambda) const { return pole ? 1 / (lambda - *pole) : lambda; }
  /// Where the eigenvalues of the user's region lie.
  [[nodiscard]] std::vector<Interval> images(const Region& region) const;
  /// The mu for lambda from `from` to `to`, in that direction: two pieces if lambda crosses the pole.
  [[nodiscard]] std::vector<Interval> path(double from, double to) const;
};

class Selection {
 public:
  enum class Order { smallest, largest, nearest, largestMagnitude };

  /// A part of the line along which the key rises.
  struct Branch {
    double from, to;

    [[nodiscard]] double direction() const { return to > from ? 1 : -1; }
    [[nodiscard]] double clamped(double x) const {
      return std::clamp(x, std::min(from, to), std::max(from, to));
    }
    [[nodiscard]] bool contains(double x) const { return clamped(x) == x; }
  };

  Selection(Order which, int wanted, double centre = 0, Region domain = {{-infinity, infinity}},
            SpectralMap spectralMap = {});

  /// Eigenvalues are wanted by ascending key. It is infinite for one that counts as infinite, or lies outside
  /// the region.
  [[nodiscard]] double key(double value) const;
  /// For Order::nearest, the key is the distance to the target plus this offset, so that a far target does
  /// not round away the eigenvalues' digits.
  [[nodiscard]] double leastKey() const { return order == Order::nearest ? -std::abs(target) : -infinity; }
  /// The magnitude of the key's derivative with respect to the value.
  [[nodiscard]] double slope(double value) const { return map.pole ? 1 / squared(value) : 1; }
  [[nodiscard]] const std::vector<Branch>& branches() const { return branches_; }
  /// The branch that starts with the least key. There must be one.
  [[nodiscard]] const Branch& firstBranch() const {
    return *std::min_element(branches_.begin(), branches_.end(),
                             [&](const Branch& x, const Branch& y) { return key(x.from) < key(y.from); });
  }
  /// The branch that contains the value; null outside the region or beyond the horizon.
  [[nodiscard]] const Branch* branchOf(double value) const;
  /// The farthest point of the branch at which the key is at most `level`.
  [[nodiscard]] double reach(const Branch& branch, double level) const;
  /// The points at which the key equals `level`, strictly inside their branches.
  [[nodiscard]] std::vector<double> boundary(double level) const;
  /// The intervals in which the key is at most `level`; disjoint and ascending.
  [[nodiscard]] std::vector<Interval> within(double level) const;

  /// Whether a pair with these measures shows its eigenvalue to lie outside what was asked.
  [[nodiscard]] bool excludes(double value, double rounding, double uncertainty) const;

  const Order order;
  int count;
  const double target;
  const Region region;  ///< of the user's eigenvalues; others are not wanted
  const SpectralMap map;
  Region asked = region;  ///< without the margins that `region` may have for the search

 private:
  [[nodiscard]] double keyInRegion(double value) const;
  [[nodiscard]] double whereKeyIsZero(double side) const { return target - side * leastKey(); }

  std::vector<Branch> branches_;
};

using Request = std::variant<Region, Selection>;

}  // namespace zolo
