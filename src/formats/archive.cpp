// tar, zip, bzip2, xz and Zstandard, by libarchive. Nothing is extracted to disk.
#if ZOLO_HAVE_ARCHIVE
#include <archive.h>
#include <archive_entry.h>
#endif

#include <filesystem>
#include <optional>

#include "formats/numpy.h"

namespace zolo::formats {

bool isCompressed(ByteInput& bytes) {
  return (bytes.startsWith("BZh") && bytes.startsWith("1AY&SY", 4)) ||
         bytes.startsWith(
             "\xFD"
             "7zXZ") ||
         bytes.startsWith("\x28\xB5\x2F\xFD");
}

bool isArchive(ByteInput& bytes) {
  constexpr std::size_t lastOfName = 99, mark = 257;
  return bytes.startsWith("PK\x03\x04") ||
         (bytes.startsWith("ustar", mark) && (bytes.peek(lastOfName) == 0 || bytes.peek(mark - 1) == 0));
}

#if ZOLO_HAVE_ARCHIVE
namespace {

class Archive {
 public:
  /// A compressed stream is an archive of one member.
  Archive(ByteInput& bytes, bool compressed) : bytes_(bytes) {
    if (!archive_) throw std::bad_alloc();
    if (compressed) {
      for (const auto support : {archive_read_support_filter_bzip2, archive_read_support_filter_xz,
                                 archive_read_support_filter_zstd})
        (void)support(archive_.get());
      archive_read_support_format_raw(archive_.get());
    } else {
      archive_read_support_format_tar(archive_.get());
      archive_read_support_format_zip_streamable(archive_.get());
    }
    if (archive_read_open(archive_.get(), this, nullptr, supply, nullptr) != ARCHIVE_OK) fail();
  }

  /// The name of the next regular file.
  std::optional<std::string> next() {
    for (archive_entry* entry = nullptr; ++members_ <= mostNames;) {
      const int status = archive_read_next_header(archive_.get(), &entry);
      if (status == ARCHIVE_EOF) return std::nullopt;
      if (status < ARCHIVE_WARN) fail();
      const char* name = archive_entry_pathname(entry);
      if (archive_entry_filetype(entry) == AE_IFREG) return name != nullptr ? name : "?";
    }
    bytes_.fail("the archive has more than " + std::to_string(mostNames) +
                " members, which is the limit; unpack it first");
  }

  std::size_t read(char* buffer, std::size_t size) {
    const la_ssize_t count = archive_read_data(archive_.get(), buffer, size);
    if (count < 0 || failure_) fail();
    return count;
  }

 private:
  static la_ssize_t supply(archive* /*archive*/, void* context, const void** data) noexcept {
    auto& self = *static_cast<Archive*>(context);
    try {
      const std::string_view part = self.bytes_.window();
      self.bytes_.skip(part.size());
      *data = part.data();
      return static_cast<la_ssize_t>(part.size());
    } catch (...) {
      self.failure_ = std::current_exception();
      return -1;
    }
  }

  [[noreturn]] void fail() const {
    if (failure_) std::rethrow_exception(failure_);
    const char* cause = archive_error_string(archive_.get());
    bytes_.fail("the compressed data is truncated or damaged" +
                (cause != nullptr ? " (" + quote(cause) + ")" : "") + "; copy the file again");
  }

  ByteInput& bytes_;
  std::unique_ptr<archive, int (*)(archive*)> archive_{archive_read_new(), archive_read_free};
  std::exception_ptr failure_;
  std::size_t members_ = 0;
};

/// The SuiteSparse collection has the matrix as X/X.mtx, X/X.rb or X/X.mat, and others as X/X_NAME.mtx.
bool isWanted(const std::filesystem::path& member, const std::string& name) {
  const std::string folder = member.parent_path().filename(), stem = member.stem();
  if (member.extension() == ".txt" && name != member && name != member.filename()) return false;
  if (name.empty()) return stem == folder;
  return name == member || name == member.filename() || name == stem || folder + "_" + name == stem;
}

}  // namespace

Source decompressing(ByteInput& bytes) {
  const auto stream = std::make_shared<Archive>(bytes, true);
  if (!stream->next()) bytes.fail("the compressed file is empty");
  return [stream](char* buffer, std::size_t size) { return stream->read(buffer, size); };
}

StoredMatrix readArchive(ByteInput& bytes, Reading& reading) {
  Archive archive(bytes, false);
  const std::string name = reading.takeName();
  ScipyMatrix parts(reading);
  std::vector<std::string> present;
  while (const std::optional<std::string> member = archive.next()) {
    const std::filesystem::path path = *member;
    ByteInput contents = reading.unpack(bytes.path() + ":" + *member, [&](char* buffer, std::size_t size) {
      return archive.read(buffer, size);
    });
    if (name.empty() && parts.take(*member, contents)) continue;
    if (isWanted(path, name)) {
      if (name.empty()) reading.assumeName(*member);
      StoredMatrix matrix = readContents(contents, reading);
      contents.drain();
      return matrix;
    }
    const bool fromMacOs = path.filename().string().rfind("._", 0) == 0;
    if (!fromMacOs) present.push_back(path.extension() == ".npy" ? path.stem() : path);
    contents.drain();
  }
  if (parts.hasFormat()) return parts.finish(bytes);
  reading.offer(bytes, name, present);
}

#else

constexpr const char* lacking =
    "this zolo-eigs was built without libarchive; install that and build again, or unpack the file";

Source decompressing(ByteInput& bytes) { bytes.fail(lacking); }

StoredMatrix readArchive(ByteInput& bytes, Reading& /*reading*/) { bytes.fail(lacking); }

#endif

}  // namespace zolo::formats
