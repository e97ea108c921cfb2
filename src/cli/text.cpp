#include "cli/text.h"

#include "formats/unicode.h"
#include "petsc/error.h"

namespace zolo::cli {

std::string printable(std::string_view text) {
  std::string shown;
  std::string_view rest = text;
  for (const char32_t code : formats::decode(rest, "UTF-8")) {
    const bool stray = formats::orLatin1(code) != code, control = code < ' ' || (code > '~' && code < 0xA0);
    const bool turnsText = (code >= 0x2028 && code <= 0x202E) || (code >= 0x2066 && code <= 0x2069);
    const std::size_t length = stray || code < 0x80 ? 1 : code < 0x800 ? 2 : code < 0x10000 ? 3 : 4;
    for (const char c : text.substr(0, length))
      shown += stray || control || turnsText ? format("\\x%02x", static_cast<unsigned char>(c))
                                             : std::string(1, c);
    text.remove_prefix(length);
  }
  return shown;
}

std::string jsonString(std::string_view text) {
  std::string quoted = "\"";
  for (const char32_t character : formats::decode(text, "UTF-8")) {
    const unsigned code = formats::orLatin1(character);
    if (code == '"' || code == '\\') quoted += '\\';
    quoted += code >= ' ' && code <= '~' ? std::string(1, static_cast<char>(code))
              : code < 0x10000           ? format("\\u%04x", code)
                               : format("\\u%04x\\u%04x", 0xD7C0 + (code >> 10), 0xDC00 + (code & 0x3FF));
  }
  return quoted + "\"";
}

}  // namespace zolo::cli
