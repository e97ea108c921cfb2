#include "oracle/requests.h"

namespace zolo::test {
namespace {

/// An end stays this many roundings, and this share of its own size, away from every eigenvalue.
constexpr double clearRoundings = 256, clearShare = 1e-7;

/// A point, and the number of eigenvalues that lie below it.
struct Cut {
  double point = 0;
  int below = 0;
};

class QuestionDrawer {
 public:
  QuestionDrawer(Dice& dice, ExactSpectrum& spectrum)
      : dice_(dice), spectrum_(spectrum), count_(std::min(1 + dice.below(8), spectrum.size())) {}

  Question interval(Call call) {
    const auto [low, high] = window();
    Question question{call, format("-eps_interval %.17g,%.17g", low.point, high.point)};
    question.points = {low.point, high.point};
    question.counts = {high.below - low.below};
    question.wanted = pairsIn(low.below, high.below);
    return question;
  }

  Question countsBelow() {
    Question question{Call::countBelow};
    lowestCut();
    for (int k = 0; k < 3; ++k) {
      const int index = dice_.below(k == 0 ? spectrum_.size() : count_);
      question.points.push_back(cutBelow(index).point);
      question.counts.push_back(index);
      question.wanted.push_back(spectrum_[index]);
    }
    return question;
  }

  Question extreme(bool lowest) {
    const Cut end = lowest ? lowestCut() : highestCut();
    return firstFrom(end.below, count_, lowest, "");
  }

  /// The first few from either end of a region.
  Question inRegion() {
    const bool lowest = dice_.below(3) != 0;
    auto [low, high] = window();
    const int inside = high.below - low.below, count = std::min(1 + dice_.below(count_), inside);
    wellPosed_ = wellPosed_ && inside > 0;
    // The answer lies below a cut that is clear, so the region's far end does not matter to it.
    if (lowest && dice_.below(3) == 0) high.point = infinity;
    return firstFrom(lowest ? low.below : high.below, count, lowest,
                     format(" -rg_type interval -rg_interval_endpoints %.17g,%.17g", low.point, high.point));
  }

  Question nearest() {
    const double target = dice_.below(4) == 0 ? 0 : pointBelow(anyStart());
    const auto distance = [&](int index) {
      return index < 0 || index >= spectrum_.size() ? infinity : std::abs(spectrum_[index].value - target);
    };
    int first = spectrum_.below(target), end = first;
    while (end - first < count_) distance(first - 1) < distance(end) ? --first : ++end;
    const double reach = std::max(distance(first), distance(end - 1));
    const double next = std::min(distance(first - 1), distance(end));
    const double radius = std::min((reach + next) / 2, 2 * reach);
    for (const Cut cut : {Cut{target - radius, first}, Cut{target + radius, end}})
      requireClear(cut, std::abs(target) + radius);
    Question question;
    question.options = format("-eps_nev %d -eps_target %.17g -eps_target_magnitude", count_, target);
    question.wanted = pairsIn(first, end);
    return question;
  }

  [[nodiscard]] bool isWellPosed() const { return wellPosed_; }

 private:
  /// Users mostly ask for an end of the spectrum, or for what follows 0.
  int anyStart() {
    const int last = spectrum_.size() - count_;
    switch (dice_.below(5)) {
      case 0: return std::min(dice_.below(3), last);
      case 1: return last;
      case 2: return dice_.below(last + 1);
      default: return std::min(spectrum_.below(0) + dice_.below(3), last);
    }
  }

  /// A point in the gap below an eigenvalue, at times close to one side.
  double pointBelow(int index) {
    if (index == 0 || index == spectrum_.size()) {
      const ExactPair& outermost = spectrum_[std::max(index - 1, 0)];
      const double size = std::max(std::abs(outermost.value), 1e3 * clearRoundings * outermost.rounding);
      return outermost.value + (index == 0 ? -size : size) * dice_.decades(-2, 1);
    }
    const double low = spectrum_[index - 1].value, high = spectrum_[index].value;
    const double share = dice_.below(4) == 0 ? dice_.decades(-4, -1) : dice_.uniform(0.1, 0.9);
    if (low > 0 && dice_.below(2) == 0) return low * std::pow(high / low, share);
    return dice_.below(2) == 0 ? low + share * (high - low) : high - share * (high - low);
  }

  /// The nudges speak for the eigenvalues beyond the two neighbours, whose roundings may be much larger.
  void requireClear(Cut cut, double scale) {
    const auto isClearOf = [&](int index, double side) {
      if (index < 0 || index >= spectrum_.size()) return true;
      const ExactPair& pair = spectrum_[index];
      return side * (pair.value - cut.point) > clearRoundings * pair.rounding + clearShare * scale;
    };
    wellPosed_ = wellPosed_ && scale > 0 && isClearOf(cut.below - 1, -1) && isClearOf(cut.below, 1) &&
                 spectrum_.isFirmAt(cut.point);
  }

  Cut cutBelow(int index) {
    const Cut cut{pointBelow(index), index};
    requireClear(cut, std::abs(cut.point));
    return cut;
  }

  Cut lowestCut() {
    wellPosed_ = wellPosed_ && spectrum_.isFirmAt(-infinity);
    return {-infinity, 0};
  }

  Cut highestCut() {
    wellPosed_ = wellPosed_ && spectrum_.isFirmAt(infinity);
    return {infinity, spectrum_.size()};
  }

  /// The interval is closed, so a rigid-body mode within one rounding of 0 is inside.
  Cut zeroCut() {
    int first = spectrum_.below(0);
    while (first > 0 && -spectrum_[first - 1].value <= spectrum_[first - 1].rounding) --first;
    const bool clear =
        first == 0 || -spectrum_[first - 1].value > clearRoundings * spectrum_[first - 1].rounding;
    wellPosed_ = wellPosed_ && clear && spectrum_.below(0, Nudge::up) == first;
    return {0, first};
  }

  std::pair<Cut, Cut> window() {
    const int size = spectrum_.size(), kind = dice_.below(8);
    if (kind == 0) return {cutBelow(size - count_), highestCut()};
    if (kind == 1 && size <= 30) return {lowestCut(), highestCut()};
    const Cut low = kind < 3 ? lowestCut() : kind < 5 ? zeroCut() : cutBelow(anyStart());
    const int inside = dice_.below(16) == 0 ? 0 : count_;
    const Cut high = cutBelow(pastCopies(std::min(low.below + inside, size), 1));
    wellPosed_ = wellPosed_ && low.point < high.point;
    return {low, high};
  }

  /// Moves a cut up or down until it no longer parts the copies of a multiple eigenvalue.
  int pastCopies(int cut, int step) {
    while (cut > 0 && cut < spectrum_.size() &&
           spectrum_[cut].value - spectrum_[cut - 1].value <= 1e-12 * std::abs(spectrum_[cut].value))
      cut += step;
    return cut;
  }

  /// The selection may part copies, since any of them will do.
  Question firstFrom(int start, int count, bool lowest, const std::string& region) {
    const int step = lowest ? 1 : -1, stop = start + step * count;
    Question question;
    if (!wellPosed_) return question;
    cutBelow(pastCopies(stop, step));
    question.options = format("-eps_nev %d -eps_%s_real", count, lowest ? "smallest" : "largest") + region;
    question.wanted = pairsIn(std::min(start, stop), std::max(start, stop));
    return question;
  }

  std::vector<ExactPair> pairsIn(int first, int end) {
    std::vector<ExactPair> pairs;
    for (int index = first; wellPosed_ && index < end; ++index) pairs.push_back(spectrum_[index]);
    if (!pairs.empty()) requireScale(pairs, pastCopies(first, -1) - 1, pastCopies(end, 1));
    return pairs;
  }

  /// A list of zeros that no rounding moves, such as those of empty rows, gives no scale to judge an error
  /// by.
  void requireScale(const std::vector<ExactPair>& pairs, int before, int after) {
    double rounding = 0;
    for (const ExactPair& pair : pairs) {
      if (std::abs(pair.value) > clearRoundings * pair.rounding) return;
      rounding = std::max(rounding, pair.rounding);
    }
    for (const int index : {before, after}) {
      if (index < 0 || index >= spectrum_.size()) continue;
      wellPosed_ = wellPosed_ && rounding > 1e-3 * epsilon * std::abs(spectrum_[index].value);
    }
  }

  Dice& dice_;
  ExactSpectrum& spectrum_;
  int count_;
  bool wellPosed_ = true;
};

Question anyQuestion(Dice& dice, const Problem& problem, QuestionDrawer& drawer) {
  // Shells have a certificate only at an end of the spectrum.
  if (problem.shellA || problem.shellB) return drawer.extreme(dice.below(3) != 0);
  switch (dice.below(12)) {
    case 0:
    case 1: return drawer.extreme(true);
    case 2: return drawer.extreme(false);
    case 3:
    case 4: return drawer.nearest();
    case 5:
    case 6: return drawer.inRegion();
    case 7: return drawer.interval(Call::count);
    // The manual does not say whether EPSZoloCountBelow() counts a deflated eigenvalue.
    case 8: return problem.deflation.empty() ? drawer.countsBelow() : drawer.interval(Call::count);
    default: return drawer.interval(Call::solve);
  }
}

}  // namespace

std::optional<Question> drawQuestion(Dice& dice, const Problem& problem, ExactSpectrum& spectrum) {
  QuestionDrawer drawer(dice, spectrum);
  Question question = anyQuestion(dice, problem, drawer);
  if (!drawer.isWellPosed()) return std::nullopt;
  if (problem.buckling) question.options += " -eps_gen_indefinite";
  if (problem.unusedRows > 0) question.options += " -eps_zolo_drop_null_space";
  return question;
}

}  // namespace zolo::test
