// The memory that a plan may take and will take, and what to tell the user if it does not fit.
#pragma once

#include <functional>

#include "plan/cost.h"
#include "plan/options.h"

namespace zolo {

/// Bytes on each rank.
double memoryBudget(const Resources& resources, const Options& options);

/// On each rank: the pencil with its copies for partitions and teams, and the vectors of earlier stages.
double standingBytes(const ProblemSummary& problem, const Options& options, int partitions = 1,
                     int teams = 1);

/// The message for something that needs more than the budget. `cures` may be empty.
std::string shortageOf(const std::string& what, double bytes, double budget, const std::string& cures);

/// Whether so many pairs would fit.
using Fits = std::function<bool(const ProblemSummary&, const Options&, int count)>;

/// Those changes to the run that would each make it fit. `fewer` is a format for a number of pairs.
std::string curesFor(const Fits& fits, const ProblemSummary& problem, const Options& options, int count,
                     const char* fewer);

}  // namespace zolo
