#include "petsc/crews.h"

#include "petsc/events.h"

namespace zolo {
namespace {

struct NeedsCaller : std::exception {};

}  // namespace

void requireCaller() {
  if (isInCrew()) throw NeedsCaller();
}

std::vector<int> runCrews(int count, const std::function<void(int)>& work) {
  std::vector<DeferredLog> logs(count);
  std::vector<char> stopped(count, 0);
  onCrews(evenCrews(count), [&](int k) {
    const DeferredLog::Scope scope(k == 0 ? nullptr : &logs[k]);
    try {
      work(k);
    } catch (const NeedsCaller&) {
      stopped[k] = 1;
    }
  });
  std::vector<int> left;
  for (int k = 0; k < count; ++k) {
    logs[k].flush();
    if (stopped[k] != 0) left.push_back(k);
  }
  return left;
}

}  // namespace zolo
