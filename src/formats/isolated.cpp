#include "formats/isolated.h"

#include <fcntl.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <csignal>
#include <fstream>
#include <memory>
#include <system_error>

namespace zolo::formats {
namespace {

void lowerLimit(int resource, double amount) {
  rlimit limit{};
  if (getrlimit(resource, &limit) != 0 || amount >= static_cast<double>(limit.rlim_cur)) return;
  limit.rlim_cur = static_cast<rlim_t>(amount);
  setrlimit(resource, &limit);
}

[[noreturn]] void actAsChild(int pipe, double bytes, double seconds,
                             const std::function<void(std::FILE*)>& produce) {
  for (const int signal : {SIGSEGV, SIGBUS, SIGFPE, SIGABRT, SIGILL, SIGPIPE, SIGXCPU})
    (void)std::signal(signal, SIG_DFL);
  dup2(open("/dev/null", O_WRONLY), STDERR_FILENO);
  if (double pages = 0; std::ifstream("/proc/self/statm") >> pages)
    lowerLimit(RLIMIT_AS, pages * static_cast<double>(sysconf(_SC_PAGESIZE)) + bytes);
  lowerLimit(RLIMIT_CPU, seconds);
  lowerLimit(RLIMIT_CORE, 0);
  try {
    std::FILE* stream = fdopen(pipe, "w");
    produce(stream);
    _exit(std::fclose(stream) == 0 ? 0 : 1);
  } catch (...) {
    _exit(1);
  }
}

bool succeeds(pid_t child) {
  int status = -1;
  while (waitpid(child, &status, 0) < 0 && errno == EINTR) continue;
  return status == 0;
}

}  // namespace

bool runIsolated(double bytes, double seconds, const std::function<void(std::FILE*)>& produce,
                 const std::function<void(std::FILE*)>& consume) {
  std::array<int, 2> ends{};
  if (pipe(ends.data()) != 0) throw std::system_error(errno, std::generic_category(), "pipe");
  const std::unique_ptr<std::FILE, int (*)(std::FILE*)> stream(fdopen(ends[0], "r"), std::fclose);
  const pid_t id = stream ? fork() : -1;
  if (id == 0) {
    close(ends[0]);
    actAsChild(ends[1], bytes, seconds, produce);
  }
  const int cause = errno;
  close(ends[1]);
  if (id < 0) throw std::system_error(cause, std::generic_category(), "fork");
  try {
    consume(stream.get());
  } catch (...) {
    if (kill(id, SIGKILL) == 0) (void)succeeds(id);
    throw;
  }
  return succeeds(id);
}

}  // namespace zolo::formats
