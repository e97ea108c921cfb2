// The faces of elements, and the motion of a point on one.
#include <algorithm>

#include "formats/deck.h"

namespace zolo::formats {
namespace {

/// Nodes of an element, from 0 and as letters: a is the first.
struct FacesOfShape {
  Cell linear, quadratic;
  std::array<std::string_view, 6> faces;  ///< s1 to s6: the corners, and then the middles of the sides
};

constexpr std::array facesOfShapes{
    FacesOfShape{tetrahedron, quadraticTetrahedron, {"abcefg", "adbhie", "bdcijf", "cdajhg"}},
    FacesOfShape{wedge, quadraticWedge, {"abcghi", "defjkl", "abedgnjm", "bcfehokn", "cadfimlo"}},
    FacesOfShape{
        brick, quadraticBrick, {"abcdijkl", "ehgfponm", "aefbqmri", "bfgcrnsj", "cghdsotk", "dheatpql"}}};

/// The shape functions at (s, t): a triangle has s, t >= 0, and a quadrangle -1 <= s, t <= 1.
std::vector<double> shapeAt(std::size_t nodes, double s, double t) {
  const double r = 1 - s - t;
  if (nodes == 3) return {r, s, t};
  if (nodes == 6) return {r * (2 * r - 1), s * (2 * s - 1), t * (2 * t - 1), 4 * r * s, 4 * s * t, 4 * t * r};
  std::vector<double> weights{(1 - s) * (1 - t) / 4, (1 + s) * (1 - t) / 4, (1 + s) * (1 + t) / 4,
                              (1 - s) * (1 + t) / 4};
  if (nodes == 4) return weights;
  weights.insert(weights.end(), {(1 - s * s) * (1 - t) / 2, (1 + s) * (1 - t * t) / 2,
                                 (1 - s * s) * (1 + t) / 2, (1 - s) * (1 - t * t) / 2});
  for (int k = 0; k < 4; ++k) weights[k] -= (weights[4 + k] + weights[4 + (k + 3) % 4]) / 2;
  return weights;
}

struct Foot {
  double distance = HUGE_VAL;
  const Face* face = nullptr;
  std::vector<double> weights = {};
};

/// The point of the face that is nearest to x, by the method of Gauss and Newton.
Foot footOn(const std::vector<Point>& points, const Face& face, const Point& x) {
  const auto pointAt = [&](double s, double t) {
    const std::vector<double> weights = shapeAt(face.size(), s, t);
    Point sum;
    for (std::size_t k = 0; k < face.size(); ++k) sum = sum + points[face[k]] * weights[k];
    return sum;
  };
  const bool threeSided = face.size() % 3 == 0;
  double s = threeSided ? 1.0 / 3 : 0, t = s;
  constexpr int steps = 6;  // one is exact on a flat face with straight sides
  for (int step = 0; step < steps; ++step) {
    // The map is quadratic in each coordinate, so central differences are exact.
    const Point miss = x - pointAt(s, t), u = pointAt(s + 0.5, t) - pointAt(s - 0.5, t),
                v = pointAt(s, t + 0.5) - pointAt(s, t - 0.5), normal = cross(u, v);
    if (!(dot(normal, normal) > 0)) break;
    s = std::clamp(s + dot(cross(miss, v), normal) / dot(normal, normal), threeSided ? 0.0 : -1.0, 1.0);
    t = std::clamp(t + dot(cross(u, miss), normal) / dot(normal, normal), threeSided ? 0.0 : -1.0, 1.0);
    if (threeSided && s + t > 1) std::tie(s, t) = std::pair(s / (s + t), t / (s + t));
  }
  return {length(x - pointAt(s, t)), &face, shapeAt(face.size(), s, t)};
}

}  // namespace

Face faceOf(const Mesh& mesh, int cell, const std::string& name) {
  Face places = mesh.placesOf(cell);
  const int type = mesh.types[cell];
  for (const auto& [linear, quadratic, faces] : facesOfShapes) {
    if ((type != linear && type != quadratic) || name.size() != 2 || name[1] < '1' || name[1] > '6') continue;
    const std::string_view letters = faces[name[1] - '1'];
    Face face;
    for (const char letter : letters.substr(0, letters.size() / (type == linear ? 2 : 1)))
      face.push_back(places[letter - 'a']);
    return face;
  }
  // Either side of a shell stands for the shell.
  const bool shell =
      type == triangle || type == quadrangle || type == quadraticTriangle || type == quadraticQuadrangle;
  return shell ? places : Face();
}

std::vector<Equation> tieTo(const std::vector<Point>& points, const std::vector<int>& places,
                            std::vector<Face> faces) {
  // Along a direction that is oblique to the usual planes, only the faces nearby need be tried.
  const Point oblique(0.48, 0.6, 0.64);
  const auto heightOf = [&](const Face& face) { return dot(oblique, points[face[0]]); };
  std::sort(faces.begin(), faces.end(),
            [&](const Face& x, const Face& y) { return heightOf(x) < heightOf(y); });
  double reach = 0;
  for (const Face& face : faces) {
    for (const int place : face) reach = std::max(reach, length(points[place] - points[face[0]]));
  }
  std::vector<Equation> equations;
  for (const int place : places) {
    const Point& x = points[place];
    auto face = std::partition_point(faces.begin(), faces.end(), [&](const Face& some) {
      return heightOf(some) < dot(oblique, x) - 2 * reach;
    });
    Foot best;
    for (; face != faces.end() && heightOf(*face) <= dot(oblique, x) + 2 * reach; ++face) {
      if (length(x - points[face->front()]) > reach + std::min(best.distance, reach)) continue;
      if (Foot foot = footOn(points, *face, x); foot.distance < best.distance) best = std::move(foot);
    }
    for (std::size_t d = 0; d < globalAxes.size() && best.face != nullptr; ++d) {
      Equation& equation = equations.emplace_back(Equation{{place, globalAxes[d]}});
      for (std::size_t k = 0; k < best.weights.size(); ++k)
        equation.push_back({(*best.face)[k], globalAxes[d] * -best.weights[k]});
    }
  }
  return equations;
}

}  // namespace zolo::formats
