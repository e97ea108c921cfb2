#include "petsc/error.h"

#include <array>
#include <cstdarg>
#include <cstdio>
#include <new>

namespace zolo {

std::string format(const char* pattern, ...) {
  std::array<char, 1024> text{};
  std::va_list arguments;
  va_start(arguments, pattern);
  (void)std::vsnprintf(text.data(), text.size(), pattern, arguments);
  va_end(arguments);
  return text.data();
}

Error currentError() {
  try {
    throw;
  } catch (const Error& error) {
    return error;
  } catch (const std::bad_alloc&) {
    return {PETSC_ERR_MEM, "Out of memory. Use more ranks, a smaller -eps_ncv, or -eps_zolo_solver mumps"};
  } catch (const std::exception& error) {
    return {PETSC_ERR_LIB, error.what()};
  } catch (...) {
    return {PETSC_ERR_LIB, "Unknown C++ exception"};
  }
}

PetscErrorCode reportCurrentError(const char* function, const char* file, int line) noexcept {
  // With a wider communicator, PETSc's default handler would end every rank but the first.
  try {
    throw;
  } catch (const PetscFailure& failure) {
    return PetscError(PETSC_COMM_SELF, line, function, file, failure.code(), PETSC_ERROR_REPEAT, " ");
  } catch (...) {
    const Error error = currentError();
    return PetscError(PETSC_COMM_SELF, line, function, file, error.code(), PETSC_ERROR_INITIAL, "%s",
                      error.what());
  }
}

}  // namespace zolo
