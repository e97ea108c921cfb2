#include "solver/count.h"

#include "spectrum/ends.h"

namespace zolo {

int countInterval(Problem& problem, Interval interval, const Settings& settings) {
  InertiaCounter counter = problem.counter(problem.planCounts(settings.options), settings.options);
  return countEnds(counter, interval).count();
}

}  // namespace zolo
