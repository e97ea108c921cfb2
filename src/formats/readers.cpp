#include "formats/readers.h"

namespace zolo::formats {
namespace {

/// A little more than gzip can reach, beyond an allowance for small files.
constexpr double mostExpansion = 1100, allowance = 64 << 20;
constexpr std::size_t mostListed = 30;

StoredMatrix readTable(LineInput& lines, Reading& reading) {
  Table table(lines);
  return isDenseText(table) ? readDenseText(lines, table, reading) : readTriplets(lines, table, reading);
}

StoredMatrix readText(ByteInput& bytes, Reading& reading) {
  LineInput lines(bytes);
  const auto only = [&](auto reader) {
    reading.refuseName(bytes);
    return reader(lines, reading);
  };

  for (std::string comment; !lines.peek().empty(); lines.read(comment)) {
    if (isHarwellBoeing(lines)) return only(readHarwellBoeing);
    if (isMatrixMarket(lines)) return only(readMatrixMarket);
    if (isFreeFem(lines)) return only(readFreeFem);
    if (isOctave(lines)) return readOctave(lines, reading);
    if (isOutput4(lines)) return readOutput4(lines, reading);
    if (!Table::isComment(lines.peek()))
      return Table::startsAt(lines) ? only(readTable) : readNastran(lines, reading);
  }
  lines.fail("the file is empty, or holds only comments");
}

}  // namespace

std::string Reading::takeName() { return taken_ < names_.size() ? names_[taken_++] : ""; }

void Reading::assumeName(const std::string& name) {
  names_.push_back(name);
  ++taken_;
}

void Reading::refuseName(const ByteInput& bytes) {
  const std::string name = takeName();
  if (!name.empty())
    bytes.fail("this format holds one matrix, without a name; leave out " + quote(":" + name));
}

void Reading::offer(const ByteInput& bytes, const std::string& name,
                    const std::vector<std::string>& present) {
  if (present.empty()) bytes.fail("there is no square matrix in the file");
  if (name.empty() && present.size() == 1 && !present[0].empty()) {
    assumeName(present[0]);
    throw Again();
  }
  std::string list;
  for (std::size_t k = 0; k < std::min(present.size(), mostListed); ++k)
    list += (k > 0 ? ", " : "") + quote(present[k]);
  if (present.size() > mostListed) list += " and more";
  bytes.fail(
      (name.empty() ? "the file holds " : "there is no square matrix " + quote(name) + "; the file holds ") +
      list + ". Pick one as FILE:NAME");
}

double Reading::mostUnpacked(double bytes) const { return mostExpansion * bytes + allowance; }

ByteInput Reading::unpack(const std::string& path, Source source) {
  return {path,
          [this, source = std::move(source), total = 0.0](char* buffer, std::size_t size) mutable {
            const std::size_t count = source(buffer, size);
            total += static_cast<double>(count);
            if (total > mostUnpacked(file_.fetched()))
              file_.fail("it expands more than " + countText(mostExpansion) +
                         " times, which is the limit; unpack it first");
            return count;
          },
          mostUnpacked(file_.mostBytes())};
}

void Reading::enterLayer() {
  if (++layers_ > mostLayers)
    file_.fail("it is packed more than 3 times over, which is the limit; unpack it first");
}

StoredMatrix readContents(ByteInput& bytes, Reading& reading) {
  reading.enterLayer();
  if (isGzip(bytes) || isCompressed(bytes)) {
    ByteInput plain = reading.unpack(bytes.path(), isGzip(bytes) ? inflating(bytes) : decompressing(bytes));
    StoredMatrix matrix = readContents(plain, reading);
    plain.drain();
    return matrix;
  }
  if (isArchive(bytes)) return readArchive(bytes, reading);
  if (isMatlab(bytes)) return readMatlab(bytes, reading);
  if (isOutput4(bytes)) return readOutput4(bytes, reading);
  if (bytes.startsWith("\x89HDF"))
    bytes.fail("of HDF5 files, only MATLAB's are read; save it with -v7.3 or -v7");
  if (!isNumpyArray(bytes) && !isPetscBinary(bytes)) return readText(bytes, reading);
  reading.refuseName(bytes);
  return isNumpyArray(bytes) ? readNumpyArray(bytes, reading) : readPetscBinary(bytes, reading);
}

}  // namespace zolo::formats
