// PETSc has no list of its options. It only knows which have been looked up, and some of those wait for the
// solve, or for an object that this solver never makes. So only a likely mistake is refused beforehand.
#include "cli/arguments.h"

#include <numeric>

#include "formats/input.h"
#include "petsc/error.h"

namespace zolo::cli {
namespace {

/// PETSc looks for the listed ones only when it ends.
bool isUnused(const std::string& name) {
  PetscBool used = PETSC_FALSE;
  call(PetscOptionsUsed(nullptr, name.c_str() + 1, &used));
  return !used &&
         !formats::isAmong(name, " -citations -options_left -options_view -mpidump -nox -nox_warning ");
}

int editDistance(const std::string& x, const std::string& y) {
  std::vector<int> row(y.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (const char c : x) {
    int diagonal = row[0]++;
    for (std::size_t j = 1; j < row.size(); ++j)
      diagonal =
          std::exchange(row[j], std::min({row[j] + 1, row[j - 1] + 1, diagonal + (c != y[j - 1] ? 1 : 0)}));
  }
  return row.back();
}

/// The common option that is within two letters of the name, or of which the name is a part; otherwise empty.
std::string nearestTo(const std::string& name) {
  std::string nearest;
  int least = 3;
  for (const std::string& option : commonOptions()) {
    const bool isPart = name.size() > 3 && option.find(name.substr(1)) != std::string::npos;
    const int distance =
        isPart ? 1 : std::min(editDistance(name, option), editDistance("-eps_" + name.substr(1), option) + 1);
    if (distance < least) std::tie(least, nearest) = std::pair(distance, option);
  }
  return nearest;
}

}  // namespace

void refuseMistypedOptions(const Arguments& arguments) {
  for (const std::string& name : arguments.foreign) {
    // Each class of the libraries has a type, and some are close to ours, as -ds_type is to -eps_type.
    if (!isUnused(name) || name.substr(name.rfind('_') + 1) == "type") continue;
    const std::string unknown = "unknown option " + formats::quote(name), nearest = nearestTo(name);
    if (formats::isAmong(name, " -mass -stiffness -m -k -a -b -matrix -f -file -input "))
      throw Error(
          PETSC_ERR_USER_INPUT,
          unknown + "; give the matrices without an option, as in: zolo-eigs K.mtx M.mtx -eps_interval a,b");
    if (!nearest.empty())
      throw Error(PETSC_ERR_USER_INPUT, unknown + format("; did you mean %s? See -help", nearest.c_str()));
    // An option of the libraries starts with the name of its class, as in -st_type.
    if (name.find('_') == std::string::npos) throw Error(PETSC_ERR_USER_INPUT, unknown + "; see -help");
  }
}

void warnOfUnusedOptions(const Arguments& arguments, std::vector<std::string>& warnings) {
  for (const std::string& name : arguments.foreign) {
    if (isUnused(name))
      warnings.push_back("the option " + formats::quote(name) +
                         " had no effect; check its spelling, or see -help_all");
  }
}

}  // namespace zolo::cli
