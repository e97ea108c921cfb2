// Eigenvectors come back on all ranks, so these calls see one subcommunicator: the whole one.
#include "eps/krylov_schur.h"

#include <slepc/private/epsimpl.h>

#include "eps/context.h"

namespace zolo {
namespace {

using State = TypeState<EpsContext, EPS>;

KrylovSchurSettings& settingsOf(EPS eps) { return State::of(eps).krylovSchur(); }

template <auto Field, class T>
PetscErrorCode set(EPS eps, T value) {
  settingsOf(eps).*Field = value;
  return success;
}

template <auto Field, class T>
PetscErrorCode get(EPS eps, T* value) {
  give(value, settingsOf(eps).*Field);
  return success;
}

PetscErrorCode getPartitions(EPS eps, PetscInt* partitions) {
  give(partitions, std::max<PetscInt>(settingsOf(eps).partitions, 1));
  return success;
}

PetscErrorCode setDimensions(EPS eps, PetscInt nev, PetscInt ncv, PetscInt mpd) {
  KrylovSchurSettings& settings = settingsOf(eps);
  std::tie(settings.nev, settings.ncv, settings.mpd) = std::tuple(nev, ncv, mpd);
  return success;
}

PetscErrorCode getDimensions(EPS eps, PetscInt* nev, PetscInt* ncv, PetscInt* mpd) {
  give(nev, settingsOf(eps).nev);
  give(ncv, settingsOf(eps).ncv);
  give(mpd, settingsOf(eps).mpd);
  return success;
}

/// Does nothing if the partitions were set under another EPS type, since the number of ends is then unknown.
PetscErrorCode setSubintervals(EPS eps, const PetscReal* ends) {
  return guarded([&] {
    KrylovSchurSettings& settings = settingsOf(eps);
    if (settings.partitions < 1) return;
    settings.subintervals.assign(ends, ends + settings.partitions + 1);
    call(EPSSetInterval(eps, ends[0], ends[settings.partitions]));
  });
}

PetscErrorCode getSubintervals(EPS eps, PetscReal** ends) {
  return guarded([&] {
    const KrylovSchurSettings& settings = settingsOf(eps);
    const PetscInt count = std::max<PetscInt>(settings.partitions, 1);
    PetscReal a = 0, b = 0;
    call(EPSGetInterval(eps, &a, &b));
    call(PetscMalloc1(count + 1, ends));
    for (PetscInt k = 0; k <= count; ++k) {
      const double fraction = static_cast<double>(k) / static_cast<double>(count);
      (*ends)[k] = sizeOf(settings.subintervals) == count + 1 ? settings.subintervals[k]
                                                              : (1 - fraction) * a + fraction * b;
    }
  });
}

/// Returns the ST's KSP. The program may configure it, but zolo never solves with it.
PetscErrorCode getKsp(EPS eps, KSP* ksp) {
  ST st = nullptr;
  PetscCall(EPSGetST(eps, &st));
  return STGetKSP(st, ksp);
}

/// The filter has needed no counts, so they are made now.
std::vector<Cut> countPassband(EPS eps) {
  const std::vector<Interval> passband = State::of(eps).report()->passband;
  if (passband.empty() || State::of(eps).map().pole)
    throw Error(PETSC_ERR_SUP, "This solve has no inertias; use -eps_zolo_certificate inertia");
  const double a = passband.front().a, b = passband.back().b;
  PetscInt below = 0, count = 0;
  call(EPSZoloCountBelow(eps, 1, &a, &below));
  call(EPSZoloCount(eps, a, b, &count));
  return {{a, 0, static_cast<int>(below)}, {b, 0, static_cast<int>(below + count)}};
}

PetscErrorCode getInertias(EPS eps, PetscInt* n, PetscReal** shifts, PetscInt** inertias) {
  return guarded([&] {
    const std::optional<Report>& report = State::of(eps).report();
    if (!report) throw Error(PETSC_ERR_ARG_WRONGSTATE, "There are no inertias yet; call EPSSetUp() first");
    const std::vector<Cut> cuts = report->hasInertias ? report->cuts : countPassband(eps);
    give(n, cuts.size());
    if (shifts != nullptr) call(PetscMalloc1(cuts.size(), shifts));
    if (inertias != nullptr) call(PetscMalloc1(cuts.size(), inertias));
    for (int i = 0; i < sizeOf(cuts); ++i) {
      if (shifts != nullptr) (*shifts)[i] = std::clamp<PetscReal>(cuts[i].at, PETSC_MIN_REAL, PETSC_MAX_REAL);
      if (inertias != nullptr) (*inertias)[i] = cuts[i].below;
    }
  });
}

PetscErrorCode getSubcommMats(EPS eps, Mat* a, Mat* b) { return EPSGetOperators(eps, a, b); }

PetscErrorCode getSubcommInfo(EPS eps, PetscInt* index, PetscInt* count, Vec* vector) {
  return guarded([&] {
    const std::optional<Report>& report = State::of(eps).report();
    if (!report) throw Error(PETSC_ERR_ARG_WRONGSTATE, "There is no count yet; call EPSSetUp() first");
    give(index, 0);
    const bool known = report->hasInertias || eps->state > EPS_STATE_SETUP || eps->which != EPS_ALL;
    const std::vector<Cut> cuts = known ? std::vector<Cut>{{}, {0, 0, report->count}} : countPassband(eps);
    give(count, cuts.back().below - cuts.front().below);
    Mat a = nullptr;
    call(EPSGetOperators(eps, &a, nullptr));
    if (vector != nullptr) call(MatCreateVecs(a, vector, nullptr));
  });
}

PetscErrorCode getSubcommPairs(EPS eps, PetscInt i, Scalar* value, Vec vector) {
  return EPSGetEigenpair(eps, i, value, nullptr, vector, nullptr);
}

/// The program's own matrices change only if `globally` is set; otherwise copies do.
PetscErrorCode updateSubcommMats(EPS eps, Scalar scaleA, Scalar factorA, Mat changeA, Scalar scaleB,
                                 Scalar factorB, Mat changeB, MatStructure structure, PetscBool globally) {
  return guarded([&] {
    const auto updated = [&](Mat matrix, Scalar scale, Scalar factor, Mat change) {
      OwnedMat result = OwnedMat::share(matrix);
      if (matrix == nullptr) return result;
      if (!globally) call(MatDuplicate(matrix, MAT_COPY_VALUES, result.out()));
      call(MatScale(result, scale));
      if (change != nullptr) call(MatAXPY(result, factor, change, structure));
      return result;
    };
    Mat a = nullptr, b = nullptr;
    call(EPSGetOperators(eps, &a, &b));
    const OwnedMat newA = updated(a, scaleA, factorA, changeA), newB = updated(b, scaleB, factorB, changeB);
    call(EPSSetOperators(eps, newA, newB));
  });
}

}  // namespace

void serveKrylovSchurCalls(EPS eps, bool serve) {
  const auto compose = [&](const char* name, auto* function) {
    call(PetscObjectComposeFunction(asObject(eps), format("EPSKrylovSchur%s_C", name).c_str(),
                                    serve ? function : nullptr));
  };
  compose("SetRestart", set<&KrylovSchurSettings::restart, PetscReal>);
  compose("GetRestart", get<&KrylovSchurSettings::restart, PetscReal>);
  compose("SetLocking", set<&KrylovSchurSettings::locking, PetscBool>);
  compose("GetLocking", get<&KrylovSchurSettings::locking, PetscBool>);
  compose("SetDetectZeros", set<&KrylovSchurSettings::detectZeros, PetscBool>);
  compose("GetDetectZeros", get<&KrylovSchurSettings::detectZeros, PetscBool>);
  compose("SetPartitions", set<&KrylovSchurSettings::partitions, PetscInt>);
  compose("GetPartitions", getPartitions);
  compose("SetDimensions", setDimensions);
  compose("GetDimensions", getDimensions);
  compose("SetSubintervals", setSubintervals);
  compose("GetSubintervals", getSubintervals);
  compose("GetKSP", getKsp);
  compose("GetInertias", getInertias);
  compose("GetSubcommInfo", getSubcommInfo);
  compose("GetSubcommPairs", getSubcommPairs);
  compose("GetSubcommMats", getSubcommMats);
  compose("UpdateSubcommMats", updateSubcommMats);
}

}  // namespace zolo
