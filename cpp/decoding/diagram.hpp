// An ordered decision diagram that has every variable on every path, and the linear questions that it can answer.
#pragma once

#include "base/common.hpp"

namespace satmax {

struct Diagram {
  static constexpr int kRejected = -1;
  static constexpr std::int64_t kNever = std::numeric_limits<std::int64_t>::max() / 4;
  using Children = std::array<int, 2>;  // For false and for true, as places on the next level.
  using Weights = Span<std::int64_t>;

  std::vector<std::int32_t> variables;        // By level.
  std::vector<std::vector<Children>> levels;  // The root is alone on the first. Place 0 after the last accepts.

  int size() const { return int(levels.size()); }
  std::int64_t nodes() const {
    std::int64_t count = 0;
    for (const auto& level : levels) count += std::ssize(level);
    return count;
  }

  // Entry 2i + v: the least weight of an accepted point in which variable i has the value v, or kNever.
  std::vector<std::int64_t> least_given(Weights weights) const {
    const auto below = least_below(weights, false);
    std::vector<std::int64_t> least(2 * size(), kNever), above{0}, next;
    for (int level = 0; level < size(); ++level) {
      next.assign(below[level + 1].size() - 1, kNever);
      for (std::size_t place = 0; place < above.size(); ++place) {
        for (int value : {0, 1}) {
          const int child = levels[level][place][value];
          if (child == kRejected || above[place] == kNever) continue;
          const std::int64_t reached = above[place] + value * weights[level];
          next[child] = std::min(next[child], reached);
          least[2 * level + value] = std::min(least[2 * level + value], reached + below[level + 1][child + 1]);
        }
      }
      above.swap(next);
    }
    return least;
  }

  // A point of least weight among the accepted ones, or among the rejected. Empty if there is none.
  std::vector<std::uint8_t> lightest(Weights weights, bool rejected) const {
    const auto below = least_below(weights, rejected);
    if (below[0][1] == kNever) return {};
    std::vector<std::uint8_t> point;
    for (int level = 0, place = 0; level < size(); ++level) {
      const Children children = children_of(level, place);
      const std::int64_t if_false = below[level + 1][children[0] + 1];
      point.push_back(if_false != below[level][place + 1]);
      place = children[point.back()];
    }
    return point;
  }

  // Entry i: 1 if variables i and i + 1 can be swapped, else -1 if they can when both are negated, else 0.
  std::vector<std::int8_t> symmetries() const {
    std::vector<std::int8_t> found;
    for (int level = 0; level + 1 < size(); ++level) {
      bool plain = true, negated = true;
      for (const Children& children : levels[level]) {
        const Children low = children_of(level + 1, children[0]), high = children_of(level + 1, children[1]);
        plain &= low[1] == high[0];
        negated &= low[0] == high[1];
      }
      found.push_back(plain ? 1 : -negated);
    }
    return found;
  }

 private:
  Children children_of(int level, int place) const {
    return place == kRejected ? Children{kRejected, kRejected} : levels[level][place];
  }

  // By level, and by place + 1: the least weight of a way from there to the wanted end.
  std::vector<std::vector<std::int64_t>> least_below(Weights weights, bool rejected) const {
    if (std::ssize(weights) != size()) throw std::invalid_argument("one weight per variable");
    std::vector<std::vector<std::int64_t>> below(size() + 1);
    below.back() = {rejected ? 0 : kNever, rejected ? kNever : 0};
    for (int level = size() - 1; level >= 0; --level) {
      for (int place = kRejected; place < std::ssize(levels[level]); ++place) {
        const Children children = children_of(level, place);
        const std::int64_t low = below[level + 1][children[0] + 1], high = below[level + 1][children[1] + 1];
        below[level].push_back(std::min(low, high == kNever ? kNever : high + weights[level]));
      }
    }
    return below;
  }
};

}  // namespace satmax
