#include "cli/request.h"

#include "cli/output.h"
#include "slepcepszolo.h"

namespace zolo::cli {
namespace {

/// For a share of the mass. Each further try doubles it.
constexpr const char* firstModes = "16";

[[noreturn]] void refuse(const std::string& message) { throw Error(PETSC_ERR_USER_INPUT, message); }

void setUnlessGiven(const char* option, const std::string& value) {
  if (!isGiven(option)) call(PetscOptionsSetValue(nullptr, option, value.c_str()));
}

const char* givenOrder() {
  for (const char* option :
       {"-eps_target", "-eps_smallest_real", "-eps_smallest_magnitude", "-eps_largest_real",
        "-eps_largest_magnitude", "-eps_target_real", "-eps_target_magnitude", "-eps_all"}) {
    if (isGiven(option)) return option;
  }
  return nullptr;
}

void askForLowest(const Arguments& arguments, const std::vector<double>& hertz) {
  const bool byShare = arguments.has("-mass_fraction");
  const std::string name = byShare ? "-mass_fraction" : "-modes";
  for (const char* option : {"-eps_nev", "-eps_interval", givenOrder()}) {
    if (option != nullptr && isGiven(option) && std::string(option) != "-eps_smallest_real")
      refuse(name + " asks for the lowest modes; leave out " + option);
  }
  if (byShare && !(arguments.numbers(name)[0] > 0 && arguments.numbers(name)[0] <= 1))
    refuse("-mass_fraction needs a share above 0 and up to 1; for example -mass_fraction 0.9");
  if (byShare && !hertz.empty())
    refuse("-mass_fraction counts from the lowest mode; leave out the band of -hz");
  setUnlessGiven("-eps_nev",
                 arguments.has("-modes") ? format("%.0f", arguments.numbers("-modes")[0]) : firstModes);
  setUnlessGiven("-eps_smallest_real", "1");
  if (hertz.empty()) return;
  setUnlessGiven("-rg_type", RGINTERVAL);
  setUnlessGiven("-rg_interval_endpoints",
                 format("%.17g,%.17g,0,0", eigenvalueOf(hertz[0]), eigenvalueOf(hertz[1])));
}

}  // namespace

std::string solverType() { return optionValue("-eps_type").value_or(EPSZOLO); }

bool asksForModes(const Arguments& arguments) {
  return arguments.has("-modes") || arguments.has("-mass_fraction");
}

OwnedEPS createSolver(const Arguments& arguments) {
  const std::vector<double> hertz = arguments.numbers("-hz");
  if (asksForModes(arguments)) {
    askForLowest(arguments, hertz);
  } else if (!hertz.empty()) {
    if (isGiven("-eps_interval")) refuse("give the interval once: by -hz a,b or by -eps_interval a,b");
    setUnlessGiven("-eps_interval", format("%.17g,%.17g", eigenvalueOf(hertz[0]), eigenvalueOf(hertz[1])));
  }
  if (solverType() == EPSKRYLOVSCHUR && isGiven("-eps_interval") && !isGiven("-st_type")) {
    // Slicing works in no other way.
    setUnlessGiven("-st_type", STSINVERT);
    setUnlessGiven("-st_ksp_type", KSPPREONLY);
    setUnlessGiven("-st_pc_type", PCCHOLESKY);
  }
  OwnedEPS eps = createEps();
  if (solverType() == EPSZOLO) call(EPSSetFromOptions(eps));
  return eps;
}

void checkRequest(const Arguments& arguments) {
  const bool counts = arguments.flag("-count", false);
  if (arguments.files.empty() || arguments.files.size() > 2) {
    refuse("give one or two matrix files" +
           (arguments.files.empty() ? "" : ", without " + formats::quote(arguments.files[2])) +
           ": zolo-eigs A.mtx [B.mtx] -eps_interval a,b; see -help");
  }
  const bool selects =
      isGiven("-eps_nev") || isGiven("-eps_threshold_absolute") || isGiven("-eps_threshold_relative");
  const bool numbered = isGiven("-eps_zolo_indices");
  if (numbered && (selects || counts || isGiven("-eps_interval") || solverType() != EPSZOLO))
    refuse("-eps_zolo_indices is a whole request for zolo's own solver; leave out any other, and -count");
  if (!isGiven("-eps_interval") && (counts || !(selects || numbered)))
    refuse(
        "say which eigenvalues you want: -eps_interval a,b or -hz a,b, or (without -count) -modes N, "
        "-eps_nev K or -eps_zolo_indices i,j");
  if (solverType() != EPSZOLO && (counts || arguments.has("-plot")))
    refuse("-count and -plot need zolo's own solver; leave out -eps_type");
}

std::vector<std::string> warningsAboutRequest(EPS eps, const Arguments& arguments) {
  if (intervalOf(eps)) {
    if (!isGiven("-eps_nev") || solverType() != EPSZOLO) return {};
    return {
        "-eps_nev has no effect beside an interval, all of which is solved. For the lowest N of a band, give "
        "-modes N -hz a,b"};
  }
  if (!arguments.has("-hz") || asksForModes(arguments) || isGiven("-eps_zolo_indices")) return {};
  if (isGiven("-eps_target")) {
    Scalar target = 0;
    call(EPSGetTarget(eps, &target));
    const double value = std::real(target);
    if (value == 0) return {};
    return {format("-eps_target is an eigenvalue, here that of %.6g Hz. For %g Hz, give -eps_target %.9g",
                   hertzOf(value), value, eigenvalueOf(value))};
  }
  if (givenOrder() != nullptr || isGiven("-st_type")) return {};
  return {"-eps_nev alone gives the highest frequencies. For the lowest, give -modes N in its place"};
}

}  // namespace zolo::cli
