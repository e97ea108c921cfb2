// The memory is made of anonymous files that the first rank lends through /proc. Unlike an MPI window it is
// not bound by the size of /dev/shm, takes huge pages, and needs no collective call to free it.
#include "ranks/node.h"

#include <fcntl.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <unistd.h>

#include <atomic>
#include <map>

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

int createAnonymousFile() { return memfd_create("zolo", MFD_CLOEXEC); }

/// In whole huge pages. A file that grew beyond the process's limit would raise a signal.
std::size_t largestFile() {
  rlimit fileSize{};
  return getrlimit(RLIMIT_FSIZE, &fileSize) == 0 ? fileSize.rlim_cur / hugePage * hugePage : 0;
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

/// Addresses for so many bytes, from one that is aligned to a huge page.
std::shared_ptr<void> reserveAddresses(std::size_t bytes) {
  void* const room = mmap(nullptr, bytes + hugePage, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (room == MAP_FAILED) throw std::bad_alloc();
  std::shared_ptr<void> owner(room, [bytes](void* memory) { munmap(memory, bytes + hugePage); });
  return {owner, static_cast<char*>(room) + -reinterpret_cast<std::uintptr_t>(room) % hugePage};
}

/// Shared memory gets huge pages only on this request, which Linux knows from 6.1 on.
void collapseIntoHugePage(char* page) {
  constexpr int collapse = 25;  // MADV_COLLAPSE
  *page = 0;
  madvise(page, hugePage, collapse);
}

class NodePeers : public Peers {
 public:
  explicit NodePeers(Comm comm) : comm_(comm), largestFile_(comm.gather(largestFile()).front()) {}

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
    std::shared_ptr<void> memory;
    together([&] { memory = reserveAddresses(bytes); });
    char* const start = static_cast<char*>(memory.get());
    for (std::size_t done = 0; done < bytes; done += std::min(largestFile_, bytes))
      mapFile(start + done, std::min(largestFile_, bytes - done));
    if (pages == 0) return memory;
    auto& taken = *reinterpret_cast<std::atomic<int>*>(start + pages * hugePage);
    for (int page = taken++; page < pages; page = taken++) collapseIntoHugePage(start + page * hugePage);
    barrier();
    return memory;
  }

 private:
  void mapFile(char* start, std::size_t bytes) const {
    const Descriptor own(rank() == 0 ? createAnonymousFile() : -1);
    Loan loan(own.get() >= 0 && ftruncate(own.get(), static_cast<off_t>(bytes)) == 0 ? own.get() : -1);
    comm_.broadcastBytes(&loan, sizeof loan, 0);
    comm_.together([&] {
      const Descriptor file(loan.take());
      if (mmap(start, bytes, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_FIXED, file.get(), 0) == MAP_FAILED)
        throw std::bad_alloc();
    });
  }

  Comm comm_;
  std::size_t largestFile_;
};

}  // namespace

int Nodes::fewestRanks() const {
  std::vector<int> sizes(count);
  for (const int node : ofRank) ++sizes[node];
  return *std::min_element(sizes.begin(), sizes.end());
}

std::vector<int> inOrderOfAppearance(std::vector<int> labels) {
  std::map<int, int> numbers;
  for (int& label : labels) label = numbers.try_emplace(label, sizeOf(numbers)).first->second;
  return labels;
}

Nodes nodesOf(Comm comm) {
  if (comm.size() == 1) return {{0}};
  const SplitComm whole = SplitComm::ofNode(comm),
                  part(whole.get(), whole.get().rank() / machine().mostNodeRanks);
  const Comm node = part.get();
  const Descriptor own(createAnonymousFile());
  const Loan loan = node.gather(Loan(own.get())).front();
  const bool limited = node.any(largestFile() == 0) && node.size() > 1,
             hidden = node.any(Descriptor(loan.take()).get() < 0) && node.size() > 1;
  const int first = node.reduced(comm.rank(), MPI_MIN);
  Nodes nodes{inOrderOfAppearance(comm.gather(limited || hidden ? comm.rank() : first))};
  nodes.count = 1 + *std::max_element(nodes.ofRank.begin(), nodes.ofRank.end());
  if (comm.any(hidden))
    nodes.whyApart = "they cannot open each other's files in /proc, as in separate containers";
  if (comm.any(limited)) nodes.whyApart = "ulimit -f allows no file of 2 MB";
  return nodes;
}

std::shared_ptr<const Peers> createPeers(Comm comm) {
  if (comm.size() == 1) return std::make_shared<Peers>();
  return nodesOf(comm).count == 1 ? std::make_shared<NodePeers>(comm) : nullptr;
}

}  // namespace zolo
