#include "formats/numpy.h"

#include <algorithm>
#include <charconv>

namespace zolo::formats {
namespace {

constexpr std::string_view magic = "\x93NUMPY";
constexpr std::size_t longestHeader = 10'000;  // as in NumPy

/// In the header, which is a Python dictionary: from the value of a key on.
std::string_view valueOf(std::string_view header, const std::string& key) {
  const std::size_t at = header.find(':', header.find("'" + key + "'"));
  return at == std::string_view::npos ? "" : trimmed(header.substr(at + 1));
}

/// -1 unless the text starts with one.
double leadingCount(std::string_view text) {
  long long count = -1;
  std::from_chars(text.data(), text.data() + text.size(), count);
  return static_cast<double>(count);
}

bool addInRange(StoredMatrix& matrix, long long row, long long column, Complex value) {
  if (std::min(row, column) < 0 || std::max(row, column) >= matrix.size) return false;
  matrix.add({static_cast<int>(row), static_cast<int>(column), value});
  return true;
}

}  // namespace

NumpyArray::NumpyArray(ByteInput& bytes) : bytes_(bytes) {
  const std::string damaged = "the header of the NumPy array is damaged";
  if (!isNumpyArray(bytes)) bytes.fail(damaged);
  bytes.skip(magic.size());
  const std::size_t length = bytes.takeBits(bytes.takeBits(2, true) < 0x200 ? 2 : 4, false);
  if (length > longestHeader) bytes.fail(damaged);
  std::string header;
  while (header.size() < length) header += static_cast<char>(bytes.takeBits(1, false));

  const std::string_view type = valueOf(header, "descr"), order = valueOf(header, "fortran_order"),
                         shape = valueOf(header, "shape");
  byColumns_ = order.substr(0, 4) == "True";
  if (type.size() < 4 || shape.substr(0, 1) != "(" || (!byColumns_ && order.substr(0, 5) != "False"))
    bytes.fail(damaged);
  bigEndian_ = type[1] == '>';
  kind_ = type[2];
  width_ = static_cast<int>(std::clamp(leadingCount(type.substr(3)), 0.0, 99.0));
  const std::string known = " b1 i1 i2 i4 i8 u1 u2 u4 u8 f4 f8 c8 c16 S3 U3 ";
  if (known.find(" " + (kind_ + std::to_string(width_)) + " ") == std::string::npos) {
    bytes.fail("NumPy's type " + quote(type.substr(1, type.find('\'', 1) - 1)) +
               " is not read; save float64 or complex128 by numpy.save, or by scipy.sparse.save_npz");
  }
  Words extents;
  splitFields(shape.substr(1, shape.find(')') - 1), ',', extents);
  if (extents.back().empty()) extents.pop_back();
  for (const std::string_view extent : extents) {
    shape_.push_back(leadingCount(extent));
    count_ *= shape_.back();
    if (shape_.back() < 0 || shape_.size() > 3) bytes.fail(damaged);
  }
  if (count_ * width_ > bytes.mostBytes())
    bytes.fail("the array claims more items than the file can hold; it is truncated or damaged");
}

double NumpyArray::part(int width) {
  if (kind_ == 'S' || kind_ == 'U') bytes_.fail("this array holds text where numbers belong");
  if (kind_ == 'f' || kind_ == 'c') return bytes_.takeReal(width, bigEndian_);
  return kind_ == 'i' ? static_cast<double>(bytes_.takeSigned(width, bigEndian_))
                      : static_cast<double>(bytes_.takeBits(width, bigEndian_));
}

Complex NumpyArray::number() {
  const double real = part(complex() ? width_ / 2 : width_);
  return {real, complex() ? part(width_ / 2) : 0};
}

int NumpyArray::index() {
  if (kind_ != 'i' && kind_ != 'u') bytes_.fail("indices must be integers");
  const double value = part(width_);
  if (std::abs(value) > largestIndex)
    bytes_.fail(countText(value) + " is beyond the largest index, 2^31 - 1");
  return static_cast<int>(value);
}

std::string NumpyArray::word() {
  std::string text;
  for (int k = 0; k < width_; ++k)
    text += static_cast<char>(bytes_.takeBits(kind_ == 'U' ? 4 : 1, bigEndian_));
  return text;
}

bool isNumpyArray(ByteInput& bytes) { return bytes.startsWith(magic); }

StoredMatrix readNumpyArray(ByteInput& bytes, Reading& reading) {
  NumpyArray array(bytes);
  reading.declare(array.complex());
  if (array.shape().size() != 2)
    bytes.fail("the array has " + std::to_string(array.shape().size()) + " dimensions, but a matrix has 2");
  StoredMatrix matrix(bytes, reading.limits);
  matrix.size = reading.limits.checkedSize(bytes.path(), array.shape()[0], array.shape()[1]);
  for (int outer = 0; outer < matrix.size; ++outer) {
    for (int inner = 0; inner < matrix.size; ++inner) {
      const Complex value = array.number();
      if (value != 0.0)
        matrix.add(array.byColumns() ? Entry{inner, outer, value} : Entry{outer, inner, value});
    }
  }
  if (bytes.peek() >= 0 && !isNumpyArray(bytes))
    bytes.fail("there are more bytes than the array's shape holds; the file is damaged");
  if (bytes.peek() >= 0) matrix.note = "only the first array of the file is read";
  return matrix;
}

bool ScipyMatrix::take(const std::string& member, ByteInput& bytes) {
  const std::string key = member.substr(0, member.rfind(".npy"));
  constexpr std::string_view keys = " format shape data indices indptr row col coords offsets ";
  if (key == member || keys.find(" " + key + " ") == std::string_view::npos) return false;
  NumpyArray array(bytes);
  if (array.count() > 0) reading_.limits.checkCount(bytes.path(), array.count() - 1, HUGE_VAL);
  const auto count = static_cast<std::size_t>(array.count());
  whole_ = whole_ && array.count() <= reading_.limits.earnedEntries();
  if (key == "format") {
    format_ = array.word();
  } else if (key == "data") {
    takeData(array);
  } else if (key == "indptr") {
    for (std::size_t k = 0; k < count; ++k) {
      if (!pointers_.add(array.index())) bytes.fail("the pointers do not ascend from 0; the file is damaged");
    }
  } else if (!reading_.probing()) {
    Indices& indices = indices_[key] = {{}, array.count()};
    const bool kept = whole_ || count == 2;  // the shape
    indices.list.reserve(kept ? count : 0);
    for (std::size_t k = 0; k < count; ++k) {
      const int index = array.index();
      indices.least = std::min(indices.least, index);
      indices.most = std::max(indices.most, index);
      if (kept) indices.list.push_back(index);
    }
    if (key == "coords" && array.byColumns())
      bytes.fail("coordinates in Fortran's order are not read; save the matrix as CSR");
  }
  bytes.drain();
  return true;
}

void ScipyMatrix::takeData(NumpyArray& array) {
  reading_.declare(complex_ = array.complex());
  dataShape_ = array.shape();
  byColumns_ = array.byColumns();
  data_.clear();
  items_ = static_cast<std::size_t>(array.count());
  data_.reserve(whole_ ? items_ * (complex_ ? 2 : 1) : 0);  // pages are taken only as they are filled
  for (std::size_t k = 0; k < items_; ++k) {
    const Complex value = array.number();
    if (!whole_) continue;
    data_.push_back(value.real());
    if (complex_) data_.push_back(value.imag());
  }
}

/// In C's order, whichever the file has.
Complex ScipyMatrix::item(std::size_t k) const {
  if (byColumns_) {
    std::size_t position = 0;
    for (auto extent = dataShape_.rbegin(); extent != dataShape_.rend(); ++extent) {
      const auto length = static_cast<std::size_t>(*extent);
      position = position * length + k % length;
      k /= length;
    }
    k = position;
  }
  return complex_ ? Complex(data_[2 * k], data_[2 * k + 1]) : data_[k];
}

bool ScipyMatrix::addCoordinates(StoredMatrix& matrix) {
  const bool joined = indices_["coords"].count > 0;
  if (joined ? !indices_["coords"].fit(2.0 * static_cast<double>(items_), matrix.size)
             : !indices_["row"].fit(static_cast<double>(items_), matrix.size) ||
                   !indices_["col"].fit(static_cast<double>(items_), matrix.size))
    return false;
  if (!whole_) return true;
  const std::vector<int>&both = indices_["coords"].list, &rows = indices_["row"].list,
        &columns = indices_["col"].list;
  for (std::size_t k = 0; k < items_; ++k)
    matrix.add({joined ? both[k] : rows[k], joined ? both[items_ + k] : columns[k], item(k)});
  return true;
}

bool ScipyMatrix::addCompressed(StoredMatrix& matrix) {
  const std::vector<int>& inner = indices_["indices"].list;
  const bool blocked = format_ == "bsr";
  if (dataShape_.size() != (blocked ? 3U : 1U) || !indices_["indices"].fit(dataShape_[0], matrix.size))
    return false;
  const double height = blocked ? dataShape_[1] : 1, width = blocked ? dataShape_[2] : 1;
  if (pointers_.last() > dataShape_[0] || (pointers_.count() - 1) * height != matrix.size ||
      width > matrix.size)
    return false;
  if (!whole_) return true;
  const auto tall = static_cast<long long>(height), wide = static_cast<long long>(width);
  for (long long k = 0; k < static_cast<long long>(pointers_.last()) * tall * wide; ++k) {
    const long long block = k / (tall * wide);
    const long long row = pointers_.ownerOf(static_cast<double>(block)) * tall + k / wide % tall,
                    column = inner[block] * wide + k % wide;
    if (!(format_ == "csc" ? addInRange(matrix, column, row, item(k))
                           : addInRange(matrix, row, column, item(k))))
      return false;
  }
  return true;
}

bool ScipyMatrix::addDiagonals(StoredMatrix& matrix) {
  const std::vector<int>& offsets = indices_["offsets"].list;
  if (dataShape_.size() != 2 || dataShape_[0] != indices_["offsets"].count) return false;
  if (!whole_) return true;
  const auto length = static_cast<std::size_t>(dataShape_[1]);
  for (std::size_t k = 0; k < items_; ++k) {
    const auto column = static_cast<long long>(k % length);
    if (item(k) != 0.0)
      addInRange(matrix, column - offsets[k / length], column, item(k));  // the rest is padding
  }
  return true;
}

StoredMatrix ScipyMatrix::finish(const ByteInput& archive) {
  const std::string damaged = "the arrays of the sparse matrix do not fit together; the file is damaged";
  const std::vector<int>& shape = indices_["shape"].list;
  if (shape.size() != 2 || dataShape_.empty()) archive.fail(damaged);
  if (std::string(" csr csc bsr coo dia ").find(" " + format_ + " ") == std::string::npos)
    archive.fail("SciPy's format " + quote(format_) + " is not read; save the matrix as CSR");
  StoredMatrix matrix(archive, reading_.limits);
  matrix.size = reading_.limits.checkedSize(archive.path(), shape[0], shape[1]);
  matrix.whole = whole_;
  if (!(format_ == "coo"   ? addCoordinates(matrix)
        : format_ == "dia" ? addDiagonals(matrix)
                           : addCompressed(matrix)))
    archive.fail(damaged);
  return matrix;
}

}  // namespace zolo::formats
