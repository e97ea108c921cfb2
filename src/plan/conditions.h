// What the planners of intervals, selections and ends all ask about a problem and its options.
#pragma once

#include "plan/planner.h"

namespace zolo {

/// A count leaves nothing to chance, and is given up only to save more time than this.
inline constexpr double noticeableSeconds = 0.05;
/// The forecasts of a trial run begin too low, and are off by this much at its end.
inline constexpr double forecastError = 2;

inline const char* const definiteMassNeed = "a B that is shown to be definite, with no constraints";
inline const char* const endNeed = "the first few eigenvalues from an end of the spectrum";

/// Refuses the forced operator unless the condition holds.
void demand(bool condition, const Options& options, const char* need);

/// Whether the selection may lie anywhere on the real line.
bool isUnconfined(const Selection& selection);
/// Whether the program has given its own inverse at the target.
bool hasInverse(const ProblemSummary& problem, const Selection& selection);
bool leavesOperatorOpen(const Options& options);

/// The least diagonal entry of side * A.
double leastDiagonal(const ProblemSummary& problem, double side);

/// The seconds for which the latest such stage ran before it was given up, if one was.
std::optional<double> givenUpAfter(const ProblemSummary& problem, OperatorKind op);

/// Of LAPACK for so many pairs, with the time that it must save. Infinite if it is not the planner's to
/// choose.
double denseSeconds(const ProblemSummary& problem, const Options& options, int count);

/// The stages that use a preconditioner at an end of the spectrum; none if the selection lies elsewhere.
Route endStages(const ProblemSummary& problem, const Selection& selection, const Options& options);

}  // namespace zolo
