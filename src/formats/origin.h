// Files, pipes and standard input as bytes that can be read more than once.
#pragma once

#include "formats/input.h"

namespace zolo::formats {

inline constexpr std::string_view standardInput = "-";

/// What a pipe gives is kept in a temporary file for the next reader. For standard input, that can be a
/// program that replaces this one.
ByteInput openBytes(const std::string& path);

/// The rest of the bytes in a file with a name, for a library that takes nothing else.
class TemporaryCopy {
 public:
  explicit TemporaryCopy(ByteInput& bytes);
  TemporaryCopy(const TemporaryCopy&) = delete;
  TemporaryCopy& operator=(const TemporaryCopy&) = delete;
  ~TemporaryCopy();

  [[nodiscard]] const std::string& path() const { return path_; }

 private:
  std::string path_;
};

}  // namespace zolo::formats
