#include "cli/progress.h"

#include <unistd.h>

#include <map>

#include "petsc/comm.h"
#include "slepcepszolo.h"

namespace zolo::cli {
namespace {

constexpr double terminalPause = 0.2, logPause = 10;  // seconds between lines of one phase

/// Products belong to every phase.
const std::map<std::string, std::string> activities{
    {"ZoloCheck", "checking"},    {"ZoloOrder", "ordering"},     {"ZoloCount", "counting"},
    {"ZoloGaps", "counting"},     {"ZoloFactor", "factorizing"}, {"ZoloSolve", "filtering"},
    {"ZoloOrthog", "filtering"},  {"ZoloRitz", "filtering"},     {"ZoloExtract", "extracting"},
    {"ZoloCertify", "certifying"}};

bool onTerminal() { return isatty(STDERR_FILENO) == 1; }

std::string durationText(double seconds) {
  return seconds < 90     ? format("%.0f s", std::ceil(seconds))
         : seconds < 5400 ? format("%.0f min", seconds / 60)
                          : format("%.1f h", seconds / 3600);
}

}  // namespace

Progress::Progress(EPS eps, Show show, bool lively) : eps_(eps), show_(std::move(show)), lively_(lively) {
  if (!show_) return;
  const auto afterPass = [](EPS, PetscInt, PetscInt converged, Scalar*, Scalar*, PetscReal*, PetscInt,
                            void* context) {
    return guarded([&] {
      auto& self = *static_cast<Progress*>(context);
      self.locked_ = static_cast<int>(converged);
      if (self.lively_) self.drawn_ = 0;
      self.notePhase("ZoloExtract", 0, 0);
    });
  };
  const auto atPhase = [](const char* event, PetscInt converged, PetscReal forecast, void* context) {
    static_cast<Progress*>(context)->notePhase(event, static_cast<int>(converged), forecast);
  };
  call(EPSMonitorSet(eps, afterPass, this, nullptr));
  call(EPSZoloSetProgress(eps, atPhase, this));
}

Progress::~Progress() { (void)EPSZoloSetProgress(eps_, nullptr, nullptr); }

void Progress::startSolving() {
  solving_ = true;
  started_ = MPI_Wtime();
  locked_ = found_ = 0;
  activity_.clear();
}

void Progress::notePhase(const std::string& event, int converged, double forecast) {
  const auto activity = activities.find(event);
  const double now = MPI_Wtime();
  if (!solving_ || activity == activities.end()) return;
  if (activity->second == activity_ && now - drawn_ < (lively_ ? terminalPause : logPause)) return;
  activity_ = activity->second;
  drawn_ = now;
  PetscInt wanted = 0;
  (void)EPSGetDimensions(eps_, &wanted, nullptr, nullptr);
  std::string text = activity_;
  double share = -1;
  // An interval's count is known once something else than counting starts.
  if (found_ > 0 || forecast > 0 || activity_ == "filtering" || activity_ == "extracting") {
    found_ = std::min(std::max(found_, locked_ + converged), std::max(static_cast<int>(wanted), locked_));
    const int missing = std::max(static_cast<int>(wanted) - found_, 0);
    // Within a pass the pairs come late and together, so the model is the better guide until a pass has
    // ended.
    const double secondsLeft =
        (locked_ == 0 && forecast > 0) || found_ == 0 ? forecast : (now - started_) * missing / found_;
    text += format(": %d of %d eigenvalues found", found_, found_ + missing);
    share = 1.0 * found_ / std::max(found_ + missing, 1);
    if (secondsLeft > 0 && missing > 0) text += ", about " + durationText(secondsLeft) + " left";
  }
  show_(text, share);
}

ProgressLine::ProgressLine(EPS eps, bool shown)
    : shown_(shown && Comm(PETSC_COMM_WORLD).rank() == 0),
      progress_(eps,
                shown ? [this](const std::string& text, double /*share*/) { show(text); } : Progress::Show(),
                onTerminal()) {}

void ProgressLine::announce(const std::string& activity) {
  progress_.stopSolving();
  show(activity);
}

void ProgressLine::clear() {
  if (shown_ && onTerminal() && length_ > 0)
    (void)std::fprintf(stderr, "\r%*s\r", static_cast<int>(length_), "");
  length_ = 0;
}

void ProgressLine::show(const std::string& text) {
  if (!shown_) return;
  (void)std::fprintf(stderr, onTerminal() ? "\r%-*s" : "%-*s\n", onTerminal() ? static_cast<int>(length_) : 0,
                     text.c_str());
  length_ = text.size();
}

}  // namespace zolo::cli
