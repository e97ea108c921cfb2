// By zlib itself, since libarchive does not verify gzip's checksum.
#define ZLIB_CONST
#include <zlib.h>

#include <memory>

#include "formats/readers.h"

namespace zolo::formats {
namespace {

class Inflater {
 public:
  Inflater(ByteInput& bytes, double length) : bytes_(bytes), left_(length) {
    constexpr int eitherHeader = 32;
    if (inflateInit2(&stream_, MAX_WBITS + eitherHeader) != Z_OK) throw std::bad_alloc();
  }
  Inflater(const Inflater&) = delete;
  Inflater& operator=(const Inflater&) = delete;
  ~Inflater() { inflateEnd(&stream_); }

  std::size_t read(char* buffer, std::size_t size) {
    stream_.next_out = reinterpret_cast<Bytef*>(buffer);
    stream_.avail_out = static_cast<uInt>(size);
    while (stream_.avail_out == size && !ended_) {
      const std::string_view packed = bytes_.window();
      const auto offered = static_cast<uInt>(std::min(left_, static_cast<double>(packed.size())));
      stream_.next_in = reinterpret_cast<const Bytef*>(packed.data());
      stream_.avail_in = offered;
      const int status = inflate(&stream_, Z_NO_FLUSH);
      if (status != Z_OK && status != Z_STREAM_END)
        bytes_.fail("the compressed data is truncated or damaged; copy the file again");
      bytes_.skip(offered - stream_.avail_in);
      left_ -= offered - stream_.avail_in;
      if (status == Z_STREAM_END) ended_ = left_ == 0 || !isGzip(bytes_) || inflateReset(&stream_) != Z_OK;
    }
    return size - stream_.avail_out;
  }

 private:
  ByteInput& bytes_;
  double left_;
  z_stream stream_{};
  bool ended_ = false;
};

}  // namespace

bool isGzip(ByteInput& bytes) { return bytes.startsWith("\x1F\x8B"); }

Source inflating(ByteInput& bytes, double length) {
  return [inflater = std::make_shared<Inflater>(bytes, length)](char* buffer, std::size_t size) {
    return inflater->read(buffer, size);
  };
}

}  // namespace zolo::formats
