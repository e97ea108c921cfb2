#include "preconditioner/wavefront.h"

#include "dense/threads.h"

namespace zolo {

void runWavefront(int steps, int chunks, int threads, const std::function<void(int, int)>& advance) {
  const auto border = [&](int thread) { return static_cast<int>(1LL * chunks * thread / threads); };
  // With each step, a thread stays a chunk farther from its neighbours.
  onThreads(threads, [&](int thread) {
    const int begin = border(thread), end = border(thread + 1);
    for (int front = begin; front < end + steps; ++front) {
      for (int step = 0; step < steps; ++step) {
        const int chunk = front - step;
        if (chunk >= (begin > 0 ? begin + step : 0) && chunk < (end < chunks ? end - step : end))
          advance(step, chunk);
      }
    }
  });
  if (threads == 1) return;
  onThreads(threads - 1, [&](int thread) {
    for (int step = 1; step < steps; ++step) {
      for (int chunk = border(thread + 1) - step; chunk < border(thread + 1) + step; ++chunk)
        advance(step, chunk);
    }
  });
}

}  // namespace zolo
