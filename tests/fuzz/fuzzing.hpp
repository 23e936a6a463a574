// What the fuzzers of the scanners share.
#pragma once

#include <cstdio>

#include "formats/text.hpp"

#define CHECK(claim) ((claim) ? void() : (std::fprintf(stderr, "failed: %s\n", #claim), std::abort()))

// Feeds the text in blocks, each from a place to `end_of(place)`. Nothing after a fault.
template <class Scanner>
std::optional<Scanner> fed(Scanner scanner, std::string_view text, auto end_of) try {
  for (std::size_t at = 0; at < text.size(); at = end_of(at)) {
    // A buffer of the exact size, so that the sanitizer sees a read past the block.
    const std::vector<char> block(text.begin() + at, text.begin() + end_of(at));
    scanner.feed({block.data(), block.size()});
  }
  scanner.finish();
  return scanner;
} catch (const satmax::Fault&) {
  return std::nullopt;
}
