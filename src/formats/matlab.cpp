// MATLAB's .mat from version 5 to 7.3, by matio. That and HDF5 trust the file, so they run in a child
// process.
#if ZOLO_HAVE_MATIO
#include <matio.h>
#endif

#include <algorithm>
#include <array>

#include "formats/isolated.h"
#include "formats/matlab_check.h"
#include "formats/origin.h"
#include "formats/readers.h"

namespace zolo::formats {
namespace {

using namespace std::string_view_literals;

constexpr std::size_t versionAt = 124;

bool isVersion73(ByteInput& bytes) { return bytes.startsWith("\0\2IM"sv, versionAt); }

}  // namespace

bool isMatlab(ByteInput& bytes) {
  return isVersion73(bytes) || bytes.startsWith("\0\1IM"sv, versionAt) ||
         bytes.startsWith("\1\0MI"sv, versionAt);
}

#if ZOLO_HAVE_MATIO
namespace {

using File = std::unique_ptr<mat_t, int (*)(mat_t*)>;
using Variable = std::unique_ptr<matvar_t, void (*)(matvar_t*)>;

struct Listed {
  std::array<char, 256> name;
  double rows;
  bool complex;
};

void require(bool sound) {
  if (!sound) throw std::runtime_error("damaged");
}

template <class Record>
void send(std::FILE* stream, const Record& record) {
  require(std::fwrite(&record, sizeof record, 1, stream) == 1);
}

/// matio goes on after some of its errors.
File openStrictly(const std::string& path) {
  Mat_LogInitFunc("zolo", [](int level, char* /*message*/) {
    if (level <= MATIO_LOG_LEVEL_CRITICAL) std::_Exit(1);
  });
  File file(Mat_Open(path.c_str(), MAT_ACC_RDONLY), Mat_Close);
  require(file != nullptr);
  return file;
}

/// Visits the square matrices of a variable, with names like Problem.A.
void visit(matvar_t* variable, const std::string& name, int depth,
           const std::function<void(const std::string&, matvar_t&)>& action) {
  if (variable == nullptr || variable->rank != 2 || variable->dims[0] != variable->dims[1] ||
      variable->dims[0] == 0)
    return;
  // matio loses the last letter of a class that h5py has written. HDF5 converts any numbers to double.
  if (variable->data_type == MAT_T_UNKNOWN &&
      (variable->class_type == MAT_C_EMPTY || variable->class_type == MAT_C_SPARSE)) {
    if (variable->class_type == MAT_C_EMPTY) variable->class_type = MAT_C_DOUBLE;
    variable->data_type = MAT_T_DOUBLE;
    variable->data_size = sizeof(double);
  }
  const matio_classes kind = variable->class_type;
  if (kind >= MAT_C_SPARSE && kind <= MAT_C_UINT64) return action(name, *variable);
  if (kind != MAT_C_STRUCT || variable->dims[0] != 1 || depth == deepestField) return;
  for (unsigned k = 0; k < Mat_VarGetNumberOfFields(variable); ++k)
    visit(Mat_VarGetStructFieldByIndex(variable, k, 0), name + "." + Mat_VarGetStructFieldnames(variable)[k],
          depth + 1, action);
}

void sendList(const std::string& path, std::FILE* stream) {
  const File file = openStrictly(path);
  while (const Variable top{Mat_VarReadNextInfo(file.get()), Mat_VarFree}) {
    if (top->name == nullptr || *top->name == 0) continue;  // what MATLAB keeps for handles and objects
    visit(top.get(), top->name, 0, [&](const std::string& name, const matvar_t& matrix) {
      Listed listed{{}, static_cast<double>(matrix.dims[0]), matrix.isComplex != 0};
      name.copy(listed.name.data(), listed.name.size() - 1);
      send(stream, listed);
      require(std::fflush(stream) == 0);  // a later variable may end this process
    });
  }
}

double numberAt(const void* data, matio_types type, std::size_t k) {
  const auto as = [&](auto sample) {
    return static_cast<double>(static_cast<const decltype(sample)*>(data)[k]);
  };
  switch (type) {
    case MAT_T_DOUBLE: return as(0.0);
    case MAT_T_SINGLE: return as(0.0F);
    case MAT_T_INT8: return as(std::int8_t{});
    case MAT_T_UINT8: return as(std::uint8_t{});
    case MAT_T_INT16: return as(std::int16_t{});
    case MAT_T_UINT16: return as(std::uint16_t{});
    case MAT_T_INT32: return as(std::int32_t{});
    case MAT_T_UINT32: return as(std::uint32_t{});
    case MAT_T_INT64: return as(std::int64_t{});
    case MAT_T_UINT64: return as(std::uint64_t{});
    default: throw std::runtime_error("damaged");
  }
}

void sendEntries(const matvar_t& matrix, std::FILE* stream) {
  require(matrix.data != nullptr);
  const auto* sparse =
      matrix.class_type == MAT_C_SPARSE ? static_cast<const mat_sparse_t*>(matrix.data) : nullptr;
  const void* data = sparse != nullptr ? sparse->data : matrix.data;
  const auto valueAt = [&](std::size_t k) -> Complex {
    if (matrix.isComplex == 0) return numberAt(data, matrix.data_type, k);
    const auto& parts = *static_cast<const mat_complex_split_t*>(data);
    return {numberAt(parts.Re, matrix.data_type, k), numberAt(parts.Im, matrix.data_type, k)};
  };
  const std::size_t size = matrix.dims[0];
  require(sparse == nullptr || (sparse->njc == size + 1 && sparse->jc[0] == 0));
  for (std::size_t j = 0; j < size; ++j) {
    const std::size_t begin = sparse != nullptr ? sparse->jc[j] : j * size,
                      end = sparse != nullptr ? sparse->jc[j + 1] : begin + size;
    require(begin <= end && (sparse == nullptr || end <= std::min(sparse->nir, sparse->ndata)));
    for (std::size_t k = begin; k < end; ++k) {
      const std::size_t i = sparse != nullptr ? sparse->ir[k] : k - begin;
      require(i < size);
      if (valueAt(k) != 0.0) send(stream, Entry{static_cast<int>(i), static_cast<int>(j), valueAt(k)});
    }
  }
}

void sendMatrix(const std::string& path, const std::string& wanted, std::FILE* stream) {
  const File file = openStrictly(path);
  const std::string outer = wanted.substr(0, wanted.find('.'));
  const bool inHdf5 = Mat_GetVersion(file.get()) == MAT_FT_MAT73;
  const Variable top((inHdf5 ? Mat_VarReadInfo : Mat_VarRead)(file.get(), outer.c_str()), Mat_VarFree);
  int found = 0;
  visit(top.get(), outer, 0, [&](const std::string& name, matvar_t& matrix) {
    if (name != wanted || ++found > 1) return;
    require(!inHdf5 || Mat_VarReadDataAll(file.get(), &matrix) == 0);
    sendEntries(matrix, stream);
  });
  require(found == 1);
}

/// The bytes of all variables, unpacked.
double verifiedSize(ByteInput& bytes, const Reading& reading) {
  if (isVersion73(bytes)) return reading.mostUnpacked(bytes.mostBytes());
  const bool bigEndian = bytes.peek(versionAt) == 1;
  bytes.skip(versionAt + 4);
  return verifyVariables(bytes, bigEndian);
}

/// Scalars are matrices only for those who name them. A list that ended in a `failure` serves the names in
/// it.
Listed choose(const std::vector<Listed>& all, const std::string& failure, const ByteInput& bytes,
              Reading& reading) {
  const std::string name = reading.takeName();
  std::vector<std::string> present;
  for (const std::string& spelling :
       {name, "Problem." + (name.empty() ? "A" : name), "Problem.aux." + name}) {
    for (const Listed& listed : all) {
      if (spelling == listed.name.data()) return listed;
    }
  }
  if (!failure.empty()) bytes.fail(failure);
  for (const Listed& listed : all) {
    if (listed.rows > 1) present.emplace_back(listed.name.data());
  }
  reading.offer(bytes, name, present);
}

}  // namespace

StoredMatrix readMatlab(ByteInput& bytes, Reading& reading) {
  const bool inHdf5 = isVersion73(bytes);
  const auto copy = reading.isWholeFile(bytes) ? nullptr : temporaryCopy(bytes);
  const std::string path = copy ? *copy : bytes.path();
  ByteInput file = openBytes(path);
  file.rename(bytes.path());
  // One stored byte can become a double.
  const double unpacked = verifiedSize(file, reading), room = 8 * unpacked + (256 << 20),
               seconds = 5 + unpacked / 2e7;
  const std::string failure =
      inHdf5 ? "matio cannot read this MATLAB file. It is damaged, or holds a function handle or an object, "
               "which matio cannot pass in version 7.3. Save the matrices alone, or with -v7"
             : "matio cannot read this MATLAB file; it is damaged, so save it again";

  std::vector<Listed> all;
  const bool whole = runIsolated(
      room, seconds, [&](std::FILE* stream) { sendList(path, stream); },
      [&](std::FILE* stream) {
        for (Listed listed{}; std::fread(&listed, sizeof listed, 1, stream) == 1;) {
          if (all.size() == mostNames)
            bytes.fail("it has more than " + std::to_string(mostNames) +
                       " variables, which is the limit; save the matrix alone");
          all.push_back(listed);
        }
      });
  const Listed chosen = choose(all, whole ? "" : failure, bytes, reading);
  reading.declare(chosen.complex);

  StoredMatrix matrix(bytes, reading.limits);
  matrix.path += std::string(":") + chosen.name.data();
  matrix.size = reading.limits.checkedSize(bytes.path(), chosen.rows, chosen.rows);
  const bool sound = runIsolated(
      room, seconds, [&](std::FILE* stream) { sendMatrix(path, chosen.name.data(), stream); },
      [&](std::FILE* stream) {
        for (Entry entry{}; std::fread(&entry, sizeof entry, 1, stream) == 1;) {
          if (std::min(entry.row, entry.column) < 0 || std::max(entry.row, entry.column) >= matrix.size)
            bytes.fail("an index is out of range; the file is damaged");
          matrix.add(entry);
        }
      });
  if (!sound) bytes.fail(failure);
  return matrix;
}

#else

StoredMatrix readMatlab(ByteInput& bytes, Reading& /*reading*/) {
  bytes.fail(
      "this zolo-eigs was built without matio; install that and build again, or save the matrix as Matrix "
      "Market");
}

#endif

}  // namespace zolo::formats
