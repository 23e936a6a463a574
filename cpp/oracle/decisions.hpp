// Which variable is decided next, and with which value.
//
// In stable mode, decisions return to the longest assignment that had no conflict. That suits satisfiable calls (Biere
// and Fleury 2020).
#pragma once

#include "oracle/oracle.hpp"

namespace satmax {

// Before: propagation is complete, and some variable is free. After: a new level holds the decision.
inline void Oracle::decide() {
  if (linear_.free_digits == free_variables()) return decide_digit();
  const auto is_assigned = [&, has_digits = linear_.free_digits > 0](int variable) {
    return value(2 * variable) != 0 || (has_digits && linear_.number_of[variable] != RowState::kNone);
  };
  int variable;
  do {
    variable = by_activity_ ? activity_.pop() : recency_.next(is_assigned);
  } while (is_assigned(variable));
  const bool phase = targets_[variable] == kNoTarget ? phases_[variable] : targets_[variable];
  open_level();
  assign(2 * variable + !phase, kDecided);
}

// Digits come after all else, the highest of a number first, so that each decision halves a range. The number heads for
// the value that its phases spell, or for the nearest one within its bounds.
inline void Oracle::decide_digit() {
  int digit = 0;
  const int index = linear_.number_order.next([&](int candidate) {
    const auto& number = linear_.numbers[candidate];
    for (digit = number.first_digit + number.width - 1; digit >= number.first_digit; --digit)
      if (!value(2 * digit)) return false;
    return true;
  });
  const auto& number = linear_.numbers[index];
  const std::int64_t spelt = RowTerm{1, number.first_digit + 1, number.width}.number(phases_);
  const std::int64_t wanted = std::clamp(spelt, number.top - linear_.highs[2 * index + 1], linear_.highs[2 * index]);
  open_level();
  assign(2 * digit + !(wanted >> (digit - number.first_digit) & 1), kDecided);
}

// Each decision takes the phase set here: always if `held`, else until the variable has had another value.
inline void Oracle::set_phases(std::span<const std::uint8_t> phases, bool held) {
  if (saves_phases_ || !held) return_to_root();
  std::ranges::copy(phases, phases_.begin());
  saves_phases_ = !held;
  forget_targets();
}

inline void Oracle::set_phase(Literal literal) { phases_[literal >> 1] = !(literal & 1); }

// Gives the steps of each number the phases that suit those of its digits.
inline void Oracle::align_steps() {
  for (const auto& number : linear_.numbers) {
    if (number.first_step == RowState::kNone) continue;
    const std::int64_t spelt = RowTerm{1, number.first_digit + 1, number.width}.number(phases_);
    for (int step = 0; step < number.top; ++step) phases_[number.first_step + step] = spelt <= step;
  }
}

// Makes these variables the next to be decided, the last one first.
inline void Oracle::prefer(std::span<const Literal> literals) {
  backjump(1);
  for (Literal literal : literals) {
    if (by_activity_) {
      activity_.bump(literal >> 1);
    } else {
      recency_.bump(literal >> 1);
    }
  }
  recency_.rewind();
}

// After: the chosen order holds every free variable.
inline void Oracle::order_by_activity(bool wanted) {
  if (wanted == by_activity_) return;
  by_activity_ = wanted;
  forget_targets();
  next_restart_ = conflicts;
  recency_.rewind();
  if (!wanted) return;
  for (int variable = 0; variable < variables(); ++variable)
    if (!value(2 * variable)) activity_.release(variable);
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
