#include <gtest/gtest.h>

#include <cmath>

#include "zolotarev/design.h"

namespace zolo::zolotarev {
namespace {

struct Reference {
  int order;
  double ell, error, image, scale;
  int term;
  double offset, residue;
};

// Computed in 60-digit arithmetic.
const std::vector<Reference> references{
    {1, 0.9, 0.000693481609512304252, 0.998613997947909263, 1.89868238494192662, 1, 0.9, 1.0},
    {4, 0.9, 3.61376601041645753e-15, 0.999999999999992772, 7.59473227909333079, 1, 0.0355639086517180324,
     0.0324464157793728447},
    {4, 0.9, 3.61376601041645753e-15, 0.999999999999992772, 7.59473227909333079, 2, 0.401603171324092584,
     0.0451853648850670383},
    {4, 0.9, 3.61376601041645753e-15, 0.999999999999992772, 7.59473227909333079, 3, 2.01691634388597089,
     0.101261223267936604},
    {4, 0.9, 3.61376601041645753e-15, 0.999999999999992772, 7.59473227909333079, 4, 22.7758992390975638,
     0.821106996067623513},
    {2, 0.1, 0.0189028467387133592, 0.962895683726437188, 1.69970719063000718, 1, 0.0113071787659665869,
     0.101585350480771354},
    {2, 0.1, 0.0189028467387133592, 0.962895683726437188, 1.69970719063000718, 2, 0.884393906471076866,
     0.898414649519228646},
    {4, 1e-3, 0.0342575753576822235, 0.933754267459274324, 1.51377261532308755, 1, 1.51961444978314628e-6,
     0.00138377698353786015},
    {4, 1e-3, 0.0342575753576822235, 0.933754267459274324, 1.51377261532308755, 2, 0.000125251722441144236,
     0.00979590534094522503},
    {4, 1e-3, 0.0342575753576822235, 0.933754267459274324, 1.51377261532308755, 3, 0.00798392214103003521,
     0.0782097455430069581},
    {4, 1e-3, 0.0342575753576822235, 0.933754267459274324, 1.51377261532308755, 4, 0.658061655140685929,
     0.910610572132509957},
    {3, 1e-6, 0.527121516675128778, 0.309653474305325189, 0.484869342225086824, 1, 3.91866012013014367e-11,
     0.0000389443387244101557},
    {3, 1e-6, 0.527121516675128778, 0.309653474305325189, 0.484869342225086824, 2, 1.0e-6,
     0.00614333402848532681},
    {3, 1e-6, 0.527121516675128778, 0.309653474305325189, 0.484869342225086824, 3, 0.0255189266061377309,
     0.993817721632790263},
    {4, 1e-10, 0.68425352400046585, 0.187469684047071536, 0.318576913296733851, 1, 1.1130395789198386e-18,
     1.11056735563223705e-8},
    {4, 1e-10, 0.68425352400046585, 0.187469684047071536, 0.318576913296733851, 2, 2.23606792750003998e-13,
     4.95552736105724852e-6},
    {4, 1e-10, 0.68425352400046585, 0.187469684047071536, 0.318576913296733851, 3, 4.47213605499908107e-8,
     0.00221617925829185703},
    {4, 1e-10, 0.68425352400046585, 0.187469684047071536, 0.318576913296733851, 4, 0.0089844064751988506,
     0.997778854108673529},
    {8, 1e-14, 0.36859868973990907, 0.461348761323221461, 0.66973279000770606, 1, 1.62222459963636037e-27,
     1.5990180404260752e-13},
    {8, 1e-14, 0.36859868973990907, 0.461348761323221461, 0.66973279000770606, 2, 7.47669390618969525e-24,
     1.05357674058086369e-11},
    {8, 1e-14, 0.36859868973990907, 0.461348761323221461, 0.66973279000770606, 3, 3.34370151988211012e-20,
     7.04566875477563906e-10},
    {8, 1e-14, 0.36859868973990907, 0.461348761323221461, 0.66973279000770606, 4, 1.49534878122072065e-16,
     4.71172266830946234e-8},
    {8, 1e-14, 0.36859868973990907, 0.461348761323221461, 0.66973279000770606, 5, 6.68740304976645581e-13,
     3.15091885417064414e-6},
    {8, 1e-14, 0.36859868973990907, 0.461348761323221461, 0.66973279000770606, 6, 2.99069756691457704e-9,
     0.000210714644021935615},
    {8, 1e-14, 0.36859868973990907, 0.461348761323221461, 0.66973279000770606, 7, 0.0000133748955426961471,
     0.0140914788514833286},
    {8, 1e-14, 0.36859868973990907, 0.461348761323221461, 0.66973279000770606, 8, 0.061643745275725759,
     0.985694607753151337},
};

std::vector<double> logarithmicGrid(double ell, int points) {
  std::vector<double> grid;
  for (int k = 0; k <= points; ++k) grid.push_back(std::pow(ell, 1 - static_cast<double>(k) / points));
  return grid;
}

/// The largest distance from the interval's indicator, outside the gaps.
double sampledError(const Design& design) {
  const Gaps& gaps = design.gaps;
  const double width = gaps.bMinus - gaps.aPlus;
  double worst = std::abs(design(HUGE_VAL));
  for (const double t : logarithmicGrid(1e-12, 3000)) {
    worst = std::max(
        {worst, std::abs(design(gaps.aPlus + t * width) - 1), std::abs(design(gaps.bMinus - t * width) - 1),
         std::abs(design(gaps.aMinus - 1e3 * t * width)), std::abs(design(gaps.bPlus + 1e3 * t * width))});
  }
  return worst;
}

TEST(Sign, MatchesReferenceCoefficients) {
  for (const Reference& row : references) {
    SCOPED_TRACE(testing::Message() << "order " << row.order << ", ell " << row.ell << ", term " << row.term);
    const Modulus ell(row.ell);
    const SignFunction z(row.order, ell);
    EXPECT_NEAR(z.error / row.error, 1, 1e-14);
    EXPECT_NEAR(static_cast<double>(imageModulus(row.order, ell).value()) / row.image, 1, 1e-15);
    EXPECT_NEAR(z.scale / row.scale, 1, 1e-15);
    EXPECT_NEAR(z.terms[row.term - 1].offset / row.offset, 1, 1e-15);
    EXPECT_NEAR(z.terms[row.term - 1].residue / row.residue, 1, 1e-15);
  }
}

TEST(Sign, EquioscillatesAtTwoROnePoints) {
  for (const double ell : {0.3, 1e-2, 1e-5, 1e-9, 1e-14}) {
    for (const int order : {1, 2, 3, 5}) {
      const SignFunction z(order, Modulus(ell));
      int extremes = 0;
      for (const double x : logarithmicGrid(ell, 20000)) {
        const double error = (z(x) - 1) / z.error;
        ASSERT_LE(std::abs(error), 1 + 1e-6);
        if (error * (extremes % 2 == 0 ? -1 : 1) > 0.9999) ++extremes;
      }
      EXPECT_EQ(extremes, 2 * order + 1) << "ell " << ell << ", order " << order;
    }
  }
}

TEST(Sign, CompositionEqualsOneFunctionOfHighOrder) {
  for (const double ell : {0.9, 0.1, 1e-4, 1e-14}) {
    for (const auto& [r1, r2] : {std::pair(1, 1), {1, 4}, {3, 2}, {4, 4}, {2, 7}}) {
      const Modulus modulus(ell);
      const SignFunction inner(r1, modulus), outer(r2, imageModulus(r1, modulus)),
          single(2 * r1 * r2, modulus);
      for (const double x : logarithmicGrid(ell / 100, 200)) {
        ASSERT_NEAR(outer(inner(x) / (1 + inner.error)), single(x), 1e-14) << ell << " " << r1 << " " << r2;
      }
    }
  }
}

TEST(Sign, RefusesBadArguments) {
  EXPECT_THROW(Modulus(0), std::invalid_argument);
  EXPECT_THROW(Modulus(1), std::invalid_argument);
  EXPECT_THROW(SignFunction(0, Modulus(0.5)), std::invalid_argument);
  EXPECT_THROW(Moebius({0, 2, 1, 3}), std::invalid_argument);
  EXPECT_THROW(Moebius({0, NAN, 2, 3}), std::invalid_argument);
}

TEST(Moebius, MapsTheGapEnds) {
  for (const Gaps gaps : {Gaps{-3, -2.5, 7, 7.01}, {-HUGE_VAL, 1, 2, 2.1}, {0.9, 1, 2, HUGE_VAL}}) {
    const Moebius map(gaps);
    EXPECT_NEAR(map(gaps.aMinus), -1, 1e-13);
    EXPECT_NEAR(map(gaps.aPlus), 1, 1e-13);
    EXPECT_NEAR(map(gaps.bMinus) / map.ell(), 1, 1e-11);
    EXPECT_NEAR(map(gaps.bPlus) / map.ell(), -1, 1e-11);
    EXPECT_NEAR(map.inverse(map(1.5)).real(), 1.5, 1e-13);
  }
}

TEST(Design, HasThePublishedErrorsAndPoles) {
  const std::vector<double> errors{5.4e-3, 3.4e-6, 1.1e-10, 1.9e-16};
  for (int r = 2; r <= 5; ++r) {
    EXPECT_NEAR(composeFilter({-1.005, -0.995, 0.995, 1.005}, 0, {r, r}).error() / errors[r - 2], 1, 0.05);
  }
  for (const Pole& pole : composeFilter({-1.1, -0.9, 0.9, 1.1}, 0, {9, 1}).poles) {
    EXPECT_NEAR(std::abs(pole.position), 0.994987, 1e-6);
    EXPECT_GT(pole.position.imag(), 0);
  }
}

TEST(Design, PartialFractionsAttainTheStatedError) {
  for (const Gaps gaps :
       {Gaps{-1.1, -0.9, 0.999, 1.001}, {-HUGE_VAL, 5, 9, 9.001}, {-1e-4, 0, 3, HUGE_VAL}}) {
    for (const Orders orders : {Orders{1, 5}, {3, 2}, {2, 3}}) {
      const Design design = composeFilter(gaps, 0, orders);
      EXPECT_NEAR(sampledError(design) / design.error(), 1, 1e-2);
    }
  }
  EXPECT_NEAR(composeFilter({-HUGE_VAL, 0, 1, HUGE_VAL}, 1e-12)(0.5), 1, 1e-12);
}

TEST(Design, ChoosesTheLowestOrdersThatMeetTheTolerance) {
  const Gaps gaps{-1.005, -0.995, 0.995, 1.005};
  EXPECT_EQ(composeFilter(gaps, 1e-8).orders().inner, 4);
  EXPECT_EQ(composeFilter(gaps, 1e-8).orders().outer, 4);
  const Design design = composeFilter(gaps, 1e-10, {2, 0});
  EXPECT_LE(design.error(), 1e-10);
  EXPECT_GT(composeFilter(gaps, 0, {2, design.orders().outer - 1}).error(), 1e-10);
}

TEST(Design, FocusedFilterChangesSignAtTheEnds) {
  const Design design = focusedFilter(2, 5, 0.3, 1e-9);
  EXPECT_NEAR(design(2), 0.5, 1e-12);
  EXPECT_NEAR(design(5), 0.5, 1e-12);
  EXPECT_LE(sampledError(design), 1.001 * design.error());
  EXPECT_LE(design.error(), 1e-9);
}

TEST(Design, WideGapsChangeSignAtTheEnds) {
  for (const int order : {1, 2, 5}) {
    const Design design = composeFilter(wideGaps(2, 5), 1e-9, {order, 0});
    EXPECT_NEAR(design(2), 0.5, 1e-12);
    EXPECT_NEAR(design(5), 0.5, 1e-12);
  }
}

TEST(Design, ARealPolePassesJustTheInterval) {
  for (const double share : {0.4, 0.5, 0.62}) {
    for (const Design& design : {realPoleFilter(2, 5, share), realPoleFilter(2, 5, share).nudged()}) {
      EXPECT_NEAR(design.decayingPart(2) + design.atInfinity, -1, 1e-14);
      EXPECT_NEAR(design.decayingPart(5) + design.atInfinity, 1, 1e-14);
      for (const double x : {-1e9, 1.999, 2.001, 3.0, 4.999, 5.001, 1e9})
        EXPECT_EQ(design(x), x > 2 && x < 5 ? 1 : 0) << x;
    }
  }
}

TEST(Design, OuterPolesGiveTheFilter) {
  const Design design = composeFilter({0, 0.1, 1, 1.3}, 1e-8, {2, 0});
  for (const double x : {-4.0, 0.05, 0.5, 1.1}) {
    double sum = 0.5;
    for (const auto& [position, weight] : design.outerPoles())
      sum += 2 * std::real(weight / (design.decayingPart(x) - position));
    EXPECT_NEAR(sum, design(x), 1e-14);
  }
}

}  // namespace
}  // namespace zolo::zolotarev
