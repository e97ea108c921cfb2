// Several workers can compute one factor together, and each end up with all of it.
#pragma once

#include "dense/buffer.h"
#include "supernodal/analysis.h"

namespace zolo::supernodal {

/// Consecutive supernodes that one worker computes, and then sends to the others.
struct Job {
  int begin, end, worker;
};

/// First whole subtrees, which need nothing from each other; then the supernodes above them, one at a time in
/// turn.
std::vector<Job> divideWork(const Analysis& analysis, int workers);

/// Between the workers. Arrays from one worker arrive in the order in which it sent them.
class Communicator : Pinned {
 public:
  virtual ~Communicator() = default;

  [[nodiscard]] virtual int size() const = 0;
  [[nodiscard]] virtual int rank() const = 0;
  /// Starts to send to all others; the array must not change again.
  virtual void send(const char* data, std::size_t count) = 0;
  virtual void receive(char* data, std::size_t count, int worker) = 0;
  /// Waits until the others have all that was sent.
  virtual void finish() = 0;
};

}  // namespace zolo::supernodal
