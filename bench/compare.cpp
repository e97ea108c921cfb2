// zolo beside the fastest set-up of SLEPc's other solvers, and CISS. Each solve runs in a process of its own,
// for its peak memory. Prints Markdown tables, and writes speed.svg and memory.svg. `zolo-bench [SECONDS]`
// limits CISS, and the others to six times that; the default is 20.
#include <cstdio>
#include <filesystem>
#include <fstream>
#include <optional>
#include <sstream>

#include "cases.h"
#include "cli/plot.h"
#include "measure.h"

namespace zolo::bench {
namespace {

constexpr std::array phases{"ZoloOrder",  "ZoloCount", "ZoloFactor", "ZoloSolve",
                            "ZoloOrthog", "ZoloRitz",  "ZoloExtract"};

/// The child's side: one line of numbers.
void solveOne() {
  PetscInt index = 0, method = 0, count = 0;
  call(PetscOptionsGetInt(nullptr, nullptr, "-case", &index, nullptr));
  call(PetscOptionsGetInt(nullptr, nullptr, "-method", &method, nullptr));
  call(PetscOptionsGetInt(nullptr, nullptr, "-count", &count, nullptr));
  const Case& one = cases.at(index);
  const Matrices matrices = one.build();
  const Measurement result =
      measure(createSolver(matrices, optionsFor(static_cast<Method>(method), one, static_cast<int>(count))));
  std::printf("%d %g %g %g %d %g", Layout::rowsOf(matrices.a).total(), result.seconds, result.megabytes,
              result.converged ? result.residual : 1, static_cast<int>(result.solves), gemmRate());
  for (const char* phase : phases) std::printf(" %g %g", costOf(phase).seconds, costOf(phase).flops);
  std::vector<double> values = result.values;
  if (one.nearest > 0) {
    std::stable_sort(values.begin(), values.end(),
                     [&](double x, double y) { return one.key(x) < one.key(y); });
    values.resize(std::min(sizeOf(values), one.nearest));
    std::sort(values.begin(), values.end());
  }
  for (const double value : values) {
    if (one.nearest > 0 || (one.a <= value && value <= one.b)) std::printf(" %.17g", value);
  }
}

struct Result : Measurement {
  int rows = 0;
  double gemm = 0;
  std::array<PhaseCost, phases.size()> costs{};
  std::string fault;
  bool timedOut = false;
  Method method = Method::zolo;
};

Result launch(const std::filesystem::path& self, int index, Method method, int limit, int count = 0) {
  const auto program = self.parent_path() / "../.." / (cases[index].is(complex) ? "complex" : "real") /
                       "bin" / self.filename();
  const std::string command =
      format("OMP_NUM_THREADS=1 timeout %d '%s' -case %d -method %d -count %d 2>/dev/null", limit,
             program.c_str(), index, static_cast<int>(method), count);
  std::FILE* pipe = popen(command.c_str(), "r");
  std::stringstream text;
  for (int c = 0; pipe != nullptr && (c = std::fgetc(pipe)) != EOF;) text.put(static_cast<char>(c));
  const int status = pipe == nullptr ? -1 : pclose(pipe);
  constexpr int timedOut = 124;
  Result result;
  result.method = method;
  result.timedOut = status != 0 && WEXITSTATUS(status) == timedOut;
  text >> result.rows >> result.seconds >> result.megabytes >> result.residual >> result.solves >>
      result.gemm;
  for (PhaseCost& cost : result.costs) text >> cost.seconds >> cost.flops;
  for (double value = 0; text >> value;) result.values.push_back(value);
  if (status != 0) result.fault = result.timedOut ? format("over %d s", limit) : "failed";
  if (result.timedOut) result.seconds = limit;
  return result;
}

/// Shift-and-invert tests only its transformed residual, so a peer's may be far looser than ours.
Result checked(Result result, const Result& ours) {
  if (!result.fault.empty()) return result;
  const auto close = [&](double x, double y) {
    return std::abs(x - y) <= 1e-8 * std::abs(ours.values.back());
  };
  if (result.values.size() != ours.values.size()) {
    result.fault = format("%d pairs", sizeOf(result.values));
  } else if (!(result.residual <= 1e-5) ||
             !std::equal(result.values.begin(), result.values.end(), ours.values.begin(), close)) {
    result.fault = "inaccurate";
  }
  return result;
}

std::string cell(const Result& result) {
  return result.fault.empty() ? format("%.2f s, %.0f MB", result.seconds, result.megabytes) : result.fault;
}

std::string phaseRow(const Case& one, const Result& ours) {
  std::string row = "| " + one.name;
  for (const PhaseCost& cost : ours.costs) {
    row += format(" | %.2f", cost.seconds) +
           (cost.flops > 0 ? format(" (%.0f%%)", 100 * cost.flops / cost.seconds / ours.gemm) : "");
  }
  return row + " |\n";
}

/// A set-up that is slower than the best so far need not finish.
Result fastestPeer(const std::filesystem::path& self, int index, int limit, const Result& ours) {
  Result best;
  best.fault = "none agrees";
  for (const Method method : peersOf(cases[index])) {
    constexpr int startUp = 2;  // seconds, with the assembly
    const int allowed = best.fault.empty() ? static_cast<int>(best.seconds) + startUp : limit;
    const Result result = checked(launch(self, index, method, allowed, sizeOf(ours.values)), ours);
    if (!result.fault.empty() && !result.timedOut)
      (void)std::fprintf(stderr, "%s, %s: %s\n", cases[index].name.c_str(), nameOf(method),
                         result.fault.c_str());
    const bool better = result.fault.empty() ? !best.fault.empty() || result.seconds < best.seconds
                                             : result.timedOut && !best.fault.empty();
    if (better) best = result;
  }
  return best;
}

/// A time-out is drawn at its limit, in a series of its own.
struct Pictures {
  void add(const Case& one, const Result& ours, const Result& peer, const Result& ciss) {
    const int index = sizeOf(time.categories);
    time.categories.push_back(one.name);
    memory.categories.push_back(one.name);
    const std::array results{&ours, &peer, &ciss};
    for (int k = 0; k < sizeOf(results); ++k) {
      if (results[k]->timedOut) time.series[k + 2].add(index, results[k]->seconds);
      if (!results[k]->fault.empty()) continue;
      time.series[k].add(index, results[k]->seconds);
      if (k < sizeOf(memory.series)) memory.series[k].add(index, results[k]->megabytes);
    }
  }

  static cli::Series dots(const char* name) { return {name, {}, {}, false}; }

  cli::Plot time{
      "Time to solution",
      "",
      "seconds",
      true,
      {dots("zolo"), dots("fastest peer"), dots("CISS"), dots("peer, timed out"), dots("CISS, timed out")}};
  cli::Plot memory{"Peak memory", "", "MB", false, {dots("zolo"), dots("fastest peer")}};
};

int compare(const std::filesystem::path& self, int limit) {
  std::printf(
      "| Case | n | Pairs | Solves a pair | zolo | Fastest peer | Its set-up | CISS | Ratio "
      "|\n|---|---|---|---|---|---|---|---|---|\n");
  std::string phaseRows;
  Pictures pictures;
  double product = 1, gemm = 0;
  int raced = 0;
  for (int index = 0; index < sizeOf(cases); ++index) {
    const Case& one = cases[index];
    const Result ours = launch(self, index, Method::zolo, 6 * limit);
    if (!ours.fault.empty() || !(ours.residual <= 1e-10)) {
      std::printf("%s: zolo gave %s, with residual %.1e\n", one.name.c_str(), cell(ours).c_str(),
                  ours.residual);
      return 1;
    }
    const Result peer = fastestPeer(self, index, 6 * limit, ours);
    const bool finished = peer.fault.empty();
    Result ciss;
    ciss.fault = "-";
    if (one.nearest == 0 && !one.is(shell)) ciss = checked(launch(self, index, Method::ciss, limit), ours);
    std::printf("| %s | %d | %d | %.1f | %s | %s | %s | %s | %s |\n", one.name.c_str(), ours.rows,
                sizeOf(ours.values), static_cast<double>(ours.solves) / sizeOf(ours.values),
                cell(ours).c_str(), cell(peer).c_str(), finished ? nameOf(peer.method) : "-",
                cell(ciss).c_str(), finished ? format("%.1f", peer.seconds / ours.seconds).c_str() : "-");
    (void)std::fflush(stdout);
    product *= finished ? peer.seconds / ours.seconds : 1;
    raced += finished ? 1 : 0;
    gemm = std::max(gemm, ours.gemm);
    phaseRows += phaseRow(one, ours);
    pictures.add(one, ours, peer, ciss);
  }
  std::printf(
      "\nGeometric mean of the ratios: %.1f. Seconds by phase, and the share of the GEMM rate (%.0f "
      "Gflop/s):\n\n"
      "| Case | Order | Count | Factor | Solve | Orthogonalize | Check | Extract "
      "|\n|---|---|---|---|---|---|---|---|\n%s",
      std::pow(product, 1.0 / raced), gemm / 1e9, phaseRows.c_str());
  std::ofstream("speed.svg") << pictures.time.svg();
  std::ofstream("memory.svg") << pictures.memory.svg();
  return 0;
}

}  // namespace
}  // namespace zolo::bench

int main(int argc, char** argv) {  // NOLINT(bugprone-exception-escape): a benchmark may end that way
  using namespace zolo::bench;
  return argc > 2 ? runProgram(argc, argv, solveOne)
                  : compare(std::filesystem::canonical(argv[0]), argc > 1 ? std::stoi(argv[1]) : 20);
}
