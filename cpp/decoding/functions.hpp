// Boolean functions as reduced ordered decision diagrams that share their nodes (Brace, Rudell and Bryant 1990).
#pragma once

#include "base/budget.hpp"

namespace satmax {

// A function is twice the number of its node, plus 1 if negated, and equal functions are equal numbers. After
// `gave_up`, results mean nothing.
class Functions {
 public:
  static constexpr int kFalse = 0, kTrue = 1, kLastLevel = std::numeric_limits<int>::max();

  explicit Functions(Budget& budget) : budget_(budget) {}

  bool gave_up() const { return gave_up_; }
  static int negated(int function) { return function ^ 1; }
  int variable(int level) { return choice(level, kFalse, kTrue); }
  int either(int first, int second) { return negated(both(negated(first), negated(second))); }

  int both(int first, int second) {
    if (first > second) std::swap(first, second);
    if (first == kFalse || first == negated(second)) return kFalse;
    if (first == kTrue || first == second) return second;
    Result& known = results_[place_of(first, second)];
    if (known.first == first && known.second == second) return known.function;
    gave_up_ = gave_up_ || budget_.spend(kWorkPerStep) || nodes_.size() >= kMostNodes;
    if (gave_up_) return kFalse;
    const int level = first_level(std::array{first, second});
    const auto firsts = halves(first, level), seconds = halves(second, level);
    const int low = both(firsts[0], seconds[0]), high = both(firsts[1], seconds[1]);
    // Most results are one of the two, which spares a search.
    const std::array found{low, high};
    const int function = found == firsts ? first : found == seconds ? second : choice(level, low, high);
    known = {first, second, function};
    return function;
  }

  int first_level(Span<int> functions) const {
    int level = kLastLevel;
    for (int function : functions) level = std::min(level, nodes_[function / 2].level);
    return level;
  }

  // What is left when the variable of this level, which must not come after the function's first, is false and true.
  std::array<int, 2> halves(int function, int level) const {
    const Node& top = nodes_[function / 2];
    if (top.level != level) return {function, function};
    return {top.low ^ (function & 1), top.high ^ (function & 1)};
  }

 private:
  static constexpr std::size_t kMostNodes = 1 << 22, kResults = 1 << 16;
  static constexpr int kWorkPerStep = 9;

  // A node is listed under the newer of its children. That one was often just made, so unlike a place in a hash table
  // it is still in the processor's cache.
  struct Node {
    int level, low, high;  // `low` is never negated.
    int first_parent = 0, next_parent = 0;
  };
  struct Result {
    int first = 0, second = 0, function = 0;
  };

  Budget& budget_;
  std::vector<Node> nodes_{{kLastLevel, kFalse, kFalse}};
  std::vector<Result> results_ = std::vector<Result>(kResults);  // A new one replaces whichever was in its place.
  bool gave_up_ = false;

  static std::size_t place_of(int first, int second) {
    constexpr std::uint64_t kOdd = 0x9E3779B97F4A7C15;
    return (((first * kOdd >> 7) + second) * kOdd >> 32) % kResults;
  }

  int choice(int level, int low, int high) {
    if (low == high) return low;
    if (low & 1) return negated(choice(level, negated(low), negated(high)));
    const int newer = std::max(low, high) / 2;
    for (int known = nodes_[newer].first_parent; known; known = nodes_[known].next_parent) {
      if (const Node& node = nodes_[known]; node.level == level && node.low == low && node.high == high)
        return 2 * known;
      budget_.spend(kWorkPerStep / 2);
    }
    const int made = int(nodes_.size());
    nodes_.push_back({level, low, high, 0, std::exchange(nodes_[newer].first_parent, made)});
    return 2 * made;
  }
};

}  // namespace satmax
