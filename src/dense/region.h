// All use of OpenMP: parallel regions that leave the program's own team as it was.
#pragma once

#include <functional>

namespace zolo {

/// Calls work(member, members) on each of up to `threads` threads, of which the caller is the first. The work
/// must not throw. While other programs keep the cores so busy that regions lose time, the caller is the only
/// member.
void runRegion(int threads, const std::function<void(int, int)>& work);

/// Ends the threads that our regions started, and leaves the program its own.
void releaseThreads();

}  // namespace zolo
