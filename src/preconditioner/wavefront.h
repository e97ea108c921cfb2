// Takes several steps of a recurrence in one trip through memory. The rows are cut into chunks so wide that a
// step on one needs only the step before on it and on its two neighbours. Each step then follows a chunk
// behind the one before, and finds its data in cache.
#pragma once

#include <functional>

namespace zolo {

/// Calls advance(step, chunk) for all steps and chunks, in an order in which a step may overwrite the result
/// of the last but one. Each thread needs twice as many chunks as there are steps.
void runWavefront(int steps, int chunks, int threads, const std::function<void(int, int)>& advance);

}  // namespace zolo
