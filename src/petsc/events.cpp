#include "petsc/events.h"

#include <array>
#include <utility>

#include "petsc/error.h"

namespace zolo {
namespace {

constexpr std::array names{"ZoloCheck",  "ZoloOrder",   "ZoloCount",    "ZoloGaps",
                           "ZoloFactor", "ZoloSolve",   "ZoloMultiply", "ZoloOrthog",
                           "ZoloRitz",   "ZoloExtract", "ZoloCertify",  "ZoloGate"};
std::array<PetscLogEvent, names.size()> events{};
thread_local ProgressScope* progress = nullptr;

}  // namespace

void registerPhases() {
  PetscClassId classId = 0;
  call(PetscClassIdRegister("Zolo", &classId));
  for (std::size_t i = 0; i < names.size(); ++i) call(PetscLogEventRegister(names[i], classId, &events[i]));
}

void inform(const std::string& message) {
  if (!isInCrew()) call(PetscInfo(nullptr, "zolo: %s\n", message.c_str()));
}

void logFlops(double flops) {
  if (!isInCrew()) (void)PetscLogFlops(isComplex<Scalar> ? flops / 4 : flops);
}

ProgressScope::ProgressScope(Show show)
    : show_(std::move(show)), outer_(std::exchange(progress, show_ ? this : nullptr)) {}

ProgressScope::~ProgressScope() { progress = outer_; }

void ProgressScope::noteConverged(int count) {
  if (progress != nullptr) progress->converged_ = count;
}

void ProgressScope::noteForecast(double seconds) {
  if (progress != nullptr) progress->due_ = MPI_Wtime() + seconds;
}

Timed::Timed(Phase phase) : event_(events[static_cast<std::size_t>(phase)]) {
  if (isInCrew()) return;
  if (progress != nullptr) {
    progress->show_(names[static_cast<std::size_t>(phase)], progress->converged_,
                    std::max(progress->due_ - MPI_Wtime(), 0.0));
  }
  (void)PetscLogEventBegin(event_, nullptr, nullptr, nullptr, nullptr);
}

Timed::~Timed() {
  if (isInCrew()) return;
  (void)PetscLogEventEnd(event_, nullptr, nullptr, nullptr, nullptr);
}

}  // namespace zolo
