// From a conflict of propagation to its core, and to the clauses that max-resolution puts in the core's place.
#pragma once

#include "trees/wave_propagator.hpp"

namespace satmax {

template <class Cost, int kWords>
class ConflictAnalysis : protected WavePropagator<Cost, kWords> {
 protected:
  using Base = WavePropagator<Cost, kWords>;
  using Base::add_binary, Base::add_ternary, Base::kLiterals, Base::kNone, Base::members, Base::reason, Base::reduce,
      Base::resolves_, Base::room_for_long, Base::singles_, Base::wave_count_, Base::waves_, Base::weights_;
  using typename Base::Set;

  int core_[kLiterals / 2 + 1], core_size_ = 0;
  Literal implies_[kLiterals / 2 + 1] = {};  // The literal that each clause of the core made true.
  Set used_twice_, used_lemmas_, steps_[kLiterals / 2 + 1];
  std::vector<int> lemmas_;  // Each ends with kNone.
  std::size_t lemma_starts_[kLiterals];
  std::vector<std::uint64_t> stamps_;
  std::uint64_t stamp_ = 0;

  // Makes `core()` the clauses that led to the conflict, latest first, and returns the given literals behind them.
  // With kToDominator it stops at the first literal that explains the conflict alone, and returns that.
  template <bool kToDominator>
  Set trace(int conflict) {
    Set open = members(conflict), given, twice;
    int size = 1;
    core_[0] = conflict;
    for (int wave = wave_count_ - 1; open && (!kToDominator || open.has_several()); --wave) {
      Set here = open & waves_[wave].literals;
      open = open - here;
      if (waves_[wave].is_given) given = given | std::exchange(here, {});
      here.for_each([&](unsigned literal) {
        const unsigned implied = literal ^ 1;
        const int clause = reason(implied, waves_[wave - 1].literals, open);
        const Set causes = members(clause) - singles_[implied];
        twice = twice | (open & causes);
        open = open | causes;
        core_[size] = clause;
        implies_[size++] = implied;
      });
    }
    core_size_ = size;
    used_twice_ = twice;
    return given | open;
  }
  Span<int> core() const { return {core_, core_ + core_size_}; }

  // Appends to `lemmas_` every clause behind the conflict, once, and returns them.
  Span<int> collect(int conflict, Set assumed) {
    const Set given = trace<false>(conflict) - assumed;
    const std::size_t start = lemmas_.size();
    lemmas_.insert(lemmas_.end(), core_, core_ + core_size_);
    for (Set units = given & waves_[0].literals; units;) lemmas_.push_back(units.pop() ^ 1);
    if (Set used = used_lemmas_ = given - waves_[0].literals) {
      stamps_.resize(std::max(stamps_.size(), weights_.size()));
      ++stamp_;
      for (std::size_t at = start; at < lemmas_.size(); ++at) stamps_[lemmas_[at]] = stamp_;
      while (used)
        for (std::size_t at = lemma_starts_[used.pop()]; lemmas_[at] != kNone; ++at)
          if (std::exchange(stamps_[lemmas_[at]], stamp_) != stamp_) lemmas_.push_back(int{lemmas_[at]});
    }
    return std::span(lemmas_).subspan(start);
  }

  // Local max-resolution (Abrame and Habet 2015): replaces `core()` by the compensation clauses of its resolution
  // steps, as far as they have at most three literals. Those steps go first that have a unit clause for one side, since
  // they lose nothing. `leaves` are the literals that a unit clause falsifies for the sake of only one other clause.
  void resolve(Cost weight, Set leaves) {
    for (int index : core()) reduce(index, weight);
    if (!resolves_) return;
    int count = 0;
    Literal pivots[kLiterals / 2 + 1];
    for (int at = core_size_ - 1; at >= 0; --at) {
      const Set all = members(core_[at]), kept = all - leaves;
      for (Set gone = all & leaves; gone;) {
        const unsigned literal = gone.pop();
        compensate(singles_[literal ^ 1], kept | gone, weight);
      }
      if (at && !kept.has_several() && !used_twice_.has(implies_[at] ^ 1)) {
        leaves = leaves | singles_[implies_[at] ^ 1];
      } else {
        steps_[count] = kept;
        pivots[count++] = implies_[at];
      }
    }
    for (Set resolvent = steps_[--count]; count--;) {
      const Set ours = resolvent - singles_[pivots[count] ^ 1], theirs = steps_[count] - singles_[pivots[count]];
      compensate(steps_[count], ours, weight);
      compensate(resolvent, theirs, weight);
      resolvent = ours | theirs;
    }
  }

 private:
  // Adds the short ones among the clauses that fail, one at a time, when the clause `head` fails and `tail` holds.
  void compensate(Set head, Set tail, Cost weight) {
    tail = tail - head;
    if (!tail) return;
    const unsigned a = head.pop(), b = tail.pop();
    if (!head) {
      add_binary(a, b ^ 1, weight);
      if (tail && room_for_long()) add_ternary(a, b, tail.pop() ^ 1, weight);
    } else if (!head.has_several() && room_for_long()) {
      add_ternary(a, head.pop(), b ^ 1, weight);
    }
  }
};

}  // namespace satmax
