#include "formats/input.h"

#include <algorithm>
#include <cstring>

namespace zolo::formats {

ByteInput::ByteInput(std::string path, Source source, double mostBytes)
    : path_(std::move(path)), source_(std::move(source)), mostBytes_(mostBytes), buffer_(1 << 16) {}

bool ByteInput::refill(std::size_t ahead) {
  std::memmove(buffer_.data(), buffer_.data() + next_, end_ - next_);
  end_ -= next_;
  next_ = 0;
  while (end_ <= ahead && !ended_) {
    const std::size_t count = source_(buffer_.data() + end_, buffer_.size() - end_);
    ended_ = count == 0;
    end_ += count;
    fetched_ += static_cast<double>(count);
  }
  return ahead < end_;
}

bool ByteInput::startsWith(std::string_view mark, std::size_t ahead) {
  return peek(ahead + mark.size() - 1) >= 0 && window().substr(ahead, mark.size()) == mark;
}

void ByteInput::drain() {
  while (peek() >= 0) next_ = end_;
}

std::uint64_t ByteInput::takeBits(int width, bool bigEndian) {
  if (peek(width - 1) < 0) fail("the file ends within the matrix; it is truncated");
  std::uint64_t bits = 0;
  for (int k = 0; k < width; ++k)
    bits = bits << 8 | static_cast<unsigned char>(buffer_[next_ + (bigEndian ? k : width - 1 - k)]);
  next_ += width;
  return bits;
}

std::int64_t ByteInput::takeSigned(int width, bool bigEndian) {
  const std::uint64_t sign = std::uint64_t{1} << (8 * width - 1);
  return static_cast<std::int64_t>((takeBits(width, bigEndian) ^ sign) - sign);
}

double ByteInput::takeReal(int width, bool bigEndian) {
  const std::uint64_t bits = takeBits(width, bigEndian);
  return width == 4 ? __builtin_bit_cast(float, static_cast<std::uint32_t>(bits))
                    : __builtin_bit_cast(double, bits);
}

std::string countText(double count) {
  return std::to_string(static_cast<long long>(std::clamp(count, -9e18, 9e18)));
}

std::string quote(std::string_view word) {
  std::string shown(word.substr(0, 60));
  std::replace_if(
      shown.begin(), shown.end(), [](unsigned char c) { return c < ' '; }, '?');
  return "'" + shown + "'";
}

std::string lowerCase(std::string_view text) {
  std::string lower(text);
  for (char& c : lower) c = c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c;
  return lower;
}

}  // namespace zolo::formats
