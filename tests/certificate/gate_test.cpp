// The gate is handed a right answer, and then that answer with one fault at a time.
#include "certificate/gate.h"

#include "support/trial.h"

namespace zolo::test {
namespace {

/// The pencil (diag(2 k), 2 I) for k = 1 to 40, and its eigenpairs from 11 to 20.
class Gate : public testing::Test {
 protected:
  Gate() : a_(assemble(stiffness())), b_(assemble(identity(size, 2))), pencil_(a_, b_) {
    for (int value = 11; value <= 20; ++value) values_.push_back(value);
  }

  /// The refusal, or "" if the answer passes.
  std::string verdict(const std::function<void(Block)>& damage = nullptr) {
    const Dense x = pencil_.layout().allocate(sizeOf(values_));
    fill<Scalar>(x, 0);
    for (int j = 0; j < x.cols; ++j) add(x, j, static_cast<int>(std::lround(values_[j])), std::sqrt(0.5));
    if (damage) damage(x);
    const Tolerance tolerance{1e-10,
                              [](double value, double residual) { return residual / std::abs(value); }};
    try {
      passGate({a_, b_, pencil_, *request_, tolerance, massNormalized_, deflation_}, changes_, values_, x,
               evidence_);
    } catch (const Error& error) {
      return error.what();
    }
    return "";
  }

  /// Adds to column j a part along the eigenvector of this value.
  void add(Block x, int j, int value, double part) const {
    const int row = value - 1 - pencil_.layout().mine().begin;
    if (row >= 0 && row < x.rows) x(row, j) += part;
  }

  [[nodiscard]] int rows() const { return pencil_.layout().localRows(); }
  static Slice countedOn(double a, double b) {
    return {{a, 0, static_cast<int>(a)}, {b, 0, static_cast<int>(b)}};
  }

  static constexpr int size = 40;
  std::vector<double> values_;
  std::optional<Request> request_{Region{{10.5, 20.5}}};
  Evidence evidence_{{countedOn(10.5, 20.5)}};
  Changes changes_;
  bool massNormalized_ = true;
  Dense deflation_;

 private:
  static Sparse stiffness() {
    std::vector<double> entries(size);
    std::iota(entries.begin(), entries.end(), 1);
    return 2 * diagonal(entries);
  }

  OwnedMat a_, b_;
  Pencil pencil_;
};

TEST_F(Gate, PassesTheRightAnswer) { EXPECT_EQ(verdict(), ""); }

TEST_F(Gate, SeesADroppedPair) {
  values_.erase(values_.begin() + 3);
  EXPECT_CONTAINS(verdict(), "10 eigenvalues were counted around [10.5, 20.5], but 9 found");
  evidence_.unwanted = {{14}};
  EXPECT_CONTAINS(verdict(), "was left out");
}

TEST_F(Gate, SeesADoubledPair) {
  values_[3] = values_[4];
  EXPECT_CONTAINS(verdict(), "the vectors at 15 and 15 overlap");
}

TEST_F(Gate, SeesAScaledVector) {
  EXPECT_CONTAINS(verdict([](Block x) { scale(x.columns(2, 1), 1 + 1e-8); }),
                  "the vector at 13 has the length");
  EXPECT_CONTAINS(verdict([](Block x) { scale(x.columns(2, 1), 0.0); }), "at 13");
  massNormalized_ = false;
  EXPECT_CONTAINS(verdict(), "has the length 0.707");
  EXPECT_EQ(verdict([](Block x) { scale(x, std::sqrt(2.0)); }), "");
}

TEST_F(Gate, SeesASmallOverlapThatTheResidualsAllow) {
  EXPECT_CONTAINS(verdict([&](Block x) { add(x, 9, 19, 1e-9); }), "overlap by 1.4e-09");
}

TEST_F(Gate, SeesAWrongValueOrVector) {
  EXPECT_CONTAINS(verdict([&](Block x) { add(x, 0, 40, 1e-9); }), "the pair at 11 has a backward error");
  EXPECT_CONTAINS(verdict([&](Block x) { add(x, 0, 40, std::nan("")); }), "the pair at 11");
  values_[5] += 1e-7;
  EXPECT_CONTAINS(verdict(), "the pair at 16 has a backward error");
}

TEST_F(Gate, SeesAVectorOfTheDeflationSpace) {
  deflation_ = Dense::zeros(rows(), 1);
  add(deflation_, 0, 12, 1);
  EXPECT_CONTAINS(verdict(), "at 12");
  values_.erase(values_.begin() + 1);
  evidence_.deflated = {{12}};
  EXPECT_EQ(verdict(), "");
  EXPECT_CONTAINS(verdict([&](Block x) { add(x, 0, 12, 1e-9); }), "overlaps the deflation space");
}

TEST_F(Gate, SeesAPairOutsideTheRequest) {
  values_.back() = 21;
  EXPECT_CONTAINS(verdict(), "the value 21 lies outside the request");
}

TEST_F(Gate, SeesCountsTakenAtOtherEnds) {
  values_.pop_back();
  evidence_.complete = {countedOn(10.5, 19.5)};
  EXPECT_CONTAINS(verdict(), "no counts enclose [10.5, 20.5]");
  values_.clear();
  evidence_.complete = {countedOn(0.25, 0.25)};
  EXPECT_CONTAINS(verdict(), "no counts enclose");
}

TEST_F(Gate, AcceptsWiderCountsOnlyWithThePairsBetween) {
  evidence_.complete = {countedOn(10.5, 21.5)};
  EXPECT_CONTAINS(verdict(), "11 eigenvalues were counted");
  evidence_.unwanted = {{21}};
  EXPECT_EQ(verdict(), "");
}

TEST_F(Gate, SeesAnEigenvalueBeforeTheLastOfASelection) {
  request_.emplace(Selection(Selection::Order::nearest, 10, 15.4));
  EXPECT_EQ(verdict(), "");
  request_.emplace(Selection(Selection::Order::nearest, 10, 14.9));
  EXPECT_CONTAINS(verdict(), "no counts enclose");
  evidence_ = {{countedOn(9.5, 20.5)}, {{10}}};
  EXPECT_CONTAINS(verdict(), "was left out");
}

TEST_F(Gate, SeesASelectionOfTheWrongSize) {
  request_.emplace(Selection(Selection::Order::nearest, 11, 15.4));
  EXPECT_CONTAINS(verdict(), "no counts enclose");
  request_.emplace(Selection(Selection::Order::nearest, 9, 15.4));
  EXPECT_CONTAINS(verdict(), "more pairs than were asked for");
}

}  // namespace
}  // namespace zolo::test
