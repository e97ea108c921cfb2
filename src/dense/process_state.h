#pragma once

#include <array>
#include <csignal>
#include <cstdlib>

#include "dense/buffer.h"

namespace zolo {

/// SuperLU_DIST draws from rand(), and the METIS of a back end seeds it and installs signal handlers. While
/// this object lives they get a generator of their own, and afterwards the program has its handlers back.
class ProcessStateGuard : Pinned {
 public:
  ProcessStateGuard() : generator_(initstate(1, reinterpret_cast<char*>(state_.data()), sizeof state_)) {
    for (Handler& handler : handlers_) sigaction(handler.signal, nullptr, &handler.action);
  }
  ~ProcessStateGuard() {
    for (const Handler& handler : handlers_) sigaction(handler.signal, &handler.action, nullptr);
    setstate(generator_);
  }

 private:
  struct Handler {
    int signal;
    struct sigaction action;
  };

  std::array<int, 32> state_{};  ///< the size of the C library's own
  char* generator_;
  std::array<Handler, 2> handlers_{{{SIGABRT, {}}, {SIGTERM, {}}}};
};

}  // namespace zolo
