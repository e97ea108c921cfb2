#include "spectrum/counter.h"

#include "petsc/events.h"

namespace zolo {

void refuseSingularShifts(double near) {
  throw Error(
      PETSC_ERR_ARG_WRONG,
      format("A - x B is singular at every x tried near %g, so the pencil seems to be singular. Give the "
             "common null space with MatSetNullSpace(), or remove unused unknowns and redundant constraints",
             near));
}

InertiaCounter::InertiaCounter(std::shared_ptr<const Teams> teams, bool trySupernodal, MassRank massRank,
                               int mostAtOnce)
    : teams_(std::move(teams)),
      inertia_(teams_->mine(), trySupernodal),
      massRank_(massRank),
      mostAtOnce_(mostAtOnce) {}

/// Far out, the rows with mass all take one sign. The block of A on the other rows has its own inertia, and
/// each of its null vectors, such as a Lagrange multiplier, takes the opposite sign.
int InertiaCounter::countAtInfinity(double side) {
  std::optional<int>& known = atInfinity_[side < 0 ? 0 : 1];
  if (known) return *known;
  const int beyond = onFirstTeam([&] {
    const Pencil& mine = inertia_.pencil();
    std::vector<double> isMassless = mine.rows().bDiagonal;
    for (double& entry : isMassless) entry = entry > 0 ? 0 : 1;
    Rows rows;
    mine.comm().together([&] { rows = mine.rows(); });
    scaleBothSides(rows, mine.product().withGhosts(isMassless), mine.product().localColumns());
    const auto block = std::make_shared<Pencil>(mine.layout(), std::move(rows), mine.scales().units);
    Combination matrix{-side, 0, block->scales().a};
    for (int i = 0; i < sizeOf(isMassless); ++i) {
      double& entry = matrix.diagonal[i];
      entry = isMassless[i] == 0 ? 1 : entry > 0 ? -definiteMass * entry : -1;
    }
    inertia_.release();
    Inertia ofBlock(std::make_shared<OrderedPencil>(block, inertia_.ordered()->symbolic()),
                    triesSupernodal());
    const std::optional<int> negatives = ofBlock.negatives(matrix);
    inertia_.addFactorizations(ofBlock.factorizations());
    if (!negatives) refuseSingularShifts(side * infinity);
    return *negatives;
  });
  return known.emplace(side < 0 ? beyond : pencil().size() - beyond);
}

bool InertiaCounter::countWithoutFactors(Cut& cut) {
  const Scales& scales = pencil().scales();
  if (cut.at > scales.lowest && cut.at < scales.highest) return false;
  const bool low = cut.at <= scales.lowest;
  cut.below = massRank_ == MassRank::zeroRows ? countAtInfinity(low ? -1 : 1) : low ? 0 : pencil().size();
  cut.neighbours = low ? Neighbours{-infinity, cut.at} : Neighbours{cut.at, infinity};
  return true;
}

bool InertiaCounter::tryCount(Inertia& inertia, Cut& cut) const {
  const Scales& scales = inertia.pencil().scales();
  Combination matrix{1, -cut.at, scales.a};
  // The pivot of a Lagrange multiplier falls as the shift grows, and the slack must not overtake it. But
  // the rounding of a diagonal entry does, where the multiplier is mixed with other unknowns.
  const double masslessFactor = std::min(1.0, 1e3 * scales.typical / std::abs(cut.at));
  forEachRow(sizeOf(scales.a), 1, [&](int i) {
    double weight = scales.weight(i, cut.at);
    if (!(scales.b[i] > 0))
      weight = std::max(masslessFactor * weight, std::abs(inertia.pencil().diagonalOfA(i)));
    matrix.diagonal[i] = -cut.slack * roundingUnit * weight;
  });
  const std::optional<int> below = inertia.negatives(matrix, measureGaps_ ? Precision::full : cut.precision);
  if (!below) return false;
  cut.below = *below;
  cut.neighbours = measureGaps_ ? std::optional(estimateNeighbours(inertia, cut.at)) : std::nullopt;
  return true;
}

void InertiaCounter::countOrMove(Cut& cut) {
  constexpr int attempts = 8, growth = 8;  // the last step is 1e-7 of the scale, and still hardly shows
  for (int attempt = 0; !tryCount(inertia_, cut); ++attempt) {
    if (attempt + 1 == attempts) refuseSingularShifts(cut.at);
    const double step =
        std::pow(growth, attempt) * roundingUnit * (pencil().scales().forNudge(attempt) + std::abs(cut.at));
    cut.at += cut.slack < 0 ? -step : step;
  }
}

std::vector<Cut*> InertiaCounter::countSideBySide(std::vector<Cut*> cuts) {
  const int crews =
      std::min({mostAtOnce_, threadsFor(inertia_.ordered()->symbolic()->factorEntries), sizeOf(cuts)});
  if (pencil().comm().size() > 1 || crews <= 1 || !inertia_.triesSupernodal()) return cuts;
  inertia_.release();
  (void)inertia_.ordered()->analysis();
  const Timed timed(Phase::count);
  std::vector<Inertia> twins;
  while (sizeOf(twins) < crews) twins.push_back(inertia_.twin());
  // The cuts that do not fill a round are left, since all threads together are faster on them.
  onCrews(evenCrews(crews), [&](int k) {
    for (int j = k; j < sizeOf(cuts) / crews * crews; j += crews) {
      if (tryCount(twins[k], *cuts[j])) cuts[j] = nullptr;
    }
  });
  for (const Inertia& twin : twins) inertia_.learnFrom(twin);
  cuts.erase(std::remove(cuts.begin(), cuts.end(), nullptr), cuts.end());
  return cuts;
}

void InertiaCounter::count(std::vector<Cut>& cuts) {
  const Comm comm = pencil().comm();
  std::vector<Cut*> open;
  for (Cut& cut : cuts) {
    if (!countWithoutFactors(cut)) open.push_back(&cut);
  }
  const int before = inertia_.factorizations();
  const std::vector<Cut*> left = countSideBySide(open);
  comm.together([&] {
    for (int k = teams_->index(); k < sizeOf(left); k += teams_->count()) countOrMove(*left[k]);
  });
  for (int k = 0; k < sizeOf(open); ++k) {
    comm.broadcastBytes(open[k], sizeof(Cut), teams_->firstRankOf(k % teams_->count()));
    inform(format("%d eigenvalues lie below %.17g", open[k]->below, open[k]->at));
  }
  tallyFactorizations(before);
}

Cut InertiaCounter::countAt(double at, double slack, Precision precision) {
  std::vector<Cut> one{{at, slack, 0, std::nullopt, precision}};
  count(one);
  return one.front();
}

std::optional<int> InertiaCounter::countWithoutDelays(double at) {
  const int below = onFirstTeam([&] {
                      return inertia_.negativesWithoutDelays({1, -at}).value_or(-1) + 1;
                    }) -
                    1;
  if (below < 0) return std::nullopt;
  inform(format("%d eigenvalues lie below %.17g", below, at));
  return below;
}

MassCheck InertiaCounter::inspectMass() {
  MassCheck result{massRank_};
  onFirstTeam([&] { return static_cast<int>((result = zolo::inspectMass(inertia_)).rank); });
  result.takeFrom(pencil().comm(), 0);
  massRank_ = result.rank;
  return result;
}

double InertiaCounter::slackOfMass() {
  if (slackOfMass_ == 0)
    slackOfMass_ = onFirstTeam([&] { return static_cast<int>(blurOfMass(inertia_) / roundingUnit); });
  return slackOfMass_;
}

bool InertiaCounter::massExceeds(double margin) {
  return onFirstTeam([&] { return exceedsMargin(inertia_, margin) ? 1 : 0; }) != 0;
}

int InertiaCounter::onFirstTeam(const std::function<int()>& question) {
  const int before = inertia_.factorizations();
  int answer = 0;
  pencil().comm().together([&] { answer = teams_->index() == 0 ? question() : 0; });
  tallyFactorizations(before);
  return pencil().comm().reduced(answer, MPI_MAX);
}

void InertiaCounter::tallyFactorizations(int before) {
  const bool leader = teams_->mine()->comm().rank() == 0;
  factorizations_ += pencil().comm().reduced(leader ? inertia_.factorizations() - before : 0, MPI_SUM);
}

}  // namespace zolo
