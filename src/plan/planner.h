// Every choice of method. These are pure functions of the problem's summary, the options and the machine
// model. They refuse a forced operator that cannot serve, and say why.
#pragma once

#include "plan/plan.h"
#include "plan/route.h"
#include "spectrum/selection.h"

namespace zolo {

/// An end of the spectrum. Its points are of side * A, so that the wanted values come first.
struct End {
  double side;                  ///< 1 for the lower end, and -1 for the upper
  double bound;                 ///< no eigenvalue lies before it
  std::optional<double> shift;  ///< likely to lie just before the spectrum
};

/// The ends at which the selection may lie, the likelier first. None if it does not seem to lie at an end, or
/// if the options ask for a factorization.
std::vector<End> endsOf(const ProblemSummary& problem, const Selection& selection, const Options& options);

/// Whether a polynomial may stand for the inner function, so that the planner needs the problem's density.
bool wantsDensity(const ProblemSummary& problem, const Request& request, const Options& options);

/// Whether LAPACK may be the fastest for some intervals, so that the planner needs their count.
bool wantsCount(const ProblemSummary& problem, const Options& options);

/// The stages to try in turn, after those that were given up. The last one finds and certifies whatever the
/// others have left. Before the pencil is ordered, only those stages stand that need no ordering.
Route planRoute(const ProblemSummary& problem, const Selection& selection, const Options& options);

/// For a stage of Lanczos. Products with B^-1 A need no factor, unless B does.
Options optionsOf(const Stage& stage, const ProblemSummary& problem, Options options);

/// For each interval, the stages to try in turn, up to a last resort. Once that is counted and cut, planSlice
/// chooses the operator of each slice.
Route planRoute(const ProblemSummary& problem, const Region& intervals, const Options& options);

/// The plan of a stage that makes no counts, and has a real pole or pole pairs.
Plan planWithoutCounts(const ProblemSummary& problem, Options options, const Stage& stage);

/// The part of an interval in which the eigenvalues are likely to lie.
Interval likelyPart(const ProblemSummary& problem, Interval interval);

/// `polesOnly` is for given gaps, and for eigenvalues on which a real pole or a power iteration has failed.
Stage planSlice(const Plan& plan, const Options& options, CertificateKind certificate, const Slice& slice,
                double typical, MassRank massRank, bool polesOnly);

/// Whether the stage's operator is the one that the option names.
bool obeys(const Stage& stage, EPSZoloOperator forced);

}  // namespace zolo
