// What all scanners share: the kinds of byte, words and numbers, and the fault that ends a scan.
#pragma once

#include "base/common.hpp"

namespace satmax {

// Python words it. The scanner's `line` says where, and it must not be fed again.
struct Fault {
  const char* kind;
  std::string token;
};

inline bool is_digit(char byte) { return static_cast<unsigned char>(byte - '0') < 10; }
inline bool is_space(char byte) { return static_cast<unsigned char>(byte) <= ' '; }
inline bool is_sign(char byte) { return byte == '+' || byte == '-'; }
inline bool is_relation(char byte) { return byte == '<' || byte == '>' || byte == '='; }

// `lower` is in lower case.
inline bool is_word(std::string_view word, std::string_view lower) {
  return std::ranges::equal(word, lower, {}, [](char byte) { return byte >= 'A' && byte <= 'Z' ? byte | 32 : byte; });
}

// The parts of the number without a sign that a text starts with, such as 12, .5, 5. or 2.5E-3. Its length is 0 if
// there is none. Fortran writes an exponent with D.
struct NumberText {
  std::string_view digits;    // With the point, if any.
  std::int64_t exponent = 0;  // Of the last digit.
  std::size_t length = 0;

  [[gnu::always_inline]] explicit NumberText(std::string_view text, bool fortran = false) {
    constexpr std::int64_t kHugePower = 1'000'000'000'000'000;
    std::size_t at = 0;
    const auto peek = [&](std::size_t ahead = 0) { return at + ahead < text.size() ? text[at + ahead] : ' '; };
    while (is_digit(peek())) ++at;
    if (peek() == '.')
      for (++at; is_digit(peek()); ++at) --exponent;
    digits = {text.data(), at};
    if (at == 0 || digits == ".") return;
    if (((peek() | 32) == 'e' || (fortran && (peek() | 32) == 'd')) && is_digit(peek(1 + is_sign(peek(1))))) {
      const int sign = peek(1) == '-' ? -1 : 1;
      std::int64_t power = 0;
      for (at += 1 + is_sign(peek(1)); is_digit(peek()); ++at) power = std::min(10 * power + peek() - '0', kHugePower);
      exponent += sign * power;
    }
    length = at;
  }
};

}  // namespace satmax
