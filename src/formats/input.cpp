#include "formats/input.h"

#include <sys/stat.h>

#include <algorithm>
#include <cerrno>
#include <cmath>
#include <cstring>

namespace zolo::formats {
namespace {

constexpr std::size_t longestLine = 1 << 20;
constexpr int byteOrderMark = 0xFEFF;

char toAscii(int character) {
  constexpr int endOfDosFile = 0x1A, noBreakSpace = 0xA0, narrowSpace = 0x202F, minus = 0x2212,
                enDash = 0x2013;
  switch (character) {
    case '\t':
    case '\f':
    case '\v':
    case endOfDosFile:
    case noBreakSpace:
    case narrowSpace:
    case byteOrderMark: return ' ';
    case minus:
    case enDash: return '-';
    default: return character >= ' ' && character <= '~' ? static_cast<char>(character) : '?';
  }
}

}  // namespace

ByteInput::ByteInput(std::string path)
    : path_(std::move(path)),
      file_(gzopen(path_.c_str(), "rb"), gzclose),
      mostBytes_(HUGE_VAL),
      buffer_(1 << 16) {
  if (!file_) throw FileError(path_ + ": cannot be opened: " + std::strerror(errno));
  constexpr double bestCompression = 1032;
  if (struct stat status{}; stat(path_.c_str(), &status) == 0 && S_ISREG(status.st_mode)) {
    mostBytes_ = static_cast<double>(status.st_size) * (gzdirect(file_.get()) == 1 ? 1 : bestCompression);
  }
}

bool ByteInput::refill(std::size_t ahead) {
  std::memmove(buffer_.data(), buffer_.data() + next_, end_ - next_);
  end_ -= next_;
  next_ = 0;
  const int count = gzread(file_.get(), buffer_.data() + end_, static_cast<unsigned>(buffer_.size() - end_));
  int status = Z_OK;
  gzerror(file_.get(), &status);
  if (status == Z_ERRNO) throw FileError(path_ + ": cannot be read: " + std::strerror(errno));
  if (status != Z_OK)
    throw FileError(path_ + ": the compressed data is truncated or damaged; copy the file again");
  end_ += std::max(count, 0);
  return ahead < end_;
}

LineInput::LineInput(ByteInput& bytes) : bytes_(bytes) {
  // Without a byte-order mark, the zero half of the first ASCII character tells.
  const int first = bytes.peek(0), second = bytes.peek(1);
  if ((first == 0xFF && second == 0xFE) || (first > 0 && second == 0)) encoding_ = Encoding::littleEndian;
  if ((first == 0xFE && second == 0xFF) || (first == 0 && second > 0)) encoding_ = Encoding::bigEndian;
}

int LineInput::character() {
  const int first = bytes_.take();
  if (encoding_ != Encoding::bytes) {
    const int second = bytes_.take();
    if (second < 0) return -1;
    return encoding_ == Encoding::littleEndian ? second * 256 + first : first * 256 + second;
  }
  if (first < 0xC2 || first > 0xEF) return first;
  const int following = first < 0xE0 ? 1 : 2;
  int code = first & (following == 1 ? 0x1F : 0x0F);
  for (int k = 0; k < following; ++k) {
    if ((bytes_.peek(k) & 0xC0) != 0x80) return first;  // a legacy code page
    code = code * 64 + (bytes_.peek(k) & 0x3F);
  }
  for (int k = 0; k < following; ++k) bytes_.take();
  return code;
}

bool LineInput::read(std::string& line) {
  line.clear();
  int next = character();
  if (next == '\n' && afterReturn_) next = character();
  if (next < 0) return false;
  ++number_;
  for (; next >= 0 && next != '\n' && next != '\r'; next = character()) {
    if (line.size() <= longestLine) line.push_back(line.size() < longestLine ? toAscii(next) : '?');
    if (next == 0) fail("this is not a text file; give Matrix Market or PETSc binary");
  }
  afterReturn_ = next == '\r';
  abrupt_ = next < 0;
  return true;
}

void LineInput::failAt(long line, const std::string& cause) const {
  throw FileError(bytes_.path() + ":" + std::to_string(std::max(line, 1L)) + ": " + cause);
}

}  // namespace zolo::formats
