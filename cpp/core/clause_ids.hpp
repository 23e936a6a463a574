// The constraint that a proof has for each of the oracle's clauses, found by its literals. So clauses carry no number
// of their own, and an oracle without a proof is no larger. Should two hashes collide, the checker rejects the proof.
#pragma once

#include "base/random.hpp"
#include "proof/writer.hpp"

namespace satmax {

class ClauseIds {
 public:
  struct Entry {
    std::uint64_t hash = 0;
    Id id : 48 = 0;       // 0 if the proof has none.
    Id holders : 16 = 0;  // The oracle may learn a clause twice.
  };

  // Valid until the next call.
  Entry& operator[](Span<int> literals) {
    std::uint64_t hash = 0;
    for (int literal : literals) hash += Random(literal).next();
    if (2 * used_ >= entries_.size()) rebuild();
    Entry& entry = find(hash + !hash);
    used_ += !std::exchange(entry.hash, hash + !hash);
    return entry;
  }

 private:
  Entry& find(std::uint64_t hash) {
    std::size_t slot = hash & (entries_.size() - 1);
    while (entries_[slot].hash && entries_[slot].hash != hash) slot = (slot + 1) & (entries_.size() - 1);
    return entries_[slot];
  }
  void rebuild() {
    std::erase_if(entries_, [](const Entry& entry) { return !entry.id; });
    used_ = entries_.size();
    for (const Entry& entry : std::exchange(entries_, std::vector<Entry>(std::bit_ceil(3 * used_ + 1024))))
      find(entry.hash) = entry;
  }

  std::vector<Entry> entries_;
  std::size_t used_ = 0;
};

}  // namespace satmax
