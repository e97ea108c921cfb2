// What the solver assumes about the machine.
#pragma once

#include <limits>
#include <utility>

#include "dense/buffer.h"

namespace zolo {

struct MachineModel {
  /// Typical of the kernels on one core with AVX-512. Others are slower, but plans depend mostly on ratios.
  double flopRate = 50e9;
  /// Bytes a second from the memory of a node: assumed, as of eight channels of DDR4.
  double nodeBandwidth = 160e9;
  double latency = 2e-6;  ///< seconds for a short message: assumed, as of InfiniBand
  /// Bytes a second that a rank packs and passes on, and that leave a node: assumed, as of 100 Gbit/s.
  double rankBandwidth = 2e9, networkBandwidth = 12.5e9;
  /// The times of a solve and of a factorization at a complex pole, over those at a real one.
  double complexSolve = 3, complexFactorization = 6;
  /// The same in single precision, over those in double.
  double singleSolve = 0.6, singleFactorization = 0.6;
  /// Times over the fitted ones: of any factorization, of a product in a polynomial, and of LAPACK.
  double factorization = 1, product = 1, lapack = 1;
  double threadGrain = 20000;  ///< entries that are worth a thread: they take ten times as long as waking it
  int mostLanes = 8;           ///< doubles in a vector register, if the processor has as many
  int mostNodeRanks = std::numeric_limits<int>::max();  ///< that may share memory
};

/// While this object lives, the calling thread and those that work for it assume the model.
class MachineScope : Pinned {
 public:
  explicit MachineScope(const MachineModel& model)
      : model_(model), outer_(std::exchange(current_, &model_)) {}
  ~MachineScope() { current_ = outer_; }

  /// Of the innermost scope; the default model outside any.
  static const MachineModel& current() { return *current_; }

 private:
  static constexpr MachineModel default_{};
  static inline thread_local const MachineModel* current_ = &default_;
  MachineModel model_;
  const MachineModel* outer_;
};

inline const MachineModel& machine() { return MachineScope::current(); }

}  // namespace zolo
