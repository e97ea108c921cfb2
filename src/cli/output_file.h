// Files that appear whole or not at all.
#pragma once

#include <cstdio>
#include <filesystem>
#include <string>
#include <vector>

#include "dense/buffer.h"

namespace zolo::cli {

/// A device or a pipe.
bool isStream(const std::string& path);

/// Writes beside the target, and takes its name on commit(). A stream is written directly.
class OutputFile : Pinned {
 public:
  explicit OutputFile(std::string path);
  ~OutputFile();

  void write(std::string_view bytes);
  void commit();

 private:
  [[noreturn]] void fail() const;

  std::string path_, target_, temporary_;
  std::FILE* stream_ = nullptr;
};

/// Refuses an output that cannot be written, that is an input, or that is named twice.
void checkOutputs(const std::vector<std::string>& outputs, const std::vector<std::string>& inputs);

}  // namespace zolo::cli
