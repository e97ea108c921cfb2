// The eigenvalues of a small pencil, exactly as its entries stand. Each is enclosed by two counts in extended
// precision; inverse iteration only proposes where to count. They are computed when first asked for.
#pragma once

#include "oracle/wide_pencil.h"

namespace zolo::test {

struct ExactPair {
  double value = 0;     ///< to 13 digits
  double rounding = 0;  ///< what one rounding of each entry can move it by
  Column vector;        ///< with |x^H B x| = 1
};

class ExactSpectrum {
 public:
  explicit ExactSpectrum(const Problem& problem);

  /// Whether the pencil is as definite as the problem says, also after a nudge. All else relies on that.
  [[nodiscard]] bool isDefinite() const { return isDefinite_; }
  /// The number of finite eigenvalues.
  [[nodiscard]] int size() const { return size_; }
  /// The number of finite eigenvalues below x, which may be infinite.
  [[nodiscard]] int below(double x, Nudge nudge = Nudge::none) const;
  /// Whether no nudge changes that number.
  [[nodiscard]] bool isFirmAt(double x) const { return below(x, Nudge::up) == below(x, Nudge::down); }
  /// In ascending order, from 0.
  const ExactPair& operator[](int index);

 private:
  [[nodiscard]] int countFrom(const WideFactor& factor, double x) const;
  [[nodiscard]] std::pair<double, double> enclosureOf(int index) const;
  double locate(int index);

  WidePencil pencil_;
  bool definiteA_, isDefinite_ = false;
  int negativesAtOrigin_ = 0, belowOrigin_ = 0, size_ = 0;
  std::map<double, int> counts_;
  std::map<int, ExactPair> pairs_;
};

}  // namespace zolo::test
