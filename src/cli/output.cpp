#include "cli/output.h"

#include "cli/output_file.h"
#include "petsc/shell.h"

namespace zolo::cli {
namespace {

enum class Kind { csv, numpy, market, grid, other };

std::string extensionOf(const std::string& path) {
  return formats::lowerCase(std::filesystem::path(path).extension().string());
}

Kind kindOf(const std::string& path) {
  const std::string extension = extensionOf(path);
  return extension == ".csv"   ? Kind::csv
         : extension == ".npy" ? Kind::numpy
         : extension == ".mtx" ? Kind::market
                               : Kind::other;
}

/// The bytes of these numbers, in that order within each.
template <class Number>
std::string bytesOf(const Number* numbers, std::size_t count, bool bigEndian) {
  std::string bytes(reinterpret_cast<const char*>(numbers), count * sizeof(Number));
  if (bigEndian == (__BYTE_ORDER__ == __ORDER_BIG_ENDIAN__)) return bytes;
  for (auto at = bytes.begin(); at != bytes.end(); at += sizeof(Number))
    std::reverse(at, at + sizeof(Number));
  return bytes;
}

/// After the mark and the version comes the length, 118, with which the whole is a multiple of 64 bytes.
std::string numpyHeader(bool complex, const std::string& shape) {
  const std::string text = format("{'descr': '<%s', 'fortran_order': True, 'shape': (%s), }",
                                  complex ? "c16" : "f8", shape.c_str());
  return std::string("\x93NUMPY\1\0\x76\0", 10) + format("%-117s\n", text.c_str());
}

std::string scalarText(Scalar value, const char* separator) {
  return format("%.16e", std::real(value)) +
         (isComplex<Scalar> ? format("%s%.16e", separator, std::imag(value)) : "");
}

std::string labelText(formats::Label label, const char* separator) {
  return format("%d%s%d", label.node, separator, label.component);
}

std::string headerOfVectors(Kind kind, int rows, int count, const std::vector<formats::Label>& labels) {
  if (kind == Kind::numpy) return numpyHeader(isComplex<Scalar>, format("%d, %d", rows, count));
  std::string text;
  if (kind == Kind::market) {
    text = format("%%%%MatrixMarket matrix array %s general\n", isComplex<Scalar> ? "complex" : "real");
    if (!labels.empty()) text += "% row node component\n";
    for (int i = 0; i < sizeOf(labels); ++i)
      text += format("%% %d ", i + 1) + labelText(labels[i], " ") + "\n";
    text += format("%d %d\n", rows, count);
  } else if (kind == Kind::csv) {
    text = labels.empty() ? "row" : "node,component";
    for (int j = 1; j <= count; ++j)
      text += isComplex<Scalar> ? format(",re_%d,im_%d", j, j) : format(",mode_%d", j);
    text += "\n";
  }
  return text;
}

std::string columnAs(Kind kind, Block column) {
  std::string bytes;
  if (kind == Kind::market) {
    for (int i = 0; i < column.rows; ++i) bytes += scalarText(column(i, 0), " ") + "\n";
    return bytes;
  }
  const std::array<PetscInt, 2> header{VEC_FILE_CLASSID, column.rows};
  if (kind == Kind::other) bytes = bytesOf(header.data(), header.size(), true);
  return bytes + bytesOf(reinterpret_cast<const double*>(column.data),
                         std::size_t{realsIn<Scalar>} * column.rows, kind == Kind::other);
}

void writeRows(OutputFile& file, Block vectors, const std::vector<formats::Label>& labels) {
  for (int i = 0; i < vectors.rows; ++i) {
    std::string line = labels.empty() ? std::to_string(i + 1) : labelText(labels[i], ",");
    for (int j = 0; j < vectors.cols; ++j) line += "," + scalarText(vectors(i, j), ",");
    file.write(line + "\n");
  }
}

}  // namespace

bool isGrid(const std::string& path) { return extensionOf(path) == ".vtu"; }

std::vector<std::string> notesOnFormats(const Arguments& arguments) {
  const auto isUnknown = [&](const char* option, std::string_view known) {
    const std::string path = arguments.text(option);
    return !path.empty() && !isStream(path) && !formats::isAmong(extensionOf(path), known);
  };
  std::vector<std::string> notes;
  if (isUnknown("-values", "  .txt .csv .npy "))
    notes.push_back(arguments.text("-values") +
                    " is written as text, one value a line; .csv and .npy choose other formats");
  if (isUnknown("-vectors",
                arguments.has("-mesh") ? " .csv .npy .mtx .petsc .vtu " : " .csv .npy .mtx .petsc "))
    notes.push_back(arguments.text("-vectors") +
                    " is written as PETSc binary vectors; .csv, .npy and .mtx choose other "
                    "formats, and so does .vtu with -mesh");
  if (isUnknown("-plot", " .svg ")) notes.push_back(arguments.text("-plot") + " is written as SVG");
  if (isUnknown("-report", " .json ")) notes.push_back(arguments.text("-report") + " is written as JSON");
  return notes;
}

std::string valuesAs(const std::string& path, const Answer& answer) {
  const Kind kind = kindOf(path);
  std::string text;
  if (kind == Kind::numpy) text = numpyHeader(false, format("%d,", sizeOf(answer.modes)));
  if (kind == Kind::csv) text = format("index,eigenvalue,%sbackward_error\n", answer.inHertz ? "hertz," : "");
  int index = 0;
  for (const Mode& mode : answer.ascending()) {
    if (kind == Kind::numpy) {
      text += bytesOf(&mode.value, 1, false);
    } else if (kind == Kind::csv) {
      text += format("%d,%.16e,", ++index, mode.value) +
              (answer.inHertz ? format("%.16e,", hertzOf(mode.value)) : "") + format("%.1e\n", mode.error);
    } else {
      text += format("%.16e\n", mode.value);
    }
  }
  return text;
}

void writeVectors(EPS eps, const Answer& answer, const LoadedPencil& pencil, const std::string& path) {
  const Kind kind = pencil.asGrid ? Kind::grid : kindOf(path);
  const std::vector<Mode> modes = answer.ascending();
  const Layout layout = Layout::rowsOf(pencil.a.matrix);
  const Comm comm = layout.comm();
  const Redistribution toFirst = Redistribution::toRank(layout, 0);
  OwnedVec x;
  call(MatCreateVecs(pencil.a.matrix, x.out(), nullptr));
  std::optional<OutputFile> file;
  Dense gathered(0, 1);  // a CSV file goes by rows, so it needs all vectors at once
  comm.onFirst([&] {
    gathered.reshape(layout.total(), kind == Kind::csv ? sizeOf(modes) : 1);
    file.emplace(path).write(kind == Kind::grid
                                 ? startOfGrid(pencil.mesh, answer)
                                 : headerOfVectors(kind, layout.total(), sizeOf(modes), pencil.labels));
  });
  for (int j = 0; j < sizeOf(modes); ++j) {
    call(EPSGetEigenvector(eps, modes[j].index, x, nullptr));
    const Block column = gathered.columns(kind == Kind::csv && comm.rank() == 0 ? j : 0, 1);
    toFirst.spread<Scalar>(Entries(x, Entries::Access::read).block(), {0, 1}, column);
    comm.onFirst([&] {
      fixSign(column);
      if (kind != Kind::csv)
        file->write(kind == Kind::grid ? shapeArray(pencil, j + 1, column) : columnAs(kind, column));
    });
  }
  comm.onFirst([&] {
    if (kind == Kind::csv) writeRows(*file, gathered, pencil.labels);
    if (kind == Kind::grid) file->write(endOfGrid);
    file->commit();
  });
  if (!pencil.labelled || pencil.asGrid || labelsPathFor(path).empty()) return;
  std::string labels = "node,component\n";
  for (const formats::Label label : pencil.labels) labels += labelText(label, ",") + "\n";
  writeWhole(comm, labelsPathFor(path), labels);
}

std::string labelsPathFor(const std::string& vectorsPath) {
  const Kind kind = kindOf(vectorsPath);
  return kind == Kind::csv || kind == Kind::market || isStream(vectorsPath) ? ""
                                                                            : vectorsPath + ".labels.csv";
}

void writeWhole(Comm comm, const std::string& path, const std::string& contents) {
  comm.onFirst([&] {
    OutputFile file(path);
    file.write(contents);
    file.commit();
  });
}

}  // namespace zolo::cli
