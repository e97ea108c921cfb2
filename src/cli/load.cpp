#include "cli/load.h"

#include <unistd.h>

#include <filesystem>

#include "cli/output.h"
#include "formats/origin.h"
#include "petsc/layout.h"

namespace zolo::cli {
namespace {

formats::Limits limitsOf(const Arguments& arguments) {
  formats::Limits limits;
  if (arguments.has("-max_rows"))
    limits.emptyRows = limits.rows = static_cast<int>(arguments.numbers("-max_rows")[0]);
  if (arguments.has("-max_entries")) limits.entries = arguments.numbers("-max_entries")[0];
  return limits;
}

template <class Index>
std::vector<Index> widened(std::vector<int> indices) {
  if constexpr (std::is_same_v<Index, int>) {
    return indices;
  } else {
    return {indices.begin(), indices.end()};
  }
}

/// With this build's scalars.
void convertValues(formats::SparseMatrix& matrix, const std::string& name) {
  if (matrix.complex && !isComplex<Scalar>)
    throw formats::FileError(name + ": the matrix is complex, and needs the zolo-eigs of the complex build");
  if (matrix.complex == isComplex<Scalar>) return;
  formats::checkNonzeros(name, matrix.values.size(), true);
  std::vector<double> pairs(2 * matrix.values.size(), 0.0);
  for (std::size_t e = 0; e < matrix.values.size(); ++e) pairs[2 * e] = matrix.values[e];
  matrix.values = std::move(pairs);
}

/// This rank's rows of a matrix that the first holds.
formats::SparseMatrix spread(Comm comm, formats::SparseMatrix whole) {
  const Layout onFirst(comm, std::max(whole.size(), 0));
  const Redistribution toAll(onFirst, shareOf(onFirst.total(), comm.rank(), comm.size()));
  std::vector<int> lengths(onFirst.localRows());
  std::vector<std::size_t> offsets(lengths.size() + 1, 0);
  for (int i = 0; i < sizeOf(lengths); ++i) {
    lengths[i] = whole.starts[i + 1] - whole.starts[i];
    offsets[i + 1] = whole.starts[i + 1];
  }
  formats::SparseMatrix mine{
      toAll.spreadItems(lengths), toAll.spreadItems(std::exchange(whole.columns, {}), offsets), {}};
  mine.starts.insert(mine.starts.begin(), 0);
  std::partial_sum(mine.starts.begin(), mine.starts.end(), mine.starts.begin());
  for (std::size_t& offset : offsets) offset *= realsIn<Scalar>;
  mine.values = toAll.spreadItems(whole.values, offsets);
  return mine;
}

bool isOneOfSeveralRanks() {
  const std::array sizes{"OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "SLURM_STEP_NUM_TASKS"};
  return std::any_of(sizes.begin(), sizes.end(), [](const char* name) {
    const char* size = std::getenv(name);
    return size != nullptr && std::string_view(size) != "1";
  });
}

void addLabels(formats::FilePencil& pencil, const std::string& path) {
  if (!pencil.labels.empty())
    throw formats::FileError("the matrices name their nodes themselves; leave out -dofs");
  pencil.labels = formats::readLabels(path);
  if (sizeOf(pencil.labels) == pencil.matrices[0].size()) return;
  throw formats::FileError(format("%s names %d rows, but the matrices have %d; take all files from one job",
                                  path.c_str(), sizeOf(pencil.labels), pencil.matrices[0].size()));
}

formats::Mesh meshFor(formats::FilePencil& pencil, const std::string& path) {
  if (pencil.labels.empty()) throw formats::FileError("-mesh needs the node of each row; add -dofs job.dof");
  formats::Mesh mesh = formats::readDeck(path);
  if (mesh.renumbered) {
    formats::Mesh other = formats::readDeck(path, formats::AssemblyNodes::first);
    const auto fit = [&](const formats::Mesh& some) {
      return rowsAtEase(pencil.matrices[0], pencil.labels, some);
    };
    if (fit(other) > fit(mesh)) mesh = std::move(other);
  }
  // Both programs add nodes of their own: Abaqus negative ones, and CalculiX some beyond the last.
  bool anyKnown = false;
  for (const formats::Label label : pencil.labels) {
    const bool known = mesh.placeOf(label.node) >= 0;
    if (!known && label.node > 0 && label.node < mesh.nodes.back())
      throw formats::FileError(format("%s lacks the node %d of the matrices; take all files from one job",
                                      path.c_str(), label.node));
    anyKnown = anyKnown || known;
  }
  if (!anyKnown) throw formats::FileError(path + " has no node of the matrices; take all files from one job");
  pencil.notes.insert(pencil.notes.end(), mesh.notes.begin(), mesh.notes.end());
  return mesh;
}

/// What the rows stand for. Unless the matrices name their own nodes, they are taken to be CalculiX's, whose
/// directions are global.
void interpretRows(formats::FilePencil& read, const Arguments& arguments, LoadedPencil& pencil) {
  const bool byList = arguments.has("-dofs"), meshed = arguments.has("-mesh");
  if (byList) addLabels(read, arguments.text("-dofs"));
  if (meshed) pencil.mesh = meshFor(read, arguments.text("-mesh"));
  const bool weighs = !read.labels.empty() && read.matrices.size() > 1 && !arguments.flag("-count", false);
  if (!weighs && !pencil.asGrid) return;
  RowMeaning meaning = meshed ? meaningByMesh(read.matrices[0], read.labels, pencil.mesh, !byList)
                              : meaningByLabels(read.matrices[0], read.labels, byList);
  if (weighs && !meaning.doubt.empty()) {
    if (!meshed || arguments.has("-mass_fraction")) throw formats::FileError(meaning.doubt);
    read.notes.push_back(meaning.doubt);
  }
  if (pencil.asGrid) pencil.shapes = Shapes(pencil.mesh, read.labels, meaning);
  if (const int unknown = pencil.shapes.nodesWithoutValue(); unknown > 0)
    read.notes.push_back(
        format("%d nodes have no rows, and %s does not tell their motion; they are written as NaN", unknown,
               arguments.text("-mesh").c_str()));
  if (weighs && meaning.doubt.empty()) pencil.translations = std::move(meaning.translations);
}

}  // namespace

LoadedMatrix toPetsc(Comm comm, formats::SparseMatrix rows) {
  if (comm.size() > 1) rows = spread(comm, std::move(rows));
  const int size = rows.size();
  LoadedMatrix loaded{widened<PetscInt>(std::move(rows.starts)),
                      widened<PetscInt>(std::move(rows.columns)),
                      std::move(rows.values),
                      {}};
  auto* const values = reinterpret_cast<Scalar*>(loaded.values.data());
  if (comm.size() == 1) {
    call(MatCreateSeqAIJWithArrays(comm, size, size, loaded.starts.data(), loaded.columns.data(), values,
                                   loaded.matrix.out()));
    return loaded;
  }
  call(MatCreateMPIAIJWithArrays(comm, size, size, PETSC_DETERMINE, PETSC_DETERMINE, loaded.starts.data(),
                                 loaded.columns.data(), values, loaded.matrix.out()));
  return {{}, {}, {}, std::move(loaded.matrix)};
}

LoadedPencil loadPencil(Comm comm, const Arguments& arguments) {
  LoadedPencil pencil;
  pencil.asGrid = arguments.has("-mesh") && isGrid(arguments.text("-vectors"));
  formats::FilePencil read{std::vector<formats::SparseMatrix>(arguments.files.size()), {}, {}};
  comm.onFirst([&] {
    try {
      read = formats::readPencil(arguments.files, limitsOf(arguments), arguments.flag("-mirror", true));
    } catch (const std::bad_alloc&) {
      throw Error(
          PETSC_ERR_MEM,
          "out of memory while reading the matrices, which takes up to 60 bytes an entry on the first rank");
    }
    interpretRows(read, arguments, pencil);
    for (int k = 0; k < sizeOf(read.matrices); ++k) convertValues(read.matrices[k], arguments.files[k]);
  });
  pencil.weighed = comm.any(!pencil.translations.empty());
  pencil.a = toPetsc(comm, std::move(read.matrices[0]));
  if (read.matrices.size() > 1) pencil.b = toPetsc(comm, std::move(read.matrices[1]));
  pencil.labelled = comm.any(!read.labels.empty());
  pencil.labels = std::move(read.labels);
  pencil.notes = std::move(read.notes);
  return pencil;
}

void handOverComplexFiles(const Arguments& arguments, char** argv) {
  std::error_code failure;
  const std::filesystem::path self = std::filesystem::read_symlink("/proc/self/exe", failure);
  const std::filesystem::path twin =
      self.parent_path().parent_path().parent_path() / "complex" / "bin" / "zolo-eigs";
  // All ranks must decide alike, but only the first gets standard input.
  const auto isComplexFile = [&](const std::string& file) {
    return !(formats::Operand(file).path == formats::standardInput && isOneOfSeveralRanks()) &&
           formats::holdsComplexNumbers(file, limitsOf(arguments));
  };
  if (failure || twin == self || std::none_of(arguments.files.begin(), arguments.files.end(), isComplexFile))
    return;
  execv(twin.c_str(), argv);  // on failure, reading the file says what is needed
}

}  // namespace zolo::cli
