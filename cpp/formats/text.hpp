// What all scanners share: the kinds of byte, and the fault that ends a scan.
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

}  // namespace satmax
