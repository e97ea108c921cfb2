// The bytes and the lines of a file, however it was compressed or encoded.
#pragma once

#include <zlib.h>

#include <memory>
#include <stdexcept>
#include <string>
#include <vector>

namespace zolo::formats {

/// A fault in a file; the message names the file, the place and the cause.
class FileError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

class ByteInput {
 public:
  explicit ByteInput(std::string path);

  [[nodiscard]] const std::string& path() const { return path_; }
  /// A bound on the size after decompression; infinite for a pipe.
  [[nodiscard]] double mostBytes() const { return mostBytes_; }

  /// The byte this far ahead, or -1 beyond the end.
  int peek(std::size_t ahead = 0) {
    return next_ + ahead < end_ || refill(ahead) ? buffer_[next_ + ahead] : -1;
  }
  int take() {
    const int byte = peek();
    if (byte >= 0) ++next_;
    return byte;
  }

 private:
  bool refill(std::size_t ahead);

  std::string path_;
  std::unique_ptr<gzFile_s, int (*)(gzFile)> file_;
  double mostBytes_;
  std::vector<unsigned char> buffer_;
  std::size_t next_ = 0, end_ = 0;
};

/// Decodes UTF-8 and UTF-16, and takes LF, CRLF or CR as the end of a line.
class LineInput {
 public:
  explicit LineInput(ByteInput& bytes);

  /// The next line as ASCII; false at the end. Typographic spaces and minus signs become plain ones, and
  /// other characters '?'. A very long line is cut and marked with '?' too.
  bool read(std::string& line);

  [[nodiscard]] long number() const { return number_; }
  /// Whether the last line had no line end, as in a file that was cut off.
  [[nodiscard]] bool endedAbruptly() const { return abrupt_; }
  [[noreturn]] void fail(const std::string& cause) const { failAt(number_, cause); }
  [[noreturn]] void failAt(long line, const std::string& cause) const;

 private:
  enum class Encoding { bytes, littleEndian, bigEndian };

  int character();

  ByteInput& bytes_;
  Encoding encoding_ = Encoding::bytes;
  long number_ = 0;
  bool afterReturn_ = false, abrupt_ = false;
};

}  // namespace zolo::formats
