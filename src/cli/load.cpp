#include "cli/load.h"

#include <numeric>

#include "formats/matrix_file.h"
#include "petsc/shell.h"

namespace zolo::cli {
namespace {

struct CompressedRows {
  std::vector<int> lengths, columns;
  std::vector<double> re, im;
};

CompressedRows readRows(const std::string& path, int maxRows) {
  const formats::SparseMatrix matrix = formats::readMatrix(path, maxRows);
  CompressedRows rows{std::vector<int>(matrix.size, 0), {}, {}, {}};
  for (const formats::Entry& entry : matrix.entries) {
    if (!isComplex<Scalar> && entry.value.imag() != 0) {
      throw formats::FileError(path +
                               ": the matrix is complex, and needs the zolo-eigs of the complex build");
    }
    ++rows.lengths[entry.row];
    rows.columns.push_back(entry.column);
    rows.re.push_back(entry.value.real());
    rows.im.push_back(entry.value.imag());
  }
  return rows;
}

template <class Index>
std::vector<Index> startsOf(const std::vector<int>& lengths) {
  std::vector<Index> starts(lengths.size() + 1, 0);
  std::inclusive_scan(lengths.begin(), lengths.end(), starts.begin() + 1, std::plus<>(), Index{0});
  return starts;
}

}  // namespace

OwnedMat loadMatrix(Comm comm, const std::string& path, int maxRows) {
  CompressedRows all;
  comm.together([&] {
    if (comm.rank() == 0) all = readRows(path, maxRows);
  });
  const Layout onFirst(comm, sizeOf(all.lengths));
  const Range mine = shareOf(onFirst.total(), comm.rank(), comm.size());
  const Redistribution spread(onFirst, mine);
  const auto offsets = startsOf<std::size_t>(all.lengths);
  const auto starts = startsOf<PetscInt>(spread.spreadItems(all.lengths));
  const std::vector<int> narrowColumns = spread.spreadItems(all.columns, offsets);
  const std::vector<PetscInt> columns(narrowColumns.begin(), narrowColumns.end());
  const std::vector<double> re = spread.spreadItems(all.re, offsets),
                            im = spread.spreadItems(all.im, offsets);
  std::vector<Scalar> values(re.size());
  for (std::size_t e = 0; e < re.size(); ++e) values[e] = narrowTo<Scalar>({re[e], im[e]});

  return createAij(Layout(comm, mine.size()), starts, columns, values);
}

}  // namespace zolo::cli
