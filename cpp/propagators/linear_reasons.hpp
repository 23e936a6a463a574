// Why a row forced a literal or failed, as false literals. It is worked out only when a conflict asks.
#pragma once

#include "propagators/linear.hpp"

namespace satmax {

[[gnu::flatten]] inline void LinearRows::explain(Literal literal, Literals& causes) {
  if (trail_.value(literal) > 0) return explain_cause(causes_[literal >> 1], causes);
  causes.insert(causes.end(), conflict_.begin(), conflict_.end());
}

inline bool LinearRows::is_cheap_to_explain(Literal literal) const {
  constexpr int kMostLosses = 16;
  const Cause& cause = causes_[literal >> 1];
  return rows_[cause.row].first_side == rows_[cause.row].end_side && cause.lost <= kMostLosses;
}

// Appends false literals that are enough for the cause. It may name one twice.
inline void LinearRows::explain_cause(const Cause& cause, Literals& causes) {
  explain_row(cause, causes);
  if (rows_[cause.row].first_side == rows_[cause.row].end_side) return;
  // The latest first, so that each narrowing is explained once, for the strongest bound that is asked of it.
  while (!unexplained_.empty()) {
    const int index = unexplained_.top();
    unexplained_.pop();
    const auto& narrowing = narrowings_[index];
    Cause weaker = narrowing.cause;
    weaker.surplus += narrowing.weight * (std::exchange(needs_[index], kNone) - narrowing.after);
    explain_row(weaker, causes);
  }
}

// Late losses are left out for as long as the surplus lasts.
inline void LinearRows::explain_row(Cause cause, Literals& causes) {
  const Row& row = rows_[cause.row];
  trail_.work += 1 + cause.lost / 2 + row.end_side - row.first_side;
  // Whether a loss is left out cannot be predicted, so this loop has no branch.
  std::size_t count = causes.size();
  causes.resize(count + cause.lost);
  for (int at = row.first + cause.lost - 1; at >= row.first; --at) {
    const auto [literal, weight] = losses_[at];
    const bool is_open = trail_.level_of(literal) > 0, is_needed = weight > cause.surplus;
    cause.surplus -= weight * (is_open & !is_needed);
    causes[count] = literal;
    count += is_open & is_needed;
  }
  causes.resize(count);
  for (int at = row.first_side; at < row.end_side; ++at) {
    if (sides_[at].item == cause.narrowed) continue;
    const Literal step = ask_for_bound(sides_[at], cause, row.end_side - row.first_side <= 2);
    if (step != kNone) causes.push_back(step ^ 1);
  }
}

// Puts the earliest narrowing of the side that the cause needs into the heap, and takes from the surplus what that
// gives up. With `greedy`, the surplus that is left weakens the bound that is asked of it. A number with steps
// needs no heap: the result is then the true literal of that bound, and otherwise kNone.
inline Literal LinearRows::ask_for_bound(Weighted term, Cause& cause, bool greedy) {
  int index = latest_[term.item];
  while (index >= cause.narrowings) index = narrowings_[index].previous;
  if (index == kNone) return index;
  const std::int64_t known = narrowings_[index].after, allowed = known + cause.surplus / term.weight;
  std::int64_t need = known;
  for (; index != kNone && narrowings_[index].before <= allowed; index = narrowings_[index].previous)
    need = narrowings_[index].before;
  if (index != kNone && greedy) need = allowed;
  cause.surplus -= term.weight * (need - known);
  if (index == kNone) return index;
  if (numbers.has_steps(term.item)) {
    // A conflict can come before the weaker steps have followed.
    const Literal weakest = numbers.step_literal(term.item, need);
    return trail_.value(weakest) > 0 ? weakest : numbers.step_literal(term.item, narrowings_[index].after);
  }
  if (needs_.size() < narrowings_.size()) needs_.resize(2 * narrowings_.size(), kNone);
  if (needs_[index] == kNone) {
    needs_[index] = need;
    unexplained_.push(index);
  } else {
    needs_[index] = std::min(needs_[index], need);
  }
  return kNone;
}

// Records the conflict, with a literal of the last level, and returns false.
[[gnu::noinline]] inline bool LinearRows::fail_row(int index) {
  assert(rows_[index].slack < 0);
  conflict_.clear();
  if (trail_.level() == 0) return false;  // Nobody asks for the reason.
  const Row& row = rows_[index];
  explain_cause({index, row.lost, int(narrowings_.size()), -row.slack - 1}, conflict_);
  // If bounds were left to creep, lower levels alone may conflict. Any false literal can be added to a conflict.
  Literal last = trail_.assigned().back() ^ 1;
  for (Literal literal : conflict_)
    if (trail_.level_of(literal) == trail_.level()) last = literal;
  return fail(last);
}

}  // namespace satmax
