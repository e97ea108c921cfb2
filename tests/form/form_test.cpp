// The standard form of a pencil, and the changes that it owns up to. Nothing is solved here.
#include "form/standard_form.h"

#include "eps/context.h"
#include "support/trial.h"

namespace zolo::test {
namespace {

StandardForm formOf(const Trial& trial, Block deflation = {}) {
  return TypeState<EpsContext, EPS>::require(trial.eps()).standardForm(Region{{0.5, 1.5}}, deflation);
}

int countIn(StandardForm& form, Interval interval) {
  InertiaCounter counter = form.problem().counter({});
  int count = 0;
  for (const auto& [a, b] : form.intervals({interval}))
    count += counter.countAt(b).below - counter.countAt(a).below;
  return count;
}

TEST(Form, ADefinitePencilIsLeftAsItIs) {
  const Trial trial = Trial::asking(elements(6, 7), "");
  StandardForm form = formOf(trial);
  EXPECT_FALSE(form.map().pole);
  EXPECT_TRUE(form.notes().empty() && form.changes().fixed.empty() && form.changes().infinite.empty());
  EXPECT_EQ(form.problem().summary().massRank, MassRank::full);
  EXPECT_EQ(countIn(form, {0.5, 1.5}), sizeOf(within(boxSpectrum(6, 7, true), 0.5, 1.5)));
}

TEST(Form, AnIndefiniteMassIsInvertedAboutADefinitePoint) {
  const Trial trial =
      Trial::asking({diagonal({1, 2, 3, 4, 5}), diagonal({1, -1, 0.5, 0, 2})}, "-eps_gen_indefinite");
  StandardForm form = formOf(trial);  // the eigenvalues are 1, -2, 6, infinity and 2.5
  ASSERT_TRUE(form.changes().pole);
  EXPECT_TRUE(-2 < *form.changes().pole && *form.changes().pole < 1);
  EXPECT_EQ(countIn(form, {-3, 3}), 3);
  EXPECT_EQ(countIn(form, {3, infinity}), 1);
  for (const Slice& beyond : form.changes().infinite) EXPECT_EQ(beyond.count(), 0);
}

TEST(Form, ANegativeMassChangesOnlyTheSigns) {
  const Trial trial = Trial::asking({diagonal({1, 2, -3}), diagonal({-1, -1, -1})}, "-eps_gen_indefinite");
  StandardForm form = formOf(trial);
  EXPECT_FALSE(form.map().pole);
  EXPECT_EQ(countIn(form, {-2.5, 0}), 2);
}

TEST(Form, AnUnusedUnknownIsFixedOnlyWhereThatIsAllowed) {
  const Model model{diagonal({1, 0, 3}), diagonal({1, 0, 1})};
  const Trial refusing = Trial::asking(model, ""),
              dropping = Trial::asking(model, "-eps_zolo_drop_null_space");
  EXPECT_CONTAINS(errorOf([&] { return guarded([&] { formOf(refusing); }); }), "The pencil is singular");
  StandardForm form = formOf(dropping);
  EXPECT_EQ(Comm(PETSC_COMM_WORLD).reduced(sizeOf(form.changes().fixed), MPI_SUM), 1);
  EXPECT_EQ(countIn(form, {-10, 10}), 2);
}

TEST(Form, AnEigenvectorIsDeflatedAndAnyOtherVectorIsAConstraint) {
  const Trial trial = Trial::asking({diagonal({1, 2, 3, 4})}, "");
  const Layout layout = Layout::rowsOf(trial.matrixA());
  const Dense vector = layout.allocate(1);
  for (int i = 0; i < vector.rows; ++i) vector(i, 0) = layout.mine().begin + i == 2 ? 1 : 0;
  const StandardForm deflated = formOf(trial, vector);
  EXPECT_FALSE(deflated.hasMultipliers());
  EXPECT_EQ(deflated.changes().deflated, std::vector{3.0});

  fill<Scalar>(vector, 1);
  StandardForm constrained = formOf(trial, vector);
  EXPECT_TRUE(constrained.hasMultipliers());
  EXPECT_EQ(countIn(constrained, {0, 10}), 3);
}

}  // namespace
}  // namespace zolo::test
