#include "plan/memory.h"

namespace zolo {

double memoryBudget(const Resources& resources, const Options& options) {
  return options.megabytes > 0 ? options.megabytes * megabyte : resources.freeBytes;
}

double standingBytes(const ProblemSummary& problem, const Options& options, int partitions, int teams) {
  const CostModel whole(problem.size, problem.resources);
  const Resources partition = problem.resources.share(partitions);
  const auto copyOn = [&](const Resources& ranks) { return CostModel(problem.size, ranks).copyBytes(); };
  return whole.pencilBytes() + options.heldColumns * whole.columnBytes() +
         (partitions > 1 ? copyOn(partition) : 0) + (teams > 1 ? copyOn(partition.share(teams)) : 0);
}

std::string shortageOf(const std::string& what, double bytes, double budget, const std::string& cures) {
  const double needed = std::ceil(bytes / megabyte);
  return format(
      "%s would need about %.0f MB of memory on each rank, but only %.0f MB is available. To go on, %sallow "
      "%.0f MB with -eps_zolo_memory",
      what.c_str(), needed, budget / megabyte, cures.empty() ? "" : (cures + ", or ").c_str(), needed);
}

std::string curesFor(const Fits& fits, const ProblemSummary& problem, const Options& options, int count,
                     const char* fewer) {
  std::string cures;
  const auto add = [&](const std::string& cure) { cures += (cures.empty() ? "" : ", or ") + cure; };
  const auto tryOptions = [&](const char* cure, auto change) {
    Options other = options;
    change(other);
    if (fits(problem, other, count)) add(cure);
  };
  ProblemSummary serial = problem;
  serial.resources.threads = 1;
  if (fits(serial, options, count)) add("use fewer threads (-eps_zolo_threads 1)");
  tryOptions("drop -eps_zolo_partitions", [](Options& other) { other.partitions = 0; });
  tryOptions("drop -eps_zolo_block_size", [](Options& other) { other.blockSize = 0; });
  tryOptions("drop -eps_zolo_solver", [](Options& other) { other.solver = EPS_ZOLO_SOLVER_AUTO; });
  tryOptions("leave the filter and its order to zolo", [](Options& other) {
    std::tie(other.orders, other.gaps) = std::pair(zolotarev::Orders(), std::nullopt);
    std::tie(other.extraction, other.op) = std::pair(EPS_ZOLO_EXTRACTION_KRYLOV, EPS_ZOLO_OPERATOR_AUTO);
  });

  int most = 0;
  for (int beyond = count; beyond - most > 1;) {
    const int middle = most + (beyond - most) / 2;
    (fits(problem, options, middle) ? most : beyond) = middle;
  }
  if (most > 0) add(format(fewer, most));

  constexpr int mostDoublings = 10;  // of the nodes; no user has more to spare
  ProblemSummary larger = problem;
  Resources& more = larger.resources;
  for (int k = 0; k < mostDoublings; ++k) {
    std::tie(more.ranks, more.nodes, more.memories) =
        std::tuple(2 * more.ranks, 2 * more.nodes, 2 * more.memories);
    if (!fits(larger, options, count)) continue;
    add(format("use %d nodes", more.nodes));
    break;
  }
  return cures;
}

}  // namespace zolo
