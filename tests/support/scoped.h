#pragma once

#include <utility>

#include "dense/buffer.h"

namespace zolo {

/// Gives one of the library's thresholds another value while it lives.
template <class T>
class Scoped : Pinned {
 public:
  Scoped(T& variable, T value) : variable_(variable), saved_(std::exchange(variable, value)) {}
  ~Scoped() { variable_ = saved_; }

 private:
  T& variable_;
  T saved_;
};

}  // namespace zolo
