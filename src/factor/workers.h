// Lets ranks compute one supernodal factor together.
#pragma once

#include "petsc/comm.h"
#include "supernodal/schedule.h"

namespace zolo {

class MpiCommunicator : public supernodal::Communicator {
 public:
  explicit MpiCommunicator(Comm comm) : comm_(comm) {}

  [[nodiscard]] int size() const override { return comm_.size(); }
  [[nodiscard]] int rank() const override { return comm_.rank(); }

  void send(const char* data, std::size_t count) override {
    for (std::size_t done = 0; done < count; done += piece) {
      for (int other = (rank() + 1) % size(); other != rank(); other = (other + 1) % size()) {
        MPI_Isend(data + done, static_cast<int>(std::min(piece, count - done)), MPI_BYTE, other, 0, comm_,
                  &sends_.emplace_back());
      }
    }
  }

  void receive(char* data, std::size_t count, int worker) override {
    for (std::size_t done = 0; done < count; done += piece) {
      MPI_Recv(data + done, static_cast<int>(std::min(piece, count - done)), MPI_BYTE, worker, 0, comm_,
               MPI_STATUS_IGNORE);
    }
  }

  void finish() override { MPI_Waitall(sizeOf(sends_), sends_.data(), MPI_STATUSES_IGNORE); }

 private:
  static constexpr std::size_t piece = std::size_t{1} << 30;  // MPI counts in int

  Comm comm_;
  std::vector<MPI_Request> sends_;
};

}  // namespace zolo
