#include "plan/route.h"

namespace zolo {

const char* nameOf(OperatorKind kind) {
  switch (kind) {
    case OperatorKind::poles: return "Zolotarev pole pairs";
    case OperatorKind::realPole: return "a real pole inside the slice";
    case OperatorKind::realShift: return "real shift";
    case OperatorKind::product: return "B^-1 A, with no shift";
    case OperatorKind::peak: return peakName;
    case OperatorKind::polynomial: return "a Chebyshev polynomial";
    case OperatorKind::singleFactor: return "a single-precision factor";
    case OperatorKind::keptFactor: return "the single-precision factor of an earlier solve";
    case OperatorKind::petscPc: return "PETSc's preconditioner";
    case OperatorKind::given: return "the program's preconditioner";
    case OperatorKind::dense: return "the dense matrices";
    case OperatorKind::none: break;
  }
  return "none";
}

const char* nameOf(ExtractionKind kind) {
  return std::array{"none", "krylov", "filter", "power", "lobpcg", "lapack"}[static_cast<int>(kind)];
}

const char* nameOf(CertificateKind kind) {
  return std::array{"none", "inertia", "conjugate gradients", "the hybrid filter"}[static_cast<int>(kind)];
}

Stage shiftStageAt(double shift, CertificateKind certificate) {
  return {std::isinf(shift) ? OperatorKind::product : OperatorKind::realShift, ExtractionKind::krylov,
          certificate, Interval{shift, shift}};
}

bool needsOrdering(const Stage& stage) {
  return stage.certificate == CertificateKind::inertia || stage.op == OperatorKind::singleFactor;
}

void record(Route& route, const Stage& stage) {
  if (route.empty() || !(route.back() == stage)) return route.push_back(stage);
  const Interval before = std::exchange(route.back(), stage).stretch;
  route.back().stretch = {std::min(before.a, stage.stretch.a), std::max(before.b, stage.stretch.b)};
}

std::string describe(const Stage& stage) {
  const auto [a, b] = stage.stretch;
  if (std::isinf(a) && std::isinf(b)) return nameOf(stage.op);
  if (a == b) return format("%s at %.9g", nameOf(stage.op), a);
  return format("%s, %s %.9g to %.9g", nameOf(stage.op),
                stage.op == OperatorKind::realShift ? "at several points from" : "for", a, b);
}

}  // namespace zolo
