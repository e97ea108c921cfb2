#include "petsc/events.h"

#include <array>

#include "petsc/error.h"

namespace zolo {
namespace {

constexpr std::array names{"ZoloCheck", "ZoloOrder",    "ZoloCount",  "ZoloGaps", "ZoloFactor",
                           "ZoloSolve", "ZoloMultiply", "ZoloOrthog", "ZoloRitz", "ZoloExtract"};
std::array<PetscLogEvent, names.size()> events{};

}  // namespace

void registerPhases() {
  PetscClassId classId = 0;
  call(PetscClassIdRegister("Zolo", &classId));
  for (std::size_t i = 0; i < names.size(); ++i) call(PetscLogEventRegister(names[i], classId, &events[i]));
}

void inform(const std::string& message) { call(PetscInfo(nullptr, "zolo: %s\n", message.c_str())); }

Timed::Timed(Phase phase) : event_(events[static_cast<std::size_t>(phase)]) {
  (void)PetscLogEventBegin(event_, nullptr, nullptr, nullptr, nullptr);
}

Timed::~Timed() { (void)PetscLogEventEnd(event_, nullptr, nullptr, nullptr, nullptr); }

}  // namespace zolo
