// From an eigenvector to the motion of each node of the deck, also of those that constraints have eliminated.
#pragma once

#include "cli/rigid_motion.h"

namespace zolo::cli {

class Shapes {
 public:
  Shapes() = default;
  Shapes(const formats::Mesh& mesh, const std::vector<formats::Label>& labels, const RowMeaning& meaning);

  /// x, y and z of each node in turn. A node whose motion the deck does not tell gets NaN.
  [[nodiscard]] std::vector<float> of(const std::vector<double>& vector) const;
  /// Those of them that belong to an element.
  [[nodiscard]] int nodesWithoutValue() const { return nodesWithoutValue_; }

 private:
  /// Weights of some values. The values are the motions of the nodes, followed by the rows of the vector.
  using Sum = std::vector<std::pair<int, double>>;
  class Derivation;

  int motions_ = 0, nodesWithoutValue_ = 0;
  std::vector<std::pair<int, Sum>> steps_;  ///< each gives a motion from values that are known before it
};

}  // namespace zolo::cli
