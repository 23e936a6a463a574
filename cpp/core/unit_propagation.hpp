// The clauses, and propagation to a fixpoint: by two watched literals, and by the propagators.
#pragma once

#include "core/propagator.hpp"

namespace satmax {

class UnitPropagation : public Trail {
 public:
  // After: no clause is a unit or false, and no propagator is scheduled. Or else the result is false, and `conflict_`
  // is set.
  bool propagate() {
    ++propagations_;
    while (true) {
      while (propagated_ < assigned_)
        if (!propagate_next()) return false;
      if (!scheduled_) return true;
      if (!take_first(scheduled_).propagate()) return false;
    }
  }

  // Only the next `most` literals of the trail, so true proves nothing.
  bool propagate_at_most(int most) {
    while (most-- && propagated_ < assigned_)
      if (!propagate_next()) return false;
    return true;
  }

 protected:
  // In the arena, the literals follow this header.
  struct Clause {
    int size;
    int resume;  // Where the last search for a new watch ended (Gent 2013).
    unsigned lbd : 27, lives : 2, learnt : 1, garbage : 1, vivified : 1;
    Literal* begin() { return reinterpret_cast<Literal*>(this + 1); }
    Literal* end() { return begin() + size; }
  };
  static constexpr std::size_t kHeaderWords = sizeof(Clause) / sizeof(int);

  std::vector<int> arena_;  // The clauses of three literals or more.

  Clause& clause_at(Reason reason) { return *reinterpret_cast<Clause*>(arena_.data() + (reason >> 2)); }
  // Null if the reason is no propagator.
  Propagator* propagator_of(Reason reason) const {
    return tag_of(reason) == kPropagated ? propagators_[reason >> 2] : nullptr;
  }

  // Watches the first two literals, and returns the reason for the first.
  Reason attach(Span<Literal> literals, int lbd) {
    if (literals.size() == 2) {
      watches_[literals[0]].push_back({literals[1], tagged(kBinary, literals[0])});
      watches_[literals[1]].push_back({literals[0], tagged(kBinary, literals[1])});
      return tagged(kBinary, literals[1]);
    }
    if (arena_.size() + literals.size() >= std::size_t{1} << 30) throw std::bad_alloc();
    const Reason reason = tagged(kLong, arena_.size());
    arena_.resize(arena_.size() + kHeaderWords);
    arena_.insert(arena_.end(), literals.begin(), literals.end());
    clause_at(reason) = {int(literals.size()), 2, unsigned(lbd), 1, lbd > 0, false, false};
    watch(reason);
    return reason;
  }
  void watch(Reason reason) {
    const Literal* literals = clause_at(reason).begin();
    watches_[literals[0]].push_back({literals[1], reason});
    watches_[literals[1]].push_back({literals[0], reason});
  }

  // Calls `visit` with each false literal that, by this reason, forces `implied`. The visit may call this again.
  template <class Visit>
  void for_each_cause(Reason reason, Literal implied, Visit visit) {
    assert(reason != kDecided);
    if (tag_of(reason) == kBinary) {
      visit(Literal(reason >> 2));
    } else if (tag_of(reason) == kLong) {
      for (Literal literal : clause_at(reason))
        if (literal != implied) visit(literal);
    } else {
      const std::size_t first = causes_.size();
      propagator_of(reason)->explain(implied, causes_);
      assert(is_explained(implied, std::span(causes_).subspan(first)));
      for (std::size_t at = first, end = causes_.size(); at < end; ++at) visit(causes_[at]);
      causes_.resize(first);
    }
  }

 private:
  Literals causes_;  // A stack of explanations.

  bool is_explained(Literal implied, Span<Literal> causes) const {
    const int latest = value(implied) > 0 ? level_of(implied) : level();
    return std::ranges::all_of(causes, [&](Literal cause) { return value(cause) < 0 && level_of(cause) <= latest; });
  }

  Propagator& take_first(PropagatorSet& set) {
    return *propagators_[std::countr_zero(std::exchange(set, set & (set - 1)))];
  }

  [[gnu::always_inline]] bool propagate_next() {
    const Literal literal = trail_[propagated_++];
    for (PropagatorSet left = subscribers_.empty() ? 0 : subscribers_[literal]; left;)
      if (!take_first(left).notify(literal)) return false;
    return visit_watches(literal ^ 1);
  }

  // A literal beyond the two watched ones that is not false, or null. The search goes round from where it last ended.
  static Literal* find_new_watch(Clause& clause, const std::int8_t* values) {
    Literal* const middle = clause.begin() + clause.resume;
    Literal* const last = clause.end();
    for (Literal* found = middle; found != last; ++found)
      if (values[*found] >= 0) return found;
    for (Literal* found = clause.begin() + 2; found != middle; ++found)
      if (values[*found] >= 0) return found;
    return nullptr;
  }

  // After, unless the result is false for a conflict: each clause that watched the literal is satisfied, watches
  // another, or has made its other watch true.
  bool visit_watches(Literal falsified) {
    auto& watches = watches_[falsified];
    const std::int8_t* const values = values_.data();
    Watch* kept = watches.data();
    Watch* next = kept;
    Watch* const end = kept + watches.size();
    std::int64_t accesses = 2 + watches.size() / 8;
    bool consistent = true;
    while (next != end) {
      const Watch watch = *next++;
      *kept++ = watch;
      if (values[watch.blocker] > 0) continue;
      Literal other = watch.blocker;
      if (!(watch.reason & kBinary)) {
        ++accesses;
        Clause& clause = clause_at(watch.reason);
        Literal* const literals = clause.begin();
        other = literals[0] ^ literals[1] ^ falsified;
        kept[-1].blocker = other;
        if (values[other] > 0) continue;
        if (Literal* const found = find_new_watch(clause, values)) {
          clause.resume = int(found - literals);
          if (values[*found] > 0) {
            kept[-1].blocker = *found;
            continue;
          }
          literals[0] = other;
          literals[1] = std::exchange(*found, falsified);
          watches_[literals[1]].push_back({other, watch.reason});
          --kept;
          continue;
        }
      }
      if (values[other] < 0) {
        consistent = fail(watch.reason, other);
        break;
      }
      assign(other, watch.reason);
    }
    if (kept != next) watches.resize(std::copy(next, end, kept) - watches.data());
    work += accesses;
    return consistent;
  }
};

}  // namespace satmax
