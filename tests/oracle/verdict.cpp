#include "oracle/verdict.h"

namespace zolo::test {
namespace {

constexpr double allowedRoundings = 64, allowedShare = 1e-8;

double largestOf(const std::vector<ExactPair>& pairs) {
  double largest = 0;
  for (const ExactPair& pair : pairs) largest = std::max(largest, std::abs(pair.value));
  return largest;
}

/// Whether double precision leaves three digits of the wanted values.
bool isAnswerable(const std::vector<ExactPair>& wanted) {
  const double limit = 1e-3 * largestOf(wanted);
  return std::all_of(wanted.begin(), wanted.end(),
                     [&](const ExactPair& pair) { return allowedRoundings * pair.rounding < limit; });
}

/// First order says too little of a value that lies within the rounding of another. A rounding then mixes
/// their vectors, and can move the sharper one by the geometric mean of the two roundings.
double roundingAmong(const std::vector<ExactPair>& wanted, const ExactPair& pair) {
  double roughest = pair.rounding;
  for (const ExactPair& other : wanted) {
    if (std::abs(other.value - pair.value) <= other.rounding) roughest = std::max(roughest, other.rounding);
  }
  return std::sqrt(pair.rounding * roughest);
}

/// Two sorted lists would not do, since a value with a large rounding may pass one with a small one. So each
/// range, in the order of the upper ends, takes the lowest value that is left in it.
bool matches(const std::vector<ExactPair>& wanted, const std::vector<double>& found) {
  if (found.size() != wanted.size()) return false;
  if (!std::all_of(found.begin(), found.end(), [](double value) { return std::isfinite(value); }))
    return false;
  std::multimap<double, double> lowerByUpper;
  for (const ExactPair& pair : wanted) {
    const double slack = allowedShare * largestOf(wanted) + allowedRoundings * roundingAmong(wanted, pair);
    lowerByUpper.emplace(pair.value + slack, pair.value - slack);
  }
  std::multiset<double> left(found.begin(), found.end());
  for (const auto& [upper, lower] : lowerByUpper) {
    const auto taken = left.lower_bound(lower);
    if (taken == left.end() || *taken > upper) return false;
    left.erase(taken);
  }
  return true;
}

std::string comparison(const Question& question, const Outcome& outcome) {
  std::string expected, found;
  if (question.call == Call::solve) {
    std::vector<double> values = outcome.values;
    std::sort(values.begin(), values.end());
    for (const ExactPair& pair : question.wanted)
      expected += format(" %.12g (%.0e)", pair.value, pair.rounding);
    for (const double value : values) found += format(" %.12g", value);
    return format("\n  expected %d, with roundings:", sizeOf(question.wanted)) + expected +
           format("\n  found %d:", sizeOf(values)) + found;
  }
  for (const int count : question.counts) expected += format(" %d", count);
  for (const int count : outcome.counts) found += format(" %d", count);
  return "\n  expected:" + expected + "\n  found:" + found;
}

}  // namespace

std::string faultOf(const Question& question, const Outcome& outcome) {
  if (!outcome.refusal.empty())
    return isAnswerable(question.wanted) ? "No answer: " + outcome.refusal + comparison(question, outcome)
                                         : "";
  const bool right = question.call == Call::solve ? matches(question.wanted, outcome.values)
                                                  : question.counts == outcome.counts;
  return right ? "" : "A wrong answer, with success" + comparison(question, outcome);
}

}  // namespace zolo::test
