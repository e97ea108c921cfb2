#include "petsc/events.h"

#include <array>
#include <utility>

#include "petsc/error.h"

namespace zolo {
namespace {

constexpr std::array names{"ZoloCheck", "ZoloOrder",    "ZoloCount",  "ZoloGaps", "ZoloFactor",
                           "ZoloSolve", "ZoloMultiply", "ZoloOrthog", "ZoloRitz", "ZoloExtract"};
std::array<PetscLogEvent, names.size()> events{};
thread_local Onlooker* onlooker = nullptr;

}  // namespace

void registerPhases() {
  PetscClassId classId = 0;
  call(PetscClassIdRegister("Zolo", &classId));
  for (std::size_t i = 0; i < names.size(); ++i) call(PetscLogEventRegister(names[i], classId, &events[i]));
}

void inform(const std::string& message) { call(PetscInfo(nullptr, "zolo: %s\n", message.c_str())); }

Onlooker::Onlooker(Show show)
    : show_(std::move(show)), outer_(std::exchange(onlooker, show_ ? this : nullptr)) {}

Onlooker::~Onlooker() { onlooker = outer_; }

void Onlooker::noteConverged(int count) {
  if (onlooker != nullptr) onlooker->converged_ = count;
}

void Onlooker::noteForecast(double seconds) {
  if (onlooker != nullptr) onlooker->due_ = MPI_Wtime() + seconds;
}

Timed::Timed(Phase phase) : event_(events[static_cast<std::size_t>(phase)]) {
  if (onlooker != nullptr) {
    onlooker->show_(names[static_cast<std::size_t>(phase)], onlooker->converged_,
                    std::max(onlooker->due_ - MPI_Wtime(), 0.0));
  }
  (void)PetscLogEventBegin(event_, nullptr, nullptr, nullptr, nullptr);
}

Timed::~Timed() { (void)PetscLogEventEnd(event_, nullptr, nullptr, nullptr, nullptr); }

}  // namespace zolo
