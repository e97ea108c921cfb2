// What a setup has relied on that SLEPc lets a program change without a new setup.
#pragma once

#include <slepceps.h>

#include <vector>

namespace zolo {

class Snapshot {
 public:
  /// Collective. The request must have been read.
  explicit Snapshot(EPS eps);

  /// On this rank.
  [[nodiscard]] bool operator==(const Snapshot& other) const {
    return numbers_ == other.numbers_ && objects_ == other.objects_;
  }

 private:
  void addMatrix(Mat matrix);

  std::vector<double> numbers_;
  std::vector<const void*> objects_;
};

}  // namespace zolo
