// Text decoding, by iconv.
#pragma once

#include <string>
#include <string_view>

namespace zolo::formats {

/// A byte that belongs to no character is decoded as this plus its value. No real character lies there.
inline constexpr char32_t strayByte = 0xDC00;

/// Takes the characters off `bytes`. Unless they are the `last`, one that is cut off at their end is left.
std::u32string decode(std::string_view& bytes, const char* encoding, bool last = true);

/// Stray bytes mostly come from that code page.
inline char32_t orLatin1(char32_t code) { return (code & ~0xFFU) == strayByte ? code - strayByte : code; }

}  // namespace zolo::formats
