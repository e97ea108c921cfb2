#include "formats/unicode.h"

#include <iconv.h>

#include <cerrno>
#include <cstdint>
#include <system_error>

namespace zolo::formats {

std::u32string decode(std::string_view& bytes, const char* encoding, bool last) {
  std::u32string codes(bytes.size(), 0);
  iconv_t decoder = iconv_open(__BYTE_ORDER__ == __ORDER_BIG_ENDIAN__ ? "UTF-32BE" : "UTF-32LE", encoding);
  if (reinterpret_cast<std::intptr_t>(decoder) == -1)
    throw std::system_error(errno, std::generic_category(), std::string("iconv cannot decode ") + encoding);
  const std::size_t unit = std::string_view(encoding) == "UTF-8" ? 1 : 2;
  std::size_t count = 0;
  while (bytes.size() >= unit) {
    char *from = const_cast<char*>(bytes.data()), *to = reinterpret_cast<char*>(&codes[count]);
    std::size_t left = bytes.size(), room = sizeof(char32_t) * (codes.size() - count);
    const bool stopped = iconv(decoder, &from, &left, &to, &room) == SIZE_MAX;
    bytes = {from, left};
    count = codes.size() - room / sizeof(char32_t);
    if (!stopped || left < unit || (errno == EINVAL && !last)) break;
    codes[count++] = unit == 1 ? strayByte + static_cast<unsigned char>(bytes[0]) : U'?';
    bytes.remove_prefix(unit);
  }
  iconv_close(decoder);
  codes.resize(count);
  return codes;
}

}  // namespace zolo::formats
