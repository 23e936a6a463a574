// Which variable is decided next, and with which value.
//
// In stable mode, decisions return to the longest assignment that had no conflict. That suits satisfiable calls (Biere
// and Fleury 2020).
#pragma once

#include "core/oracle.hpp"

namespace satmax {

// Before: propagation is complete. After: the top of VSIDS, if it has one and there are integers, may be decided.
inline bool Oracle::is_complete() {
  if (!brancher) return !free_variables();
  while (!vsids_.empty() && (value(2 * vsids_.top()) || turns_[vsids_.top()] != kByActivity)) vsids_.pop(), work += 2;
  return vsids_.empty() && brancher->is_done();
}

// Before: the assignment is not complete. After: a new level holds the decision.
inline void Oracle::decide() {
  const std::optional<Atom> advice = advisor ? advisor->advise() : std::nullopt;
  open_level();
  if (advice) return assign(literal_for(*advice), kDecided);
  if (brancher && vsids_.empty()) return assign(literal_for(brancher->decide()), kDecided);
  const auto is_assigned = [&](int variable) { return value(2 * variable) != 0; };
  int variable;
  do {
    variable = uses_vsids_ ? vsids_.pop() : vmtf_.next(is_assigned);
  } while (is_assigned(variable));
  const bool phase = targets_[variable] == kNoTarget ? phases_[variable] : targets_[variable];
  assign(2 * variable + !phase, kDecided);
}

// Each decision takes the phase set here: always if `held`, else until the variable has had another value.
inline void Oracle::set_phases(Span<bool> phases, bool held) {
  if (saves_phases_ || !held) return_to_root();
  std::ranges::copy(phases, phases_.begin());
  saves_phases_ = !held;
  forget_targets();
}

inline void Oracle::set_phase(Literal literal) { phases_[literal >> 1] = !(literal & 1); }

// Makes these variables the next to be decided, the last one first.
inline void Oracle::prefer(Span<Literal> literals) {
  backjump(1);
  for (Literal literal : literals) {
    if (uses_vsids_) {
      vsids_.bump(literal >> 1);
    } else {
      vmtf_.bump(literal >> 1);
    }
  }
  vmtf_.rewind();
}

// After: the chosen order holds every free variable.
inline void Oracle::order_by_activity(bool wanted) {
  if (wanted == uses_vsids_ || brancher) return;  // VMTF starts again for each new variable, and bounds make many.
  uses_vsids_ = wanted;
  forget_targets();
  next_restart_ = conflicts;
  vmtf_.rewind();
  if (!wanted) return;
  for (int variable = 0; variable < variables(); ++variable)
    if (!value(2 * variable)) vsids_.release(variable);
}

// Before: the last level has a conflict, so the levels below it have none.
inline void Oracle::update_targets() {
  if (level_starts_.back() <= target_size_) return;
  target_size_ = level_starts_.back();
  for (Literal literal : std::span(trail_).first(target_size_)) targets_[literal >> 1] = !(literal & 1);
}

inline void Oracle::forget_targets() {
  if (target_size_) std::ranges::fill(targets_, kNoTarget);
  target_size_ = 0;
}

}  // namespace satmax
