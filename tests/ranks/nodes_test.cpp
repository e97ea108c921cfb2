// Ranks on pretended nodes. Three ranks on nodes of two are nodes of unequal size.
#include "ranks/node.h"

#include <sys/resource.h>

#include "support/machines.h"
#include "support/trial.h"

namespace zolo::test {
namespace {

class PretendedNodes : public testing::Test {
 protected:
  const Comm world_{PETSC_COMM_WORLD};
  const Model model_ = withPhases(elements(20, 21));
  const std::vector<double> spectrum_ = boxSpectrum(20, 21, true);
};

/// Lowers ulimit -f while it lives.
class FileSizeLimit : Pinned {
 public:
  explicit FileSizeLimit(rlim_t bytes) {
    getrlimit(RLIMIT_FSIZE, &before_);
    const rlimit lower{bytes, before_.rlim_max};
    setrlimit(RLIMIT_FSIZE, &lower);
  }
  ~FileSizeLimit() { setrlimit(RLIMIT_FSIZE, &before_); }

 private:
  rlimit before_{};
};

TEST_F(PretendedNodes, OfUnequalSizeShareOneRealFactorEach) {
  const MachineScope pairs(withNodesOf(2)), rates(favouringRealPoles());
  const Trial trial(model_, 1, 1.5, "-eps_zolo_solver supernodal");
  trial.expectSolves(within(spectrum_, 1, 1.5));
  EXPECT_EQ(trial.operators(), std::vector{OperatorKind::realPole});
  EXPECT_EQ(trial.factorizations(), (world_.size() + 1) / 2);
}

TEST_F(PretendedNodes, EachDistributedBackEndSolvesAnIntervalWithOneFactor) {
  const MachineScope apart(withNodesOf(1)), rates(favouringRealPoles());
  for (const std::string& solver : directSolvers()) {
    if (solver.find("supernodal") != std::string::npos) continue;
    SCOPED_TRACE(solver);
    const Trial trial(withPhases(laplacian(20, 21)), 1, 1.5, solver);
    trial.expectSolves(within(boxSpectrum(20, 21, false), 1, 1.5));
    EXPECT_EQ(trial.report().certificate, CertificateKind::filter);
    EXPECT_EQ(trial.factorizations(), 1);
  }
}

TEST_F(PretendedNodes, EachBackEndSolvesUnderTheLimitThatItAdvises) {
  const Model grid = laplacian(60, 61);
  for (const std::string& solver : directSolvers()) {
    SCOPED_TRACE(solver);
    const Trial trial(grid, 0, 0.006, solver + " -eps_zolo_memory 0.5");
    call(EPSZoloSetMemory(trial.eps(), advisedMegabytes(trial.attempt())));
    trial.expectSolves(within(boxSpectrum(60, 61, false), 0, 0.006));
    EXPECT_LE(trial.report().plan.bytes, trial.report().plan.budget);
  }
}

TEST_F(PretendedNodes, ShareMemoryUnderALimitOnTheSizeOfFiles) {
  const FileSizeLimit limit(hugePage + 12345);
  const std::shared_ptr<const Peers> peers = createPeers(world_);
  ASSERT_NE(peers, nullptr);
  const SharedArray<int> numbers(*peers, hugePage);
  if (world_.rank() == 0) std::iota(numbers.begin(), numbers.end(), 0);
  peers->barrier();
  for (int i = 0; i < sizeOf(numbers); i += 1001) ASSERT_EQ(numbers[i], i);
}

TEST_F(PretendedNodes, TheViewSaysWhyRanksShareNoFactor) {
  if (world_.size() == 1) GTEST_SKIP() << "One rank has nothing to share";
  const Trial trial(model_, 1, 1.5);
  {
    const FileSizeLimit limit(hugePage / 2);
    trial.expectSolves(within(spectrum_, 1, 1.5));
  }
  EXPECT_CONTAINS(trial.view(), "do not share their factors: ulimit -f");
}

}  // namespace
}  // namespace zolo::test
