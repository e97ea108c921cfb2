// Points and directions in space.
#pragma once

#include <array>
#include <cmath>

namespace zolo::formats {

struct Point : std::array<double, 3> {
  Point(double x = 0, double y = 0, double z = 0) : array{x, y, z} {}

  Point operator+(const Point& other) const { return {at(0) + other[0], at(1) + other[1], at(2) + other[2]}; }
  Point operator*(double factor) const { return {factor * at(0), factor * at(1), factor * at(2)}; }
  Point operator-(const Point& other) const { return *this + other * -1; }
};

/// Three orthonormal directions.
using Axes = std::array<Point, 3>;

inline const Axes globalAxes{Point(1, 0, 0), Point(0, 1, 0), Point(0, 0, 1)};

inline double dot(const Point& x, const Point& y) { return x[0] * y[0] + x[1] * y[1] + x[2] * y[2]; }
inline double length(const Point& x) { return std::sqrt(dot(x, x)); }
inline Point cross(const Point& x, const Point& y) {
  return {x[1] * y[2] - x[2] * y[1], x[2] * y[0] - x[0] * y[2], x[0] * y[1] - x[1] * y[0]};
}

/// What is left of x across these orthonormal directions.
template <class Directions>
Point across(const Directions& directions, Point x) {
  for (const Point& direction : directions) x = x - direction * dot(direction, x);
  return x;
}

}  // namespace zolo::formats
