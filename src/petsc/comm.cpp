#include "petsc/comm.h"

namespace zolo {

Comm::Comm(MPI_Comm raw) : raw_(raw) {
  MPI_Comm_rank(raw, &rank_);
  MPI_Comm_size(raw, &size_);
}

void Comm::broadcastBytes(void* data, std::size_t bytes, int root) const {
  constexpr std::size_t piece = std::size_t{1} << 30;  // MPI counts in int
  for (std::size_t done = 0; size_ > 1 && done < bytes; done += piece) {
    MPI_Bcast(static_cast<char*>(data) + done, static_cast<int>(std::min(piece, bytes - done)), MPI_BYTE,
              root, raw_);
  }
}

void Comm::shareFailure(const std::optional<Error>& failure) const {
  const int first = reduced(failure ? rank_ : size_, MPI_MIN);
  if (first == size_) return;
  std::string message = failure ? failure->what() : "";
  std::vector<int> header{failure ? static_cast<int>(failure->code()) : 0, sizeOf(message)};
  MPI_Bcast(header.data(), 2, MPI_INT, first, raw_);
  message.resize(header[1]);
  broadcastBytes(message.data(), message.size(), first);
  throw Error(static_cast<PetscErrorCode>(header[0]), message);
}

SplitComm::SplitComm(Comm parent) {
  MPI_Comm_split_type(parent, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &raw_);
}

SplitComm::SplitComm(Comm parent, int colour) { MPI_Comm_split(parent, colour, parent.rank(), &raw_); }

}  // namespace zolo
