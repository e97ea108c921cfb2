// PETSc has no list of its options: each is looked up when it is needed, often after the solve, or never
// under this solver. But each is a string in one of the loaded libraries, whatever their version.
#include "cli/option_names.h"

#include <link.h>

#include <numeric>
#include <set>
#include <utility>

#include "cli/arguments.h"
#include "formats/lines.h"
#include "petsc/error.h"

namespace zolo::cli {
namespace {

using Names = std::set<std::string>;

bool isInName(char c) { return (c >= 'a' && c <= 'z') || formats::isDigit(c) || c == '_'; }

/// Not instrumented, since a sanitizer poisons the padding between strings.
__attribute__((no_sanitize("address"))) void collectNames(const char* begin, const char* end, Names& names) {
  for (const char* start = begin + 1; start < end; ++start) {
    if (*start != '-' || isInName(start[-1])) continue;
    const char* stop = start + 1;
    bool parted = false;
    for (; stop < end && isInName(*stop); ++stop) parted = parted || *stop == '_';
    if (parted && stop < end && *stop == '\0' && formats::isLetter(start[1])) names.emplace(start, stop);
  }
}

Names namesInLibraries() {
  using Segments = std::vector<std::pair<const char*, std::size_t>>;
  Segments segments;
  dl_iterate_phdr(
      [](dl_phdr_info* library, std::size_t /*size*/, void* found) {
        const std::string_view path = library->dlpi_name, file = path.substr(path.rfind('/') + 1);
        if (!file.empty() && file.rfind("libpetsc", 0) != 0 && file.rfind("libslepc", 0) != 0 &&
            file.rfind("libzolo", 0) != 0)
          return 0;
        for (int k = 0; k < library->dlpi_phnum; ++k) {
          const auto& header = library->dlpi_phdr[k];
          if (header.p_type != PT_LOAD || (header.p_flags & (PF_R | PF_W)) != PF_R) continue;
          // NOLINTNEXTLINE(performance-no-int-to-ptr): the loader gives addresses as integers
          const auto* start = reinterpret_cast<const char*>(library->dlpi_addr + header.p_vaddr);
          static_cast<Segments*>(found)->emplace_back(start, header.p_filesz);
        }
        return 0;
      },
      &segments);
  Names names{"-info", "-citations", "-history", "-malloc", "-display", "-nox"};
  for (const auto& [start, size] : segments) collectNames(start, start + size, names);
  return names;
}

/// Inner objects put a prefix before the usual names, as in -st_ksp_type and -eps_zolo_st_sub_pc_type.
bool isKnown(const std::string& name, const Names& names) {
  if (names.count(name) > 0) return true;
  const auto opens = [](const std::string& text, std::initializer_list<const char*> stems) {
    return std::any_of(stems.begin(), stems.end(),
                       [&](const char* stem) { return text.rfind(stem, 0) == 0; });
  };
  if (!opens(name, {"-st_", "-eps_zolo_", "-eps_ciss_", "-eps_lyapii_", "-eps_power_"})) return false;
  for (std::size_t at = name.find('_'); at != std::string::npos; at = name.find('_', at + 1)) {
    const std::string rest = "-" + name.substr(at + 1);
    if (opens(rest, {"-ksp_", "-pc_", "-mat", "-st_", "-snes_", "-lme_"}) && names.count(rest) > 0)
      return true;
  }
  return false;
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

/// A name that only lacks its start or its end is near. Among equals, the common options come first.
std::string nearestTo(const std::string& name, const Names& names) {
  std::vector<std::string> candidates = commonOptions();
  const int common = sizeOf(candidates);
  candidates.insert(candidates.end(), names.begin(), names.end());
  std::pair<int, int> best{std::numeric_limits<int>::max(), 0};
  for (int k = 0; k < sizeOf(candidates); ++k) {
    const std::string& candidate = candidates[k];
    int distance = editDistance(name, candidate);
    if (candidate.rfind("-eps_", 0) == 0)
      distance = std::min(distance, editDistance("-eps_" + name.substr(1), candidate) + 1);
    if (k < common && name.size() > 3 && candidate.find(name.substr(1)) != std::string::npos) distance = 1;
    best = std::min(best, {2 * distance + (k < common ? 0 : 1), k});
  }
  return candidates[best.second];
}

}  // namespace

void refuseUnknownOptions(const std::vector<std::string>& names) {
  Names known;
  for (const std::string& name : names) {
    PetscBool used = PETSC_FALSE;
    call(PetscOptionsUsed(nullptr, name.c_str() + 1, &used));
    if (used) continue;
    if (known.empty()) known = namesInLibraries();
    if (isKnown(name, known)) continue;
    const bool namesMatrix =
        std::string(" -mass -stiffness -m -k -a -b -matrix -f -file -input ").find(" " + name + " ") !=
        std::string::npos;
    throw Error(
        PETSC_ERR_USER_INPUT,
        "unknown option " + formats::quote(name) +
            (namesMatrix
                 ? "; give the matrices without an option, as in: zolo-eigs K.mtx M.mtx -eps_interval a,b"
                 : "; did you mean " + nearestTo(name, known) + "? See -help"));
  }
}

}  // namespace zolo::cli
