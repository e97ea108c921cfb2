// Runs a three-term recurrence for H t = r, where H = D^-1/2 (side A - shift B) D^-1/2 / unit for a positive
// diagonal D that stands for B, with a few of its lowest eigenvalues lifted.
#pragma once

#include "preconditioner/preconditioner.h"

namespace zolo {

/// The next t is current t + previous t' + residual (r - H t), where t' is the one before.
struct Term {
  double current, previous, residual;
};

/// For each column, one term for each step. Both t and t' start at zero.
using Terms = std::vector<std::vector<Term>>;

inline constexpr int mostLifted = 8;

class Recurrence : Pinned {
 public:
  virtual ~Recurrence() = default;

  virtual void setMatrix(double side, double shift, double unit) = 0;
  /// H gains amounts[k] times the projector on column k of D^1/2 vectors, which has about unit length.
  virtual void lift(Block vectors, const std::vector<double>& amounts) = 0;
  /// y = D^-1/2 t / unit, for the right-hand side D^-1/2 r. y may be r.
  virtual void run(const Terms& terms, Block r, Block y) = 0;
};

/// For an assembled pencil. It works in single precision, on panels of 4 to 16 columns that stay in one
/// layout throughout. That takes a quarter of the time of products with blocks and sums between them.
std::unique_ptr<Recurrence> createPanelRecurrence(const Pencil& pencil, const std::vector<double>& lumped);
/// For any pencil. It keeps a reference to `lumped`, which is D.
std::unique_ptr<Recurrence> createBlockRecurrence(const Pencil& pencil, const std::vector<double>& lumped);

/// D^-1/2
std::vector<double> inverseRoots(std::vector<double> lumped);

}  // namespace zolo
