#include "factor/backend.h"
#include "factor/inertia.h"
#include "factor/mumps.h"
#include "petsc/events.h"

#if ZOLO_HAVE_MUMPS
namespace zolo {
namespace {

/// Visits this rank's entries, or those of the lower triangle, with each as a block of `copies` rows.
template <class Visit>
void forEntries(const Pencil& pencil, bool lower, int copies, Visit visit) {
  const Range mine = pencil.layout().mine();
  for (int i = copies * mine.begin; i < copies * mine.end; ++i) {
    pencil.rows().forRow(i / copies - mine.begin, [&](std::size_t e, int column) {
      for (int j = copies * column; j < copies * (column + 1) && (!lower || j <= i); ++j) visit(i, j, e);
    });
  }
}

Coordinates coordinatesOf(const Pencil& pencil, bool lower, int copies) {
  Coordinates result;
  pencil.comm().together([&] {
    forEntries(pencil, lower, copies, [&](int i, int j, std::size_t) {
      result.row.push_back(i);
      result.column.push_back(j);
    });
  });
  return result;
}

/// Complex symmetric LDL^T for a real pencil, LU for a complex one.
class MumpsBackend : public Backend {
 public:
  explicit MumpsBackend(std::shared_ptr<OrderedPencil> where)
      : Backend(std::move(where)),
        mumps_(pencil().layout(), coordinatesOf(pencil(), !pencil().rows().complex, 1),
               ordered().symbolic()->ordering.positionOf,
               pencil().rows().complex ? Mumps<Complex>::Use::generalSolves
                                       : Mumps<Complex>::Use::symmetricSolves) {}

  bool factor(Complex shift) override {
    std::vector<Complex> values;
    pencil().comm().together([&] {
      values = pencil().values({1, -shift});
      std::size_t kept = 0;
      forEntries(pencil(), !pencil().rows().complex, 1,
                 [&](int, int, std::size_t e) { values[kept++] = values[e]; });
      values.resize(kept);
    });
    return mumps_.factor(std::move(values), ordered().symbolic()->mostBytes);
  }

  void solve(View<Complex> x, bool adjoint) override {
    if (adjoint) conjugateEntries(x);
    mumps_.solve(x, adjoint);
    if (adjoint) conjugateEntries(x);
  }

 private:
  Mumps<Complex> mumps_;
};

/// Real symmetric MUMPS. A complex matrix is embedded entry by entry as [re -im; im re], which doubles each
/// eigenvalue and has the memory layout of a complex vector.
class Pivoted : public HermitianFactor {
 public:
  explicit Pivoted(const OrderedPencil& ordered)
      : pencil_(ordered.pencil()),
        symbolic_(*ordered.symbolic()),
        copies_(pencil_.rows().complex ? 2 : 1),
        mumps_(Layout(ordered.comm(), copies_ * pencil_.layout().localRows()),
               coordinatesOf(pencil_, true, copies_), embeddedOrder(ordered.symbolic()->ordering.positionOf),
               Mumps<double>::Use::inertia) {}

  std::optional<int> negatives(const Combination& matrix) override {
    std::vector<double> values;
    pencil_.comm().together([&] {
      const std::vector<Complex> entries = pencil_.values(matrix);
      forEntries(pencil_, true, copies_, [&](int i, int j, std::size_t e) {
        const int kind = copies_ == 1 ? 0 : i % 2 - j % 2;
        values.push_back(kind == 0 ? entries[e].real() : kind * entries[e].imag());
      });
    });
    if (!mumps_.factor(std::move(values), symbolic_.mostBytes) || mumps_.negativePivots() % copies_ != 0)
      return std::nullopt;
    return mumps_.negativePivots() / copies_;
  }

  void solve(double weight, View<double> b, View<double> y) override {
    if (b.data != y.data) copy(b, y);
    mumps_.solve(y, false);
    scale(y, weight);
  }

 private:
  [[nodiscard]] std::vector<int> embeddedOrder(const std::vector<int>& positionOf) const {
    std::vector<int> result;
    for (const int position : positionOf) {
      for (int copy = 0; copy < copies_; ++copy) result.push_back(copies_ * position + copy);
    }
    return result;
  }

  const Pencil& pencil_;
  const SymbolicFactor& symbolic_;
  int copies_;
  Mumps<double> mumps_;
};

}  // namespace

std::unique_ptr<HermitianFactor> createMumpsInertia(const OrderedPencil& ordered) {
  return std::make_unique<Pivoted>(ordered);
}

double analyseByMumps(const OrderedPencil& ordered) {
  const Timed timed(Phase::order);
  const Mumps<double> mumps(ordered.pencil().layout(), coordinatesOf(ordered.pencil(), true, 1),
                            ordered.symbolic()->ordering.positionOf, Mumps<double>::Use::inertia);
  return mumps.expectedBytes() * ordered.comm().size();
}

std::unique_ptr<Backend> createMumpsBackend(std::shared_ptr<OrderedPencil> ordered) {
  return std::make_unique<MumpsBackend>(std::move(ordered));
}

}  // namespace zolo
#endif
