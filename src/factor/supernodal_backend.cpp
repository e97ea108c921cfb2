#include "factor/backend.h"
#include "supernodal/panel.h"

namespace zolo {
namespace {

using supernodal::Symmetry;

class MpiCommunicator : public supernodal::Communicator {
 public:
  explicit MpiCommunicator(Comm comm) : comm_(comm) {}

  [[nodiscard]] int size() const override { return comm_.size(); }
  [[nodiscard]] int rank() const override { return comm_.rank(); }

  void send(const double* data, std::size_t count) override {
    for (std::size_t done = 0; done < count; done += piece) {
      for (int other = (rank() + 1) % size(); other != rank(); other = (other + 1) % size()) {
        MPI_Isend(data + done, static_cast<int>(std::min(piece, count - done)), MPI_DOUBLE, other, 0, comm_,
                  &sends_.emplace_back());
      }
    }
  }

  void receive(double* data, std::size_t count, int worker) override {
    for (std::size_t done = 0; done < count; done += piece) {
      MPI_Recv(data + done, static_cast<int>(std::min(piece, count - done)), MPI_DOUBLE, worker, 0, comm_,
               MPI_STATUS_IGNORE);
    }
  }

  void finish() override { MPI_Waitall(sizeOf(sends_), sends_.data(), MPI_STATUSES_IGNORE); }

 private:
  static constexpr std::size_t piece = std::size_t{1} << 27;  // MPI counts in int

  Comm comm_;
  std::vector<MPI_Request> sends_;
};

class SupernodalBackend : public Backend {
 public:
  using Backend::Backend;

  void cooperateWith(Comm workers) override { workers_ = workers; }

  bool factor(Complex shift) override {
    const bool complex = pencil().rows().complex;
    std::vector<Complex> byColumn, byRow;
    workers_.together([&] {
      if (!factor_) factor_.emplace(ordered().analysis(), complex ? Symmetry::general : Symmetry::symmetric);
      byColumn = pencil().values<Complex>({1, -shift}, true);
      if (complex) byRow = pencil().values<Complex>({1, -shift});
    });
    MpiCommunicator workers(workers_);
    return factor_->compute(pencil().rows().pattern, byColumn.data(), byRow.data(),
                            workers.size() > 1 ? &workers : nullptr);
  }

  void solve(View<Complex> x, bool adjoint) override { solver_.solve(*factor_, adjoint, 1, x, false, x); }

  void accumulate(bool adjoint, Complex weight, View<double> b, bool keep, View<double> y) override {
    solver_.solve(*factor_, adjoint, weight, b, keep, y);
  }

  void accumulate(bool adjoint, Complex weight, View<Complex> b, bool keep, View<Complex> y) override {
    solver_.solve(*factor_, adjoint, weight, b, keep, y);
  }

 private:
  Comm workers_ = PETSC_COMM_SELF;
  std::optional<supernodal::Factor<Complex>> factor_;
  supernodal::PanelSolver solver_;
};

}  // namespace

std::unique_ptr<Backend> createSupernodalBackend(std::shared_ptr<OrderedPencil> ordered) {
  return std::make_unique<SupernodalBackend>(std::move(ordered));
}

}  // namespace zolo
