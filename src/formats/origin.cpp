#include "formats/origin.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <cstdlib>
#include <cstring>
#include <map>

namespace zolo::formats {
namespace {

constexpr const char* inheritedRecord = "ZOLO_INPUT_RECORD";

[[noreturn]] void failTo(const std::string& path, const char* action) {
  throw FileError(path + ": cannot be " + action + ": " + std::strerror(errno));
}

constexpr const char* keeping = "kept in a temporary file (TMPDIR names the folder)";

int createTemporary(std::string& name, const std::string& purpose) {
  const char* folder = std::getenv("TMPDIR");
  name = std::string(folder != nullptr && *folder != '\0' ? folder : "/tmp") + "/zolo-XXXXXX";
  const int file = mkstemp(name.data());
  if (file < 0) failTo(purpose, keeping);
  return file;
}

void append(int file, std::string_view bytes, const std::string& purpose) {
  while (!bytes.empty()) {
    const ssize_t count = write(file, bytes.data(), bytes.size());
    if (count < 0 && errno != EINTR) failTo(purpose, keeping);
    bytes.remove_prefix(std::max<ssize_t>(count, 0));
  }
}

std::size_t readSome(int file, char* buffer, std::size_t size, const std::string& path) {
  ssize_t count = 0;
  while ((count = read(file, buffer, size)) < 0) {
    if (errno != EINTR) failTo(path, "read");
  }
  return count;
}

int openToRead(const std::string& path) {
  const int file = open(path.c_str(), O_RDONLY | O_CLOEXEC);
  if (file < 0) failTo(path, "opened");
  return file;
}

std::shared_ptr<void> closing(int file) {
  return {nullptr, [file](void*) { close(file); }};
}

/// Both stay open until the program ends.
struct Pipe {
  int stream, record;
  std::string fault = {};  ///< after which the record has a gap
};

Pipe openPipe(const std::string& path) {
  const bool standard = path == standardInput;
  if (standard && isatty(STDIN_FILENO) == 1)
    throw FileError("standard input is a terminal; pipe a matrix into it, or name a file");
  if (const char* number = standard ? std::getenv(inheritedRecord) : nullptr)
    return {STDIN_FILENO, std::stoi(number)};
  std::string name;
  const Pipe pipe{standard ? STDIN_FILENO : openToRead(path), createTemporary(name, path)};
  unlink(name.c_str());
  if (standard) setenv(inheritedRecord, std::to_string(pipe.record).c_str(), 1);
  return pipe;
}

std::size_t extend(Pipe& pipe, char* buffer, std::size_t size, const std::string& shown) try {
  const std::size_t count = readSome(pipe.stream, buffer, size, shown);
  append(pipe.record, std::string_view(buffer, count), shown);
  return count;
} catch (const FileError& error) {
  pipe.fault = error.what();
  throw;
}

ByteInput replay(const std::string& path) {
  static std::map<std::string, Pipe> pipes;
  if (pipes.count(path) == 0) pipes.emplace(path, openPipe(path));
  const std::string shown = path == standardInput ? "standard input" : path;
  return {shown, [&pipe = pipes.at(path), shown, offset = off_t{0}](char* buffer, std::size_t size) mutable {
            if (!pipe.fault.empty()) throw FileError(pipe.fault);
            ssize_t count = pread(pipe.record, buffer, size, offset);
            if (count < 0) failTo(shown, keeping);
            if (count == 0) count = static_cast<ssize_t>(extend(pipe, buffer, size, shown));
            offset += count;
            return static_cast<std::size_t>(count);
          }};
}

}  // namespace

ByteInput openBytes(const std::string& path) {
  struct stat status {};
  if (path == standardInput || stat(path.c_str(), &status) != 0 || !S_ISREG(status.st_mode))
    return replay(path);
  const int file = openToRead(path);
  return {path,
          [file, path, owner = closing(file)](char* buffer, std::size_t size) {
            return readSome(file, buffer, size, path);
          },
          static_cast<double>(status.st_size)};
}

std::shared_ptr<const std::string> temporaryCopy(ByteInput& bytes) {
  const auto name = std::make_shared<std::string>();
  const int file = createTemporary(*name, bytes.path());
  std::shared_ptr<const std::string> copy(name.get(),
                                          [name, owner = closing(file)](auto*) { unlink(name->c_str()); });
  for (std::string_view part; !(part = bytes.window()).empty(); bytes.skip(part.size()))
    append(file, part, bytes.path());
  return copy;
}

}  // namespace zolo::formats
