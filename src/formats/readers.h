// The readers of the single formats. Each has a test of the first bytes or lines, which reads nothing.
#pragma once

#include "formats/stored_matrix.h"
#include "formats/table.h"

namespace zolo::formats {

constexpr std::size_t mostNames = 10'000;  ///< of the matrices or members in one file
constexpr int mostLayers = 4;              ///< the format itself, and its packings; each may assume a name

/// One attempt to read one matrix from a file.
class Reading {
 public:
  /// Thrown to end a probe.
  struct Probed {
    bool complex;
  };
  /// Thrown to start again, with the name of the one matrix that there is.
  struct Again {};

  Reading(const ByteInput& file, const Limits& bounds, std::vector<std::string>& names, bool probing)
      : limits(bounds), file_(file), names_(names), probing_(probing) {}

  /// A reader calls this as soon as it knows.
  void declare(bool complex) const {
    if (probing_) throw Probed{complex};
  }
  [[nodiscard]] bool probing() const { return probing_; }

  /// The next part of FILE:NAME:NAME, or nothing.
  std::string takeName();
  /// Where none was given, and the format has a usual one.
  void assumeName(const std::string& name);
  void refuseName(const ByteInput& bytes);
  /// When `name` is not among those `present`.
  [[noreturn]] void offer(const ByteInput& bytes, const std::string& name,
                          const std::vector<std::string>& present);

  void enterLayer();
  /// Bytes from inside the file. They are refused once they are out of all proportion to it.
  ByteInput unpack(const std::string& path, Source source);
  [[nodiscard]] double mostUnpacked(double bytes) const;
  [[nodiscard]] bool isWholeFile(const ByteInput& bytes) const {
    return &bytes == &file_ && std::isfinite(bytes.mostBytes());
  }

  const Limits& limits;

 private:
  const ByteInput& file_;
  std::vector<std::string>& names_;
  bool probing_;
  std::size_t taken_ = 0;
  int layers_ = 0;
};

/// Tells the format, and calls its reader.
StoredMatrix readContents(ByteInput& bytes, Reading& reading);

bool isGzip(ByteInput& bytes);
/// Of gzip's members, or of one zlib stream of this length.
Source inflating(ByteInput& bytes, double length = HUGE_VAL);

/// By bzip2, xz or Zstandard.
bool isCompressed(ByteInput& bytes);
Source decompressing(ByteInput& bytes);

/// tar, or zip, which SciPy's .npz is.
bool isArchive(ByteInput& bytes);
StoredMatrix readArchive(ByteInput& bytes, Reading& reading);

bool isNumpyArray(ByteInput& bytes);
StoredMatrix readNumpyArray(ByteInput& bytes, Reading& reading);

bool isMatlab(ByteInput& bytes);
StoredMatrix readMatlab(ByteInput& bytes, Reading& reading);

bool isPetscBinary(ByteInput& bytes);
StoredMatrix readPetscBinary(ByteInput& bytes, Reading& reading);

bool isHarwellBoeing(LineInput& lines);
StoredMatrix readHarwellBoeing(LineInput& lines, Reading& reading);

bool isMatrixMarket(LineInput& lines);
StoredMatrix readMatrixMarket(LineInput& lines, Reading& reading);

bool isOutput4(ByteInput& bytes);
StoredMatrix readOutput4(ByteInput& bytes, Reading& reading);
bool isOutput4(LineInput& lines);
StoredMatrix readOutput4(LineInput& lines, Reading& reading);

bool isOctave(LineInput& lines);
StoredMatrix readOctave(LineInput& lines, Reading& reading);

bool isFreeFem(LineInput& lines);
StoredMatrix readFreeFem(LineInput& lines, Reading& reading);

bool isDenseText(const Table& table);
StoredMatrix readDenseText(LineInput& lines, Table& table, Reading& reading);

/// Any other table: plain triplets, and those of FEAST, CalculiX and Abaqus.
StoredMatrix readTriplets(LineInput& lines, Table& table, Reading& reading);

/// Any other text is searched for DMIG cards.
StoredMatrix readNastran(LineInput& lines, Reading& reading);

}  // namespace zolo::formats
