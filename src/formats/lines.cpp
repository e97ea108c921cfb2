#include "formats/lines.h"

#include <algorithm>
#include <numeric>
#include <utility>

#include "formats/unicode.h"

namespace zolo::formats {
namespace {

constexpr std::size_t longestLine = 1 << 20;

bool isPlain(char c) { return c >= ' ' && c <= '~'; }

char asAscii(char32_t code) {
  switch (code) {
    case U'\u00A0':              // a no-break space
    case U'\u202F': return ' ';  // a narrow one
    case U'\u2212':              // a minus sign
    case U'\u2013': return '-';  // an en dash
    default: return code < 0x80 ? static_cast<char>(code) : '?';
  }
}

/// Without a byte-order mark, the zero half of the first ASCII character tells UTF-16.
const char* encodingOf(ByteInput& bytes) {
  const int first = bytes.peek(0), second = bytes.peek(1);
  if ((first == 0xFF && second == 0xFE) || (first > 0 && second == 0)) return "UTF-16LE";
  if ((first == 0xFE && second == 0xFF) || (first == 0 && second > 0)) return "UTF-16BE";
  return "UTF-8";
}

/// One byte for each character.
Source asciiOf(ByteInput& bytes) {
  return [&bytes, encoding = encodingOf(bytes)](char* buffer, std::size_t size) {
    std::size_t count = 0;
    for (bool last = false; count == 0 && !last;) {
      last = bytes.peek(3) < 0;  // otherwise the window holds a whole character
      const std::string_view window = bytes.window().substr(0, size);
      // Nearly all files are ASCII already, and decoding would slow their reading.
      if (std::string_view(encoding) == "UTF-8" &&
          std::accumulate(window.begin(), window.end(), std::uint8_t{0}, std::bit_or<std::uint8_t>()) <
              0x80) {
        bytes.skip(window.size());
        return window.copy(buffer, size);
      }
      std::string_view rest = window;
      for (const char32_t code : decode(rest, encoding, last)) {
        if (code != U'\uFEFF') buffer[count++] = asAscii(orLatin1(code));  // that is the byte-order mark
      }
      bytes.skip(window.size() - rest.size());
    }
    return count;
  };
}

/// Tabs stop at multiples of 8 columns. Form feeds, and the mark that ends a DOS file, are blanks.
void append(char c, std::string& line) {
  if (c == '\t') {
    line.append(8 - line.size() % 8, ' ');
  } else {
    line.push_back(isPlain(c) ? c : c == '\f' || c == '\v' || c == '\x1A' ? ' ' : '?');
  }
}

}  // namespace

LineInput::LineInput(ByteInput& bytes) : bytes_(bytes.path(), asciiOf(bytes), bytes.mostBytes()) {}

bool LineInput::decode(std::string& line) {
  line.clear();
  int next = bytes_.take();
  if (next == '\n' && afterReturn_) next = bytes_.take();
  if (next < 0) return false;
  ++decoded_;
  for (; next >= 0 && next != '\n' && next != '\r'; next = bytes_.take()) {
    if (next == 0)
      failAt(decoded_, "this is neither text nor a binary format that zolo-eigs reads; see -help");
    append(static_cast<char>(next), line);
    const std::string_view run = bytes_.window();
    const std::size_t plain = std::find_if_not(run.begin(), run.end(), isPlain) - run.begin();
    line.append(run.substr(0, plain));
    bytes_.skip(plain);
    if (line.size() <= longestLine) continue;
    const std::size_t comment = line.find('%');
    if (comment == std::string::npos)
      failAt(decoded_, "this line is longer than the limit of 1 MiB; write one entry a line");
    line.resize(std::max(comment + 1, longestLine / 2));  // a comment may be of any length
  }
  afterReturn_ = next == '\r';
  abrupt_ = next < 0;
  return true;
}

bool LineInput::decodeFilled(std::string& line) {
  while (decode(line)) {
    if (line.find_first_not_of(' ') != std::string::npos) return true;
  }
  return false;
}

bool LineInput::read(std::string& line) {
  if (ahead_.empty()) {
    const bool found = decodeFilled(line);
    number_ = decoded_;
    length_ = line.size();
    return found;
  }
  std::tie(line, number_) = std::move(ahead_.front());
  ahead_.pop_front();
  length_ = line.size();
  return true;
}

std::string_view LineInput::buffered() {
  if (!ahead_.empty() || number_ != decoded_) return {};
  if (afterReturn_ && bytes_.peek() != '\n') return {};
  if (std::exchange(afterReturn_, false)) bytes_.take();
  const std::string_view window = bytes_.window();
  return window.substr(0, window.rfind('\n') + 1);
}

void LineInput::skipBuffered(std::size_t bytes, long lines) {
  bytes_.skip(bytes);
  number_ += lines;
  decoded_ += lines;
}

const std::string& LineInput::peek(std::size_t ahead) {
  static const std::string none;
  for (std::string line; ahead_.size() <= ahead; ahead_.emplace_back(line, decoded_)) {
    if (!decodeFilled(line)) return none;
  }
  return ahead_[ahead].first;
}

void LineInput::failAt(long line, const std::string& cause) const {
  throw FileError(bytes_.path() + ":" + std::to_string(std::max(line, 1L)) + ": " + cause);
}

void splitWords(std::string_view line, Words& words) {
  words.clear();
  for (std::size_t start = line.find_first_not_of(' '); start != std::string_view::npos;) {
    const std::size_t end = std::min(line.find(' ', start), line.size());
    words.push_back(line.substr(start, end - start));
    start = line.find_first_not_of(' ', end);
  }
}

void splitFields(std::string_view line, char separator, Words& fields) {
  fields.clear();
  for (std::size_t start = 0; start <= line.size();) {
    const std::size_t end = std::min(line.find(separator, start), line.size());
    fields.push_back(trimmed(line.substr(start, end - start)));
    start = end + 1;
  }
}

std::string_view trimmed(std::string_view text) {
  text.remove_prefix(std::min(text.find_first_not_of(' '), text.size()));
  return text.substr(0, text.find_last_not_of(' ') + 1);
}

std::string_view fieldAt(std::string_view line, std::size_t column, std::size_t width) {
  return trimmed(line.substr(std::min(column, line.size()), width));
}

}  // namespace zolo::formats
