#include "cli/output.h"

#include "cli/text.h"
#include "petsc/comm.h"
#include "plan/options.h"

namespace zolo::cli {
namespace {

using Members = std::vector<std::pair<const char*, std::string>>;

std::string json(std::string_view text) { return jsonString(text); }

/// JSON has no infinity, and PETSc writes it as a number near the largest.
std::string json(double number) { return std::isfinite(endOf(number)) ? format("%.17g", number) : "null"; }

template <class Items, class Show>
std::string listOf(const Items& items, Show show) {
  std::string text;
  for (const auto& item : items) text += (text.empty() ? "" : ", ") + show(item);
  return "[" + text + "]";
}

template <class Items>
std::string listOf(const Items& items) {
  return listOf(items, [](const auto& item) { return json(item); });
}

std::string objectOf(const Members& members, const char* separator = ", ") {
  std::string text;
  for (const auto& [key, value] : members) text += (text.empty() ? "" : separator) + json(key) + ": " + value;
  return "{" + text + "}";
}

const char* nameOf(EPSWhich which) {
  switch (which) {
    case EPS_LARGEST_MAGNITUDE: return "largest_magnitude";
    case EPS_SMALLEST_MAGNITUDE: return "smallest_magnitude";
    case EPS_LARGEST_REAL: return "largest_real";
    case EPS_SMALLEST_REAL: return "smallest_real";
    case EPS_TARGET_MAGNITUDE: return "target_magnitude";
    case EPS_TARGET_REAL: return "target_real";
    case EPS_ALL: return "all";
    default: return "other";
  }
}

std::string requestOf(EPS eps, const Arguments& arguments) {
  PetscReal tolerance = 0;
  PetscInt count = 0;
  Scalar target = 0;
  EPSWhich which{};
  call(EPSGetTolerances(eps, &tolerance, nullptr));
  call(EPSGetDimensions(eps, &count, nullptr, nullptr));
  call(EPSGetTarget(eps, &target));
  call(EPSGetWhichEigenpairs(eps, &which));
  Members request{{"files", listOf(arguments.files)},
                  {"options", listOf(arguments.forPetsc)},
                  {"which", json(nameOf(which))}};
  if (const auto ends = intervalOf(eps))
    request.emplace_back("interval", listOf(std::array{ends->first, ends->second}));
  if (!arguments.text("-hz").empty()) request.emplace_back("hertz", listOf(arguments.numbers("-hz")));
  if (which != EPS_ALL) request.emplace_back("nev", json(static_cast<double>(count)));
  if (which == EPS_TARGET_MAGNITUDE || which == EPS_TARGET_REAL)
    request.emplace_back("target", json(std::real(target)));
  if (arguments.has("-mass_fraction"))
    request.emplace_back("mass_fraction", json(arguments.numbers("-mass_fraction")[0]));
  if (tolerance > 0) request.emplace_back("tolerance", json(tolerance));
  return objectOf(request);
}

const std::string slepcVersion =
    format("%d.%d.%d", SLEPC_VERSION_MAJOR, SLEPC_VERSION_MINOR, SLEPC_VERSION_SUBMINOR);
const std::string petscVersion =
    format("%d.%d.%d", PETSC_VERSION_MAJOR, PETSC_VERSION_MINOR, PETSC_VERSION_SUBMINOR);
const char* const scalars = isComplex<Scalar> ? "complex" : "real";

}  // namespace

std::string reportOf(EPS eps, const Arguments& arguments, const Answer& answer) {
  Mat a = nullptr;
  PetscInt rows = 0;
  call(EPSGetOperators(eps, &a, nullptr));
  call(MatGetSize(a, &rows, nullptr));
  const std::vector<Mode> modes = answer.ascending();
  const std::string inertias = listOf(answer.inertias, [](std::pair<double, int> count) {
    return objectOf({{"shift", json(count.first)}, {"below", json(count.second)}});
  });
  Members report{{"format", "1"},
                 {"status", json(!answer.converged  ? "incomplete"
                                 : answer.certified ? "complete"
                                                    : "not certified")},
                 {"request", requestOf(eps, arguments)},
                 {"rows", json(static_cast<double>(rows))},
                 {"ranks", json(Comm(PETSC_COMM_WORLD).size())},
                 {"values", listOf(modes, [](const Mode& mode) { return json(mode.value); })}};
  if (answer.inHertz)
    report.emplace_back("hertz", listOf(modes, [](const Mode& mode) { return json(hertzOf(mode.value)); }));
  if (answer.firstIndex) report.emplace_back("first_index", json(*answer.firstIndex));
  if (answer.digits) report.emplace_back("digits", json(*answer.digits));
  if (answer.totalMass) {
    report.emplace_back("effective_mass",
                        listOf(modes, [](const Mode& mode) { return listOf(mode.effectiveMass); }));
    report.emplace_back("total_mass", listOf(*answer.totalMass));
  }
  const auto showStage = [](const auto& stage) {
    return objectOf({{"operator", json(stage.first)}, {"extraction", json(stage.second)}});
  };
  report.insert(report.end(), {{"errors", listOf(modes, [](const Mode& mode) { return json(mode.error); })},
                               {"certificate", objectOf({{"certified", answer.certified ? "true" : "false"},
                                                         {"count", json(answer.wanted)},
                                                         {"inertias", inertias}})},
                               {"method", objectOf({{"operator", json(answer.operatorName)},
                                                    {"extraction", json(answer.extraction)},
                                                    {"certificate", json(answer.certificate)}})},
                               {"route", listOf(answer.route, showStage)},
                               {"notes", listOf(answer.notes)},
                               {"warnings", listOf(answer.warnings)},
                               {"times", objectOf({{"read", format("%.4f", answer.readSeconds)},
                                                   {"solve", format("%.4f", answer.solveSeconds)}})},
                               {"versions", objectOf({{"zolo", json(ZOLO_VERSION)},
                                                      {"slepc", json(slepcVersion)},
                                                      {"petsc", json(petscVersion)},
                                                      {"scalars", json(scalars)}})}});
  return objectOf(report, ",\n ") + "\n";
}

std::string versionText() {
  return format("zolo-eigs %s (SLEPc %s, PETSc %s, %s scalars)\n", ZOLO_VERSION, slepcVersion.c_str(),
                petscVersion.c_str(), scalars);
}

}  // namespace zolo::cli
