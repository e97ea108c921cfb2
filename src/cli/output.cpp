#include "cli/output.h"

#include <cerrno>
#include <cstring>
#include <filesystem>
#include <fstream>

#include "cli/plot.h"
#include "petsc/shell.h"
#include "slepcepszolo.h"

namespace zolo::cli {

std::vector<double> eigenvaluesOf(EPS eps) {
  PetscInt count = 0;
  call(EPSGetConverged(eps, &count));
  std::vector<double> values;
  for (PetscInt i = 0; i < count; ++i) {
    Scalar value = 0;
    call(EPSGetEigenvalue(eps, i, &value, nullptr));
    values.push_back(std::real(value));
  }
  return values;
}

void printTable(EPS eps) {
  const std::vector<double> values = eigenvaluesOf(eps);
  const Comm comm = PetscObjectComm(asObject(eps));
  if (!values.empty()) call(PetscPrintf(comm, "%7s  %23s  %14s\n", "index", "eigenvalue", "backward error"));
  for (int i = 0; i < sizeOf(values); ++i) {
    PetscReal error = 0;
    call(EPSComputeError(eps, i, EPS_ERROR_BACKWARD, &error));
    call(PetscPrintf(comm, "%s\n", format("%7d  %23.15e  %14.1e", i + 1, values[i], error).c_str()));
  }
}

void writeValues(EPS eps, const std::string& path) {
  std::vector<double> values = eigenvaluesOf(eps);
  std::sort(values.begin(), values.end());
  std::string text;
  for (const double value : values) text += format("%.16e\n", value);
  writeText(PetscObjectComm(asObject(eps)), path, text);
}

void writeVectors(EPS eps, const std::string& path) {
  const Comm comm = PetscObjectComm(asObject(eps));
  const std::vector<double> values = eigenvaluesOf(eps);
  std::vector<int> order(values.size());
  std::iota(order.begin(), order.end(), 0);
  std::stable_sort(order.begin(), order.end(), [&](int i, int j) { return values[i] < values[j]; });
  Mat a = nullptr;
  OwnedVec x;
  call(EPSGetOperators(eps, &a, nullptr));
  call(MatCreateVecs(a, x.out(), nullptr));
  const Layout layout = Layout::rowsOf(a);
  const bool market = std::filesystem::path(path).extension() == ".mtx";
  writeText(comm, path,
            !market ? ""
                    : format("%%%%MatrixMarket matrix array %s general\n%d %d\n",
                             isComplex<Scalar> ? "complex" : "real", layout.total(), sizeOf(values)));

  Handle<PetscViewer, PetscViewerDestroy> binary;
  if (!market) call(PetscViewerBinaryOpen(comm, path.c_str(), FILE_MODE_WRITE, binary.out()));
  const Dense whole(comm.rank() == 0 ? layout.total() : 0, 1);
  const Redistribution toFirst(layout, {0, whole.rows});
  for (const int j : order) {
    call(EPSGetEigenvector(eps, j, x, nullptr));
    if (!market) {
      call(VecView(x, binary));
      continue;
    }
    toFirst.spread<Scalar>(Entries(x, Entries::Access::read).block(), {0, 1}, whole);
    std::string text;
    for (int i = 0; i < whole.rows; ++i) {
      text += format("%.16e", std::real(whole(i, 0))) +
              (isComplex<Scalar> ? format(" %.16e\n", std::imag(whole(i, 0))) : "\n");
    }
    writeText(comm, path, text, true);
  }
}

void writePlot(EPS eps, const std::string& path) {
  constexpr int samples = 1200;
  const std::vector<double> values = eigenvaluesOf(eps);
  Plot plot{format("The filter over %d eigenvalues", sizeOf(values)), "eigenvalue", "R"};
  plot.series = {{"filter"}, {"eigenvalues", values, values, false}};
  if (!values.empty()) {
    const auto [low, high] = std::minmax_element(values.begin(), values.end());
    const double span = std::max(*high - *low, 1e-6 * std::abs(*high) + 1e-300);
    for (int k = 0; k <= samples; ++k) plot.series[0].add(*low + span * (1.8 * k / samples - 0.4), 0);
  }
  for (Series& series : plot.series)
    call(EPSZoloEvaluateFilter(eps, sizeOf(series.x), series.x.data(), series.y.data()));
  writeText(PetscObjectComm(asObject(eps)), path, plot.svg());
}

void writeText(Comm comm, const std::string& path, const std::string& text, bool append) {
  comm.together([&] {
    if (comm.rank() != 0) return;
    std::ofstream file(path, append ? std::ios::app : std::ios::trunc);
    file << text << std::flush;
    if (!file) throw Error(PETSC_ERR_FILE_WRITE, path + ": cannot be written: " + std::strerror(errno));
  });
}

}  // namespace zolo::cli
