#include "cli/output_file.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <cstring>

#include "formats/matrix_file.h"
#include "petsc/error.h"

namespace zolo::cli {
namespace {

namespace fs = std::filesystem;

/// Through links, also one to a file that is not there yet.
fs::path resolved(fs::path path) {
  constexpr int mostLinks = 40;
  std::error_code ignored;
  for (int k = 0; k < mostLinks && fs::is_symlink(path, ignored); ++k)
    path = path.parent_path() / fs::read_symlink(path, ignored);
  const fs::path whole = fs::weakly_canonical(fs::absolute(path, ignored), ignored);
  return whole.empty() ? path : whole;
}

bool areSame(const std::string& x, const std::string& y) {
  std::error_code ignored;
  return fs::equivalent(x, y, ignored) || resolved(x) == resolved(y);
}

}  // namespace

bool isStream(const std::string& path) {
  std::error_code ignored;
  const fs::file_status status = fs::status(path, ignored);
  return path.rfind("/dev/std", 0) == 0 || path.rfind("/dev/fd/", 0) == 0 || path.rfind("/proc/", 0) == 0 ||
         fs::is_other(status);
}

OutputFile::OutputFile(std::string path) : path_(std::move(path)), target_(resolved(path_)) {
  if (isStream(path_)) {
    // Opened anew, a redirected standard output would have two positions.
    stream_ = path_ == "/dev/stdout" ? fdopen(dup(STDOUT_FILENO), "w") : std::fopen(path_.c_str(), "a");
    if (stream_ == nullptr) fail();
    return;
  }
  struct stat old {};
  const bool replaces = stat(target_.c_str(), &old) == 0;
  if (path_.back() == '/' || (replaces && S_ISDIR(old.st_mode))) {
    errno = EISDIR;
    fail();
  }
  if (replaces ? access(target_.c_str(), W_OK) != 0 : errno != ENOENT) fail();
  for (int attempt = 0; stream_ == nullptr; ++attempt) {
    temporary_ = fs::path(target_).replace_filename(format(".zolo-%d-%d.tmp", getpid(), attempt));
    stream_ = std::fopen(temporary_.c_str(), "wx");
    if (stream_ == nullptr && errno != EEXIST) fail();
  }
  if (replaces) fchmod(fileno(stream_), old.st_mode);
}

OutputFile::~OutputFile() {
  if (stream_ != nullptr) (void)std::fclose(stream_);
  if (!temporary_.empty()) unlink(temporary_.c_str());
}

void OutputFile::write(std::string_view bytes) {
  if (std::fwrite(bytes.data(), 1, bytes.size(), stream_) != bytes.size()) fail();
}

void OutputFile::commit() {
  if (std::fclose(std::exchange(stream_, nullptr)) != 0) fail();
  if (!temporary_.empty() && std::rename(temporary_.c_str(), target_.c_str()) != 0) fail();
  temporary_.clear();
}

void OutputFile::fail() const {
  const bool full = errno == ENOSPC || errno == EDQUOT || errno == EFBIG;
  throw Error(PETSC_ERR_FILE_WRITE, path_ + ": cannot be written: " + std::strerror(errno) +
                                        (full ? "; make room, or" : ";") + " name another place");
}

void checkOutputs(const std::vector<std::string>& outputs, const std::vector<std::string>& inputs) {
  for (auto output = outputs.begin(); output != outputs.end(); ++output) {
    for (const std::string& input : inputs) {
      const std::string path = formats::Operand(input).path;
      if (std::error_code ignored;
          fs::is_regular_file(*output, ignored) && areSame(*output, path == "-" ? "/dev/stdin" : path))
        throw Error(PETSC_ERR_USER_INPUT,
                    *output + " is an input, and would be overwritten; name another file for the output");
    }
    if (isStream(*output)) continue;
    if (std::any_of(outputs.begin(), output,
                    [&](const std::string& other) { return areSame(*output, other); }))
      throw Error(PETSC_ERR_USER_INPUT, *output + " is named for two outputs; give each a file of its own");
    const OutputFile trial(*output);
  }
}

}  // namespace zolo::cli
