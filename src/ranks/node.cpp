// The memory is an anonymous file that the first rank lends through /proc. Unlike an MPI window it is not
// bound by the size of /dev/shm, takes huge pages, and needs no collective call to free it.
#include "ranks/node.h"

#include <fcntl.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#include <sys/resource.h>
#include <atomic>

#include "dense/machine_model.h"
namespace zolo {
namespace {

class Descriptor : Pinned {
 public:
  explicit Descriptor(int number) : number_(number) {}
  ~Descriptor() {
    if (number_ >= 0) close(number_);
  }
  [[nodiscard]] int get() const { return number_; }

 private:
  int number_;
};

int createAnonymousFile() {
  rlimit fileSize{};  // exceeding it would raise a signal
  return getrlimit(RLIMIT_FSIZE, &fileSize) == 0 && fileSize.rlim_cur == RLIM_INFINITY
             ? memfd_create("zolo", MFD_CLOEXEC)
             : -1;
}

/// Tells another rank of the node where to find a file. In another container, that path may be another file.
struct Loan {
  explicit Loan(int file = -1) : process(getpid()), descriptor(file) {
    if (file >= 0) fstat(file, &identity);
  }

  /// Opens the file, and returns its descriptor; -1 if the path does not lead to the same file.
  [[nodiscard]] int take() const {
    const std::string path = format("/proc/%d/fd/%d", process, descriptor);
    struct stat found {};
    const bool same = descriptor >= 0 && stat(path.c_str(), &found) == 0 && found.st_dev == identity.st_dev &&
                      found.st_ino == identity.st_ino;
    return same ? open(path.c_str(), O_RDWR | O_CLOEXEC) : -1;
  }

  int process, descriptor;
  struct stat identity {};
};

/// Maps the file at an address that is aligned to a huge page.
std::shared_ptr<void> mapFile(int file, std::size_t bytes) {
  void* const room = mmap(nullptr, bytes + hugePage, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (room == MAP_FAILED) throw std::bad_alloc();
  std::shared_ptr<void> owner(room, [bytes](void* memory) { munmap(memory, bytes + hugePage); });
  void* const start = static_cast<char*>(room) + -reinterpret_cast<std::uintptr_t>(room) % hugePage;
  if (mmap(start, bytes, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_FIXED, file, 0) == MAP_FAILED)
    throw std::bad_alloc();
  return {owner, start};
}

/// Shared memory gets huge pages only on this request, which Linux knows from 6.1 on.
void collapseIntoHugePage(char* page) {
  constexpr int collapse = 25;  // MADV_COLLAPSE
  *page = 0;
  madvise(page, hugePage, collapse);
}

class NodePeers : public Peers {
 public:
  explicit NodePeers(Comm comm) : comm_(comm) {}

  [[nodiscard]] int size() const override { return comm_.size(); }
  [[nodiscard]] int rank() const override { return comm_.rank(); }

  void barrier() const override {
    std::atomic_thread_fence(std::memory_order_release);
    MPI_Barrier(comm_);
    std::atomic_thread_fence(std::memory_order_acquire);
  }

  void together(const std::function<void()>& work) const override { comm_.together(work); }

  [[nodiscard]] std::size_t least(std::size_t value) const override {
    const std::vector<std::size_t> all = comm_.gather(value);
    return *std::min_element(all.begin(), all.end());
  }

  [[nodiscard]] std::shared_ptr<void> allocate(std::size_t bytes) const override {
    if (bytes == 0) return nullptr;
    const int pages = bytes < hugePage / 4 ? 0 : static_cast<int>((bytes + hugePage - 1) / hugePage);
    if (pages > 0) bytes = pages * hugePage + sizeof(std::atomic<int>);  // plus a counter of the pages taken
    const Descriptor own(rank() == 0 ? createAnonymousFile() : -1);
    Loan loan(own.get() >= 0 && ftruncate(own.get(), static_cast<off_t>(bytes)) == 0 ? own.get() : -1);
    comm_.broadcastBytes(&loan, sizeof loan, 0);
    std::shared_ptr<void> memory;
    together([&] {
      memory = mapFile(Descriptor(loan.take()).get(), bytes);
      if (pages == 0) return;
      char* const start = static_cast<char*>(memory.get());
      auto& taken = *reinterpret_cast<std::atomic<int>*>(start + pages * hugePage);
      for (int page = taken++; page < pages; page = taken++) collapseIntoHugePage(start + page * hugePage);
    });
    return memory;
  }

 private:
  Comm comm_;
};

}  // namespace

int ranksSharingMemory(Comm comm) {
  if (comm.size() == 1) return 1;
  const SplitComm node = SplitComm::ofNode(comm);
  const Descriptor own(createAnonymousFile());
  const std::vector<Loan> loans = node.get().gather(Loan(own.get()));
  const bool able = Descriptor(loans.front().take()).get() >= 0;
  const int first = node.get().reduced(comm.rank(), MPI_MIN);
  const std::vector<int> nodes = comm.gather(able ? first : -1 - comm.rank());
  int size = comm.size();
  for (int r = 1; r < comm.size(); ++r) {
    if (nodes[r] != nodes[r - 1] || r % machine().mostNodeRanks == 0) size = std::gcd(size, r);
  }
  return size;
}

std::shared_ptr<const Peers> createPeers(Comm comm) {
  if (comm.size() == 1) return std::make_shared<Peers>();
  return ranksSharingMemory(comm) == comm.size() ? std::make_shared<NodePeers>(comm) : nullptr;
}

}  // namespace zolo
