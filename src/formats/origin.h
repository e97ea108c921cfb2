// Files, pipes and standard input as bytes that can be read more than once.
#pragma once

#include <memory>

#include "formats/input.h"

namespace zolo::formats {

inline constexpr std::string_view standardInput = "-";

/// What a pipe gives is kept in a temporary file for the next reader. For standard input, that can be a
/// program that replaces this one.
ByteInput openBytes(const std::string& path);

/// The name of a file with the rest of the bytes, for a library that takes nothing else. It goes with the
/// pointer.
std::shared_ptr<const std::string> temporaryCopy(ByteInput& bytes);

}  // namespace zolo::formats
