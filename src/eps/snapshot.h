// The inputs of a setup that a program can change without SLEPc noticing. If they change, zolo sets up again.
#pragma once

#include <slepceps.h>

#include <vector>

namespace zolo {

class Snapshot {
 public:
  /// Collective. The request must have been read.
  explicit Snapshot(EPS eps);

  /// Compares only this rank's data.
  [[nodiscard]] bool operator==(const Snapshot& other) const {
    return numbers_ == other.numbers_ && objects_ == other.objects_;
  }

 private:
  void addMatrix(Mat matrix);

  std::vector<double> numbers_;
  std::vector<const void*> objects_;
};

}  // namespace zolo
