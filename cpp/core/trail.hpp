// The assignment in the order in which it was made, why each literal holds, and whom it wakes.
#pragma once

#include "problem/cnf.hpp"

namespace satmax {

using Literal = int;  // As literal_index gives it.
using Literals = std::vector<Literal>;

inline constexpr int kNone = -1;

class Propagator;

class Trail : Pinned {
 public:
  bool unsatisfiable = false;
  std::int64_t work = 0;  // Memory accesses, roughly: a clock that does not depend on the machine.

  int variables() const { return int(origins_.size()); }
  int eliminated() const { return eliminated_; }
  int free_variables() const { return variables() - assigned_ - eliminated_; }
  int value(Literal literal) const { return values_[literal]; }  // 1 if true, -1 if false, 0 if free.
  int level() const { return int(level_starts_.size()); }
  int level_of(Literal assigned) const { return origins_[assigned >> 1].level; }
  Span<Literal> assigned() const { return {trail_.data(), std::size_t(assigned_)}; }
  int propagated() const { return propagated_; }               // So many of those, counting the one in hand.
  std::int64_t propagations() const { return propagations_; }  // How often a search for a fixpoint has begun.

 protected:
  friend class Propagator;

  // A tag in the two low bits, and above them: a place in the arena, the other literal of a binary clause, or the
  // number of a propagator.
  using Reason = std::uint32_t;
  enum Tag : Reason { kLong = 0, kBinary = 1, kPropagated = 2, kDecided = 3 };
  static Reason tagged(Tag tag, std::size_t content) { return Reason(content << 2 | tag); }
  static Tag tag_of(Reason reason) { return Tag(reason & 3); }

  struct Origin {
    int level;
    Reason reason;
  };
  struct Watch {
    Literal blocker;
    Reason reason;
  };
  using PropagatorSet = std::uint32_t;  // A bit for each.

  std::vector<std::int8_t> values_;  // By literal.
  std::vector<Origin> origins_;      // By variable, while it is assigned.
  Literals trail_;
  int assigned_ = 0, propagated_ = 0;  // Places on the trail.
  int eliminated_ = 0;                 // Variables that have a value, and no place there.
  std::int64_t propagations_ = 0;
  std::vector<int> level_starts_;
  Reason conflict_ = kDecided;  // After a conflict, it implies `conflict_literal_`, which is false.
  Literal conflict_literal_ = 0;

  std::vector<std::vector<Watch>> watches_;  // By literal: the clauses to visit when it turns false.
  std::vector<Propagator*> propagators_;
  std::vector<PropagatorSet>
      subscribers_;  // By literal: those to notify when it turns true. Empty while there is none.
  PropagatorSet scheduled_ = 0;

  void open_level() { level_starts_.push_back(assigned_); }

  // After: the literal is true, and waits on the trail to be propagated.
  void assign(Literal literal, Reason reason) {
    assert(!value(literal));
    values_[literal] = 1;
    values_[literal ^ 1] = -1;
    origins_[literal >> 1] = {level(), reason};
    trail_[assigned_++] = literal;
    __builtin_prefetch(watches_[literal ^ 1].data());
  }

  // Records a conflict, and returns false.
  bool fail(Reason reason, Literal literal) {
    assert(value(literal) < 0);
    conflict_ = reason;
    conflict_literal_ = literal;
    return false;
  }
};

}  // namespace satmax
