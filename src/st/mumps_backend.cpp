#include "pencil/mumps.h"
#include "st/backend.h"

#if ZOLO_HAVE_MUMPS
namespace zolo {
namespace {

/// Complex symmetric LDL^T for a real pencil, LU for a complex one.
class MumpsBackend : public Backend {
 public:
  explicit MumpsBackend(std::shared_ptr<Site> where)
      : Backend(std::move(where)),
        mumps_(pencil().layout(), coordinates(), site().structure()->rowAt,
               pencil().rows().complex ? Mumps<Complex>::Use::generalSolves
                                       : Mumps<Complex>::Use::symmetricSolves) {}

  bool factor(Complex shift) override {
    std::vector<Complex> values;
    pencil().comm().together([&] {
      values = pencil().values<Complex>({1, -shift});
      std::size_t kept = 0;
      forEntries([&](int /*i*/, int /*j*/, std::size_t e) { values[kept++] = values[e]; });
      values.resize(kept);
    });
    return mumps_.factor(std::move(values));
  }

  void solve(View<Complex> x, bool adjoint) override {
    if (adjoint) conjugateEntries(x);
    mumps_.solve(x, adjoint);
    if (adjoint) conjugateEntries(x);
  }

 private:
  template <class Visit>
  void forEntries(Visit visit) const {
    const Range mine = pencil().layout().mine();
    for (int i = mine.begin; i < mine.end; ++i) {
      pencil().rows().forRow(i - mine.begin, [&](std::size_t e, int j) {
        if (pencil().rows().complex || j <= i) visit(i, j, e);
      });
    }
  }

  [[nodiscard]] Coordinates coordinates() const {
    Coordinates result;
    pencil().comm().together([&] { forEntries([&](int i, int j, std::size_t /*e*/) { result.add(i, j); }); });
    return result;
  }

  Mumps<Complex> mumps_;
};

}  // namespace

std::unique_ptr<Backend> createMumpsBackend(std::shared_ptr<Site> site) {
  return std::make_unique<MumpsBackend>(std::move(site));
}

}  // namespace zolo
#endif
