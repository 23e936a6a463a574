// Assumptions and their cores. The public steps also serve work that needs propagation but no search.
#pragma once

#include "core/oracle.hpp"

namespace satmax {

// After: nothing is assumed, and every learnt fact is on level 0.
inline void Oracle::return_to_root() {
  backjump(0);
  assumed_.clear();
  assumption_starts_.clear();
  for (Literal fact : late_facts_) add_fact(fact);
  late_facts_.clear();
}

// Before: no decision stands. After: the literal is propagated, or the result is false and there is a conflict, for
// `collect_core` and then `retract`.
inline bool Oracle::assume(Literal literal) { return place(literal) && propagate(); }

// The same, but propagation is left to `propagate_at_most`.
inline bool Oracle::place(Literal literal) {
  if (level() == 0) open_level();
  assumed_.push_back(literal);
  assumption_starts_.push_back(assigned_);
  if (!value(literal)) assign(literal, kDecided);
  return value(literal) > 0 || fail(kDecided, literal);
}

// Takes back the last assumptions, with all that they implied.
inline void Oracle::retract(std::size_t count) {
  if (!count) return;
  assumed_.resize(assumed_.size() - count);
  undo_to(assumption_starts_[assumed_.size()]);
  assumption_starts_.resize(assumed_.size());
}

inline Span<Literal> Oracle::implied_by_last_assumption() const {
  return std::span(trail_).subspan(assumption_starts_.back(), assigned_ - assumption_starts_.back());
}

// Before: a conflict on level 1. After: `core` has the assumptions behind it, unless `accept` refused one, which the
// result tells.
template <class Accept>
bool Oracle::collect_core(Accept accept) {
  core.clear();
  const auto reach = [&](Literal literal) {
    if (level_of(literal) && !marks_[literal >> 1]) mark(literal, kInClause);
  };
  reach(conflict_literal_);
  if (conflict_ == kDecided) {
    core.push_back(conflict_literal_);
  } else {
    for_each_cause(conflict_, conflict_literal_, reach);
  }
  bool accepted = core.empty() || accept(core[0]);
  for (std::size_t next = 0; accepted && next < marked_.size(); ++next) {
    ++work;
    const Literal implied = marked_[next] ^ 1;
    const Reason reason = origins_[implied >> 1].reason;
    if (reason != kDecided) {
      for_each_cause(reason, implied, reach);
    } else {
      accepted = accept(implied);
      if (accepted) core.push_back(implied);
    }
  }
  clear_marks();
  return accepted;
}

// After: no decision stands, and `assumed_` is a beginning of the new assumptions.
inline void Oracle::keep_common_assumptions(Span<Literal> assumptions) {
  const auto differing = std::ranges::mismatch(assumed_, assumptions).in1;
  if (differing == assumed_.begin() || !late_facts_.empty()) {
    return_to_root();
  } else {
    backjump(1);
    retract(assumed_.end() - differing);
  }
}

// Before: a conflict on level 1. After: `core` is set, and the conflict is off the trail.
inline Outcome Oracle::fail_assumptions() {
  collect_core([](Literal) { return true; });
  if (witness) check_core(core, "a core");
  if (proof) core_id = prove_core();
  unsatisfiable = core.empty();
  if (unsatisfiable) {
    return_to_root();
  } else {
    retract();  // The conflict may come from learnt literals. They follow the last assumption, and leave with it.
  }
  return Outcome::kUnsatisfiable;
}

}  // namespace satmax
