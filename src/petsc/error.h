// Inside the library, failures travel as exceptions. `guarded` turns them back into PETSc errors, and must
// enclose everything that C code calls.
#pragma once

#include <exception>
#include <stdexcept>
#include <string>
#include <utility>

#include "petsc/compat.h"

namespace zolo {

/// A failure to report to the user, with its cause and cure. Throw it on all ranks together.
class Error : public std::runtime_error {
 public:
  Error(PetscErrorCode code, const std::string& message) : std::runtime_error(message), code_(code) {}
  [[nodiscard]] PetscErrorCode code() const { return code_; }

 private:
  PetscErrorCode code_;
};

/// A failed PETSc call, which has printed its own message.
class PetscFailure : public Error {
 public:
  explicit PetscFailure(PetscErrorCode code) : Error(code, "A PETSc call failed") {}
};

inline void call(PetscErrorCode code) {
  if (code != success) throw PetscFailure(code);
}

[[gnu::format(printf, 1, 2)]] std::string format(const char* pattern, ...);

/// The exception being handled, as an Error.
Error currentError();

/// Passes the exception being handled to PETSc's error handler.
PetscErrorCode reportCurrentError(const char* function, const char* file, int line) noexcept;

template <class Body>
PetscErrorCode guarded(Body&& body, const char* function = __builtin_FUNCTION(),
                       const char* file = __builtin_FILE(), int line = __builtin_LINE()) noexcept {
  try {
    body();
    return success;
  } catch (...) {
    return reportCurrentError(function, file, line);
  }
}

/// Carries an exception past PETSc's frames when we call a method of one of our own objects. PETSc would
/// print it on the ranks that failed, and the others would not learn the cause.
class FailureRelay {
 public:
  template <class Call>
  void send(Call petscCall) {
    expected_ = true;
    const PetscErrorCode code = petscCall();
    expected_ = false;
    if (failure_) std::rethrow_exception(std::exchange(failure_, nullptr));
    call(code);
  }

  template <class Body>
  void receive(Body body) {
    if (!expected_) return body();
    try {
      body();
    } catch (...) {
      failure_ = std::current_exception();
    }
  }

 private:
  bool expected_ = false;
  std::exception_ptr failure_;
};

}  // namespace zolo
