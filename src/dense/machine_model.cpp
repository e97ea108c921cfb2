#include "dense/machine_model.h"

#include <utility>

namespace zolo {
namespace {

constexpr MachineModel defaultModel;
thread_local const MachineModel* current = &defaultModel;

}  // namespace

const MachineModel& machine() { return *current; }

MachineScope::MachineScope(const MachineModel& model)
    : model_(model), outer_(std::exchange(current, &model_)) {}

MachineScope::~MachineScope() { current = outer_; }

}  // namespace zolo
