// For each variable, the clauses that name it. Building it stops when the budget ends.
#pragma once

#include "base/budget.hpp"
#include "base/large_pages.hpp"
#include "problem/cnf.hpp"

namespace satmax {

class Incidence {
 public:
  struct Entry {
    std::uint32_t bits;  // Twice the clause, plus 1 if the variable is negated there.
    int clause() const { return static_cast<int>(bits >> 1); }
    bool negated() const { return bits & 1; }
  };

  // False if the budget ended first. Writing each entry straight to its place would miss the cache every time, so
  // this is a radix sort: first into a few hundred blocks of neighbouring variables, then within each block.
  bool build(const Cnf& cnf, Budget& budget) {
    const int shift = std::clamp(int(std::bit_width(unsigned(cnf.variables))) - kBlockCountBits, 0, 16);
    const std::size_t width = std::size_t{1} << shift, blocks = (cnf.variables >> shift) + 1;
    std::vector<std::uint32_t> borders(blocks + 2);
    if (!for_each(cnf.size(), budget, [&](auto at) { ++borders[(variable_index(cnf.literals[at]) >> shift) + 2]; }))
      return false;
    std::partial_sum(borders.begin(), borders.end(), borders.begin());

    entries_ = large_array<Entry>(cnf.size() + kWriteAhead);
    const auto places_in_block = large_array<std::uint16_t>(cnf.size() + kWriteAhead);
    for (int clause = 0; clause < cnf.clauses; ++clause) {
      for (int literal : cnf.clause(clause)) {
        const std::size_t at = borders[(variable_index(literal) >> shift) + 1]++;
        __builtin_prefetch(&entries_[at + kWriteAhead]), __builtin_prefetch(&places_in_block[at + kWriteAhead]);
        entries_[at] = {2 * std::uint32_t(clause) + (literal < 0)};
        places_in_block[at] = std::uint16_t(variable_index(literal) & (width - 1));
      }
      if (budget.spend(cnf.clause(clause).size())) return false;
    }
    if (shift == 0) return starts_ = std::move(borders), true;

    reserve_large(starts_, blocks * width + 1);
    starts_.assign(1, 0);
    std::vector<Entry> unsorted;
    for (std::size_t block = 0; block < blocks; ++block) {
      unsorted.assign(&entries_[borders[block]], &entries_[borders[block + 1]]);
      const std::uint16_t* places = &places_in_block[borders[block]];
      starts_.resize(starts_.size() + width);
      std::uint32_t* next = &starts_[block * width + 1];  // Each ends up as the start of the variable after it.
      if (!for_each(unsorted.size(), budget, [&](auto at) { ++next[places[at]]; })) return false;
      std::exclusive_scan(next, next + width, next, borders[block]);
      if (!for_each(unsorted.size(), budget, [&](auto at) { entries_[next[places[at]]++] = unsorted[at]; }))
        return false;
    }
    return true;
  }

  Span<Entry> operator[](int variable) const {
    return {entries_.get() + starts_[variable], entries_.get() + starts_[variable + 1]};
  }

 private:
  static constexpr int kBlockCountBits = 8, kWriteAhead = 32;
  static constexpr std::size_t kBatch = 4096;

  static bool for_each(std::size_t count, Budget& budget, auto step) {
    for (std::size_t first = 0; first < count; first += kBatch) {
      const std::size_t end = std::min(count, first + kBatch);
      for (std::size_t at = first; at < end; ++at) step(at);
      if (budget.spend(end - first)) return false;
    }
    return true;
  }

  std::vector<std::uint32_t> starts_;
  std::unique_ptr<Entry[]> entries_;
};

}  // namespace satmax
