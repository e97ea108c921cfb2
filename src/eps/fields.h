// The fields of the EPS that a solver type must read and fill, and the traps in doing so.
#pragma once

#include <optional>
#include <string>

#include "slepcepszolo.h"
#include "solver/solver.h"

namespace zolo {

class EpsFields {
 public:
  explicit EpsFields(EPS eps) : eps_(eps) {}

  /// What the user asks for. Refuses what zolo cannot do. A relative threshold needs the first eigenvalue.
  /// For pairs by number, it gives the selection of all up to the last.
  Request readRequest(const std::optional<Indices>& indices,
                      const std::function<double(const Selection&)>& firstValue);
  /// Refuses an EPS without one.
  [[nodiscard]] Interval interval() const;
  /// 0 if the user has set no ncv.
  [[nodiscard]] int userBasisSize() const { return static_cast<int>(std::max<PetscInt>(ncv_.user, 0)); }
  [[nodiscard]] Tolerance tolerance() const;

  /// Each takes the space away from SLEPc, which would orthonormalize it a vector at a time, and could then
  /// no longer resize V. Empty if the user has set none since the last call.
  std::optional<Dense> takeInitialSpace(const Layout& layout);
  std::optional<Dense> takeDeflationSpace(const Layout& layout);

  /// Makes V, with one column.
  void prepareBasis(Mat b);
  /// Gives every field that SLEPc expects from a setup its value, with room for `count` pairs.
  void completeSetUp(int count);
  void publish(const Solution& solution);
  /// Calls the EPS's monitors and its stopping test.
  [[nodiscard]] Monitor monitor() const;

  /// Undoes what a setup changed, for the sake of the next type.
  void restore();

  [[nodiscard]] PetscErrorCode setUpSort() const;

 private:
  /// A setting that SLEPc leaves to the solver when the user gives none. A later setup must not take our
  /// value for the user's.
  struct Setting {
    PetscInt user = -1, ours = -1;

    void recall(PetscInt current) { user = ours >= 0 && current == ours ? user : current; }
    void restore(PetscInt& field) const { field = field == ours ? user : field; }
  };

  struct UserTransform {
    std::string type;
    Scalar shift;
    PetscBool shiftSet;
  };

  void recallSettings();
  [[nodiscard]] Selection selection(const Region& region, int count) const;
  void callMonitors(const Progress& progress) const;
  void bypassTransform();
  void allocateValues();
  void setCount(int count);

  EPS eps_;
  bool numbered_ = false;  ///< the latest request was for pairs by number
  Setting ncv_, mpd_, maxIterations_, nev_;
  std::optional<UserTransform> userTransform_;
  std::optional<EPSBalance> userBalance_;
};

}  // namespace zolo
