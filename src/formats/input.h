// The bytes of a file, or of what is packed in one.
#pragma once

#include <cmath>
#include <cstdint>
#include <functional>
#include <limits>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

namespace zolo::formats {

inline constexpr int largestIndex = std::numeric_limits<int>::max();

/// A fault in a file; the message names the file, the place and the cause.
class FileError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// Fills some of the buffer, and returns how much: 0 at the end.
using Source = std::function<std::size_t(char* buffer, std::size_t size)>;

class ByteInput {
 public:
  ByteInput(std::string path, Source source, double mostBytes = HUGE_VAL);

  [[nodiscard]] const std::string& path() const { return path_; }
  void rename(const std::string& path) { path_ = path; }
  /// A bound on the size; infinite for a pipe.
  [[nodiscard]] double mostBytes() const { return mostBytes_; }
  /// Bytes that the source has given so far.
  [[nodiscard]] double fetched() const { return fetched_; }

  /// The byte this far ahead, or -1 beyond the end.
  int peek(std::size_t ahead = 0) {
    return next_ + ahead < end_ || refill(ahead) ? static_cast<unsigned char>(buffer_[next_ + ahead]) : -1;
  }
  int take() {
    const int byte = peek();
    if (byte >= 0) ++next_;
    return byte;
  }
  bool startsWith(std::string_view mark, std::size_t ahead = 0);

  /// Some of the next bytes; none only at the end. They stay valid until the next look beyond them.
  std::string_view window() {
    return peek() < 0 ? std::string_view() : std::string_view(&buffer_[next_], end_ - next_);
  }
  /// Within the window.
  void skip(std::size_t count) { next_ += count; }
  /// Reads to the end, where a container keeps its checksum.
  void drain();

  /// An unsigned integer of up to 8 bytes, which must be there.
  std::uint64_t takeBits(int width, bool bigEndian);
  std::int64_t takeSigned(int width, bool bigEndian);
  /// Of 4 or 8 bytes.
  double takeReal(int width, bool bigEndian);

  [[noreturn]] void fail(const std::string& cause) const { throw FileError(path_ + ": " + cause); }

 private:
  bool refill(std::size_t ahead);

  std::string path_;
  Source source_;
  double mostBytes_, fetched_ = 0;
  std::vector<char> buffer_;
  std::size_t next_ = 0, end_ = 0;
  bool ended_ = false;
};

/// For messages.
std::string countText(double count);
std::string quote(std::string_view word);

std::string lowerCase(std::string_view text);

/// Whatever the word's case. Each word of the list has a blank on both sides.
inline bool isAmong(std::string_view word, std::string_view list) {
  return list.find(" " + lowerCase(word) + " ") != std::string_view::npos;
}

}  // namespace zolo::formats
