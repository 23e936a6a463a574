// A set of small numbers that lives in a few machine words. Nothing here has a branch to mispredict but a loop's end.
#pragma once

#include "base/common.hpp"

namespace satmax {

// Bit i says that word i is not 0, for up to 64 words.
inline std::uint64_t occupied_words(const std::uint64_t* words, int count) {
  std::uint64_t occupied = 0;
  for (int at = count; at--;) occupied = 2 * occupied + (words[at] != 0);
  return occupied;
}

// Visits and clears each bit of up to 64 words, in a single loop.
template <class Visit>
void drain(std::uint64_t* words, int count, Visit visit) {
  for (std::uint64_t occupied = occupied_words(words, count); occupied;) {
    const int at = __builtin_ctzll(occupied);
    const std::uint64_t word = words[at];
    words[at] = word & (word - 1);
    occupied &= occupied - !words[at];
    visit(64u * at + __builtin_ctzll(word));
  }
}

template <int kWords>
struct BitSet {
  std::uint64_t words[kWords] = {};

  bool has(unsigned item) const { return words[item / 64] >> item % 64 & 1; }
  void insert(unsigned item) { words[item / 64] |= std::uint64_t{1} << item % 64; }
  void erase(unsigned item) { words[item / 64] &= ~(std::uint64_t{1} << item % 64); }

  explicit operator bool() const {
    std::uint64_t any = 0;
    for (std::uint64_t word : words) any |= word;
    return any;
  }
  bool has_several() const {
    std::uint64_t crowded = 0, occupied = 0;
    for (std::uint64_t word : words) {
      crowded |= word & (word - 1);
      occupied += word != 0;
    }
    return crowded | (occupied > 1);
  }
  int size() const {
    int count = 0;
    for (std::uint64_t word : words) count += std::popcount(word);
    return count;
  }
  BitSet operator&(BitSet other) const {
    for (int at = 0; at < kWords; ++at) other.words[at] &= words[at];
    return other;
  }
  BitSet operator|(BitSet other) const {
    for (int at = 0; at < kWords; ++at) other.words[at] |= words[at];
    return other;
  }
  BitSet operator-(BitSet other) const {
    for (int at = 0; at < kWords; ++at) other.words[at] = words[at] & ~other.words[at];
    return other;
  }
  // With each item i replaced by i ^ 1: the negations of a set of literals.
  BitSet negated() const {
    constexpr std::uint64_t kEven = 0x5555555555555555;
    BitSet result;
    for (int at = 0; at < kWords; ++at) result.words[at] = (words[at] & kEven) << 1 | (words[at] >> 1 & kEven);
    return result;
  }

  // These two need a set that is not empty. With two words they avoid an index, so that it can stay in registers.
  unsigned lowest() const {
    if constexpr (kWords == 2) return 64 * !words[0] + __builtin_ctzll(words[0] | (words[1] * !words[0]));
    const int at = __builtin_ctzll(occupied_words(words, kWords));
    return 64 * at + __builtin_ctzll(words[at]);
  }
  unsigned pop() {
    const unsigned item = lowest();
    if constexpr (kWords == 2) {
      words[1] &= words[1] - !words[0];
      words[0] &= words[0] - 1;
    } else {
      erase(item);
    }
    return item;
  }

  template <class Visit>
  void for_each(Visit visit) const {
    BitSet rest = *this;
    if constexpr (kWords > 2) {
      drain(rest.words, kWords, visit);
    } else {
      while (rest) visit(rest.pop());
    }
  }
};

}  // namespace satmax
