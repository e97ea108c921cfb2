#include "dense/threads.h"

#include <gtest/gtest.h>
#include <omp.h>

#include <chrono>
#include <thread>

#include "dense/lapack.h"
#include "dense/latch.h"
#include "dense/random.h"
#include "dense/region.h"
#include "support/machines.h"

namespace zolo {
namespace {

TEST(Shares, TakeEachRowOnceInTheSamePieces) {
  const MachineScope model(test::withThreadGrain(100));
  for (const int threads : {1, 2, 3}) {
    const ThreadScope scope(threads);
    for (const int rows : {0, 7, 1000, 50001}) {
      int next = 0;
      for (const auto& [begin, end] : mapRows(rows, 30, [](int b, int e) { return std::pair(b, e); })) {
        EXPECT_EQ(begin, std::exchange(next, end));
        EXPECT_LE(begin, end);
      }
      EXPECT_EQ(next, rows);
    }
  }
}

TEST(Shares, FinishTheShareOfOneThatIsHeldUp) {
  constexpr int pieces = 5;
  std::array<std::atomic<int>, 2> taken{};
  int byFirst = 0, bySecond = 0;
  takePieces(taken.data(), 2, 0, pieces, [&](int /*share*/, int /*piece*/) {
    ++byFirst;
    // The second thread does all that it can while the first is within its first piece.
    takePieces(taken.data(), 2, 1, pieces, [&](int /*share*/, int /*piece*/) { ++bySecond; });
  });
  EXPECT_EQ(byFirst, 1);
  EXPECT_EQ(bySecond, 2 * pieces - 1);
}

TEST(Shares, ShareADenseProduct) {
  const Matrix<Complex> a(50, 50), b(50, 50), alone(50, 50), shared(50, 50);
  RandomColumns(1).fill(asReal(a));
  RandomColumns(2).fill(asReal(b));
  const MachineScope model(test::withThreadGrain(100));
  for (const Op op : {Op::plain, Op::adjoint}) {
    gemm<Complex>(1, Op::plain, a, op, b, 0, alone);
    const ThreadScope scope(3);
    gemm<Complex>(1, Op::plain, a, op, b, 0, shared);
    addScaled<Complex>(-1.0, alone, shared);
    EXPECT_LT(frobeniusNorm(shared), 1e-14 * frobeniusNorm(alone));
  }
}

TEST(Shares, PassAnExceptionToTheirCaller) {
  const ThreadScope scope(2);
  const auto failing = [](int k) {
    if (k == 1) throw std::bad_alloc();
  };
  EXPECT_THROW(onThreads(2, failing), std::bad_alloc);
  EXPECT_EQ(threadCount(), 2);
}

TEST(Shares, OfAnEigenproblemGiveLapacksValues) {
  constexpr int n = 150;
  const MachineScope model(test::withThreadGrain(100));
  for (const double spread : {1e200, 1.0, 0.0}) {
    const Matrix<double> a(n, n);
    RandomColumns().fill(a);
    addScaled<double>(1.0, adjointOf<double>(a), a);
    scale<double>(a, spread);
    for (int i = 0; i < n; ++i) a(i, i) += i % 3;
    const auto alone = Matrix<double>::copyOf<double>(a), shared = Matrix<double>::copyOf<double>(a);
    const std::vector<double> expected = hermitianEigen<double>(alone);
    const ThreadScope scope(6);
    const std::vector<double> values = hermitianEigen<double>(shared);
    const Matrix<double> projected = product<double>(Op::adjoint, shared, product<double>(a, shared));
    for (int j = 0; j < n; ++j) {
      EXPECT_NEAR(values[j], expected[j], n * epsilon * expected.back());
      projected(j, j) -= values[j];
    }
    scale<double>(projected, 1 / expected.back());
    EXPECT_LT(frobeniusNorm<double>(projected), n * epsilon * std::sqrt(n));
  }
}

TEST(Crew, DividesItsOwnWorkAtAnyDepth) {
  const ThreadScope scope(7);
  std::array<std::atomic<int>, 3> calls{};
  const auto useAll = [&](int crew, int size) {
    EXPECT_TRUE(isInCrew());
    EXPECT_EQ(threadCount(), size);
    for (int round = 0; round < 50; ++round) onThreads(size, [&](int /*k*/) { ++calls[crew]; });
  };
  onCrews(evenCrews(2), [&](int outer) {
    if (outer == 0) return useAll(0, 4);
    onCrews({1, 2}, [&](int inner) { useAll(1 + inner, 1 + inner); });
  });
  EXPECT_EQ(std::vector<int>(calls.begin(), calls.end()), (std::vector{200, 50, 100}));
  EXPECT_FALSE(isInCrew());
  EXPECT_THROW(
      onCrews({3, 4},
              [](int k) { onThreads(2, [&](int j) { k + j == 2 ? throw std::bad_alloc() : void(); }); }),
      std::bad_alloc);
  EXPECT_EQ(threadCount(), 7);
}

TEST(Latch, PutsItsWaitersToSleepAndWakesThemAll) {
  Latch latch;
  latch.reset(2);
  int message = 0;
  const auto receive = [&] {
    latch.wait();
    EXPECT_EQ(message, 1);
  };
  std::thread first(receive), second(receive);
  latch.arrive();
  std::this_thread::sleep_for(std::chrono::milliseconds(20));
  message = 1;
  latch.arrive();
  first.join();
  second.join();
}

TEST(Region, IsLeftToTheCallerForAWhileOnceItHasLostTime) {
  constexpr std::int64_t millisecond = 1000000;
  Savings savings;
  savings.note(0, 0, 10 * millisecond);
  EXPECT_TRUE(savings.allowRegion(10 * millisecond)) << "one short delay changes nothing";
  savings.note(0, 10 * millisecond, 500 * millisecond);
  EXPECT_FALSE(savings.allowRegion(600 * millisecond));
  EXPECT_TRUE(savings.allowRegion(1000 * millisecond));
  savings.note(2 * millisecond, 1000 * millisecond, 1001 * millisecond);
  EXPECT_TRUE(savings.allowRegion(1001 * millisecond)) << "the old loss is forgotten";
}

TEST(Region, DoesAllItsWorkWithTheCallerAlone) {
  const ThreadScope scope(2);
  const int levels = omp_get_max_active_levels();
  omp_set_max_active_levels(0);
  int present = 0;
  runRegion(2, [&](int /*member*/, int members) { present = members; });
  EXPECT_EQ(present, 1);

  // The work is divided as before.
  const MachineScope model(test::withThreadGrain(100));
  const RowPieces pieces(10000, 1);
  std::vector<int> visits(pieces.count(), 0);
  onCrews({1, 1}, [&](int k) { visits[k] += 10; });
  pieces.run([&](int piece, int /*begin*/, int /*end*/) { ++visits[piece]; });
  EXPECT_GE(pieces.count(), 2);
  EXPECT_EQ(std::accumulate(visits.begin(), visits.end(), 0), pieces.count() + 20);
  omp_set_max_active_levels(levels);
}

}  // namespace
}  // namespace zolo
