#pragma once

#include <cstdio>
#include <functional>

namespace zolo::formats {

/// Runs `produce` in a child process with bounded memory and time, for a library that trusts its input. What
/// it sends arrives in `consume`. Returns false if the child failed, by an exception or a signal.
bool runIsolated(double bytes, double seconds, const std::function<void(std::FILE*)>& produce,
                 const std::function<void(std::FILE*)>& consume);

}  // namespace zolo::formats
