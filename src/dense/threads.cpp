#include "dense/threads.h"

#include <omp.h>

#include <cmath>
#include <cstdint>
#include <exception>
#include <utility>

#include "dense/latch.h"
#include "dense/region.h"

namespace zolo {
namespace {

/// Crews last for one parallel region, in which a thread waits here for the orders of its leader. Nested
/// regions would start new threads each time.
struct alignas(64) Mailbox {
  Latch posted, done;
  std::function<void()> order;  ///< empty: leave

  void post(std::function<void()> work) {
    order = std::move(work);
    done.reset();
    posted.arrive();
  }

  void serve() {
    for (posted.wait(); order; posted.wait()) {
      posted.reset();
      order();
      done.arrive();
    }
  }
};

/// What a thread commands.
struct Crew {
  int size = 1;
  Mailbox* members = nullptr;  ///< the leader first; null outside crews
  int present = 1;             ///< members that have a thread; the leader does the work of the others
  bool sideBySide = false;     ///< in a call of onThreads, each share has a thread
  bool isOneOfSeveral = false;
};

thread_local Crew crew;
thread_local int scopes = 0;

/// The calls of one fork, on any thread.
class Fork {
 public:
  Fork(int count, const std::function<void(int)>& work) : work_(work), failures_(count) {}

  void run(int k, Crew role) noexcept {
    std::swap(crew, role);
    try {
      const MachineScope scope(model_);
      work_(k);
    } catch (...) {
      failures_[k] = std::current_exception();
    }
    crew = role;
  }

  void join() const {
    for (const std::exception_ptr& failure : failures_) {
      if (failure) std::rethrow_exception(failure);
    }
  }

 private:
  const std::function<void(int)>& work_;
  const MachineModel& model_ = machine();
  std::vector<std::exception_ptr> failures_;
};

/// Calls work(k) on the member of this thread's crew that memberOf(k) names. The first is the leader.
template <class MemberOf, class Work>
void delegate(int count, MemberOf memberOf, const Work& work) {
  int posted = 1;
  for (; posted < count && memberOf(posted) < crew.present; ++posted)
    crew.members[memberOf(posted)].post([&work, posted] { work(posted); });
  work(0);
  for (int k = posted; k < count; ++k) work(k);
  for (int k = 1; k < posted; ++k) crew.members[memberOf(k)].done.wait();
}

/// Runs `lead` with all threads as one crew.
void asOneCrew(const std::function<void()>& lead) {
  std::vector<Mailbox> members(crew.size);
  runRegion(crew.size, [&](int member, int present) {
    if (member > 0) return members[member].serve();
    const Crew outside = std::exchange(crew, {crew.size, members.data(), present});
    lead();
    crew = outside;
    for (int k = 1; k < present; ++k) members[k].post(nullptr);
  });
}

}  // namespace

int threadCount() { return crew.size; }
bool isInCrew() { return crew.isOneOfSeveral; }

ThreadScope::ThreadScope(int count) : saved_(std::exchange(crew.size, count)) { ++scopes; }

ThreadScope::~ThreadScope() {
  crew.size = saved_;
  if (--scopes == 0) releaseThreads();
}

LibraryThreads::LibraryThreads() : ofProgram_(omp_get_max_threads()) {
  omp_set_num_threads(std::min(ofProgram_, threadCount()));
}

LibraryThreads::~LibraryThreads() { omp_set_num_threads(ofProgram_); }

void onThreads(int count, const std::function<void(int)>& work) {
  Fork fork(count, work);
  const auto serve = [&](int member, int members) {
    for (int k = member; k < count; k += members) fork.run(k, {1, nullptr, 1, members >= count});
  };
  if (count <= 1 || crew.size == 1) {
    Crew alone = crew;
    alone.sideBySide = false;
    for (int k = 0; k < count; ++k) fork.run(k, alone);
  } else if (crew.members == nullptr) {
    runRegion(crew.size, serve);
  } else {
    const int members = std::min(count, crew.present);
    delegate(
        members, [](int k) { return k; }, [&](int member) { serve(member, members); });
  }
  fork.join();
}

void onCrews(const std::vector<int>& sizes, const std::function<void(int)>& work) {
  const int count = static_cast<int>(sizes.size());
  if (count == 1) return work(0);
  std::vector<int> leaders(count);
  std::exclusive_scan(sizes.begin(), sizes.end(), leaders.begin(), 0);
  Fork fork(count, work);
  const auto lead = [&] {
    const auto leadCrew = [&, all = crew](int k) {
      const int first = leaders[k] < all.present ? leaders[k] : 0,
                present = std::clamp(all.present - leaders[k], 1, sizes[k]);
      fork.run(k, {sizes[k], all.members + first, present, false, true});
    };
    delegate(
        count, [&](int k) { return leaders[k]; }, leadCrew);
  };
  crew.members == nullptr ? asOneCrew(lead) : lead();
  fork.join();
}

std::vector<int> evenCrews(int count) {
  std::vector<int> sizes(count);
  for (int k = 0; k < count; ++k) sizes[k] = std::max((crew.size + count - 1 - k) / count, 1);
  return sizes;
}

void takePieces(std::atomic<int>* taken, int shares, int own, int pieces,
                const std::function<void(int, int)>& work) {
  for (int k = 0; k < shares; ++k) {
    const int share = (own + k) % shares;
    if (k > 0 && crew.sideBySide && taken[share] == 0) continue;
    for (int next = 0; taken[share] < pieces && (next = taken[share]++) < pieces;) work(share, next);
  }
}

void forEachOnThreads(int count, double entries, const std::function<void(int, int)>& work) {
  const int threads = std::min(count, threadsFor(entries));
  std::atomic<int> next = threads;
  onThreads(threads, [&](int thread) {
    for (int k = thread; k < count; k = next++) work(k, thread);
  });
}

RowPieces::RowPieces(int rows, double width) : rows_(rows), shares_(threadsFor(rows * width)) {
  constexpr int mostInShare = 5;   // the last two are a sixteenth each
  constexpr int fewestRows = 480;  // a strip of the tall products
  while (shares_ > 1 && inShare_ < mostInShare &&
         (rows / shares_ >> inShare_) >= std::max<double>(fewestRows, machine().threadGrain / 2 / width))
    ++inShare_;
}

int RowPieces::firstRow(int piece) const {
  constexpr int tile = 24;  // whole cache lines, and whole tiles of the skinny products
  const int share = piece / inShare_;
  const double position = share + 1 - std::ldexp(1.0, -(piece % inShare_));
  return piece == count() ? rows_ : static_cast<int>(rows_ * position / shares_) / tile * tile;
}

void RowPieces::run(const Work& work) const {
  std::vector<std::atomic<int>> taken(shares_);
  onThreads(shares_, [&](int share) {
    takePieces(taken.data(), shares_, share, inShare_, [&](int from, int next) {
      const int piece = from * inShare_ + next;
      work(piece, firstRow(piece), firstRow(piece + 1));
    });
  });
}

void touchPages(void* memory, std::size_t bytes, int columns) {
  if (crew.size == 1 || bytes <= hugePage) return;
  constexpr std::size_t smallPage = 4096;
  const std::size_t before = reinterpret_cast<std::uintptr_t>(memory) % hugePage, column = bytes / columns;
  const int threads = crew.size;
  onThreads(threads, [&](int thread) {
    for (std::size_t page = 0; page < before + bytes; page += hugePage) {
      const std::size_t begin = std::max(page, before) - before,
                        end = std::min(page + hugePage - before, bytes);
      // A page with whole columns serves all threads alike.
      const std::size_t owner =
          column > hugePage ? (begin + end) / 2 % column * threads / column : page / hugePage % threads;
      if (owner != static_cast<std::size_t>(thread)) continue;
      for (std::size_t at = begin; at < end; at += smallPage) static_cast<char*>(memory)[at] = 0;
    }
  });
}

}  // namespace zolo
