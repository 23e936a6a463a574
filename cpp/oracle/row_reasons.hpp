// Why a row forced a literal or failed, as false literals. It is worked out only when a conflict asks.
#pragma once

#include "oracle/propagator.hpp"

namespace satmax {

// Calls `visit` with false literals that are enough for the cause. It may name one twice.
template <class Visit>
void Propagator::for_each_loss(const RowState::Cause& cause, Visit visit) {
  explain_row(cause, visit);
  if (linear_.rows[cause.row].first_side == linear_.rows[cause.row].end_side) return;
  // The latest first, so that each narrowing is explained once, for the strongest bound that is asked of it.
  while (!linear_.unexplained.empty()) {
    std::pop_heap(linear_.unexplained.begin(), linear_.unexplained.end());
    const int index = linear_.unexplained.back();
    linear_.unexplained.pop_back();
    const auto& narrowing = linear_.narrowings[index];
    RowState::Cause weaker = narrowing.cause;
    weaker.surplus += narrowing.weight * (std::exchange(linear_.needs[index], RowState::kNone) - narrowing.after);
    explain_row(weaker, visit);
  }
}

// Late losses are left out for as long as the surplus lasts.
template <class Visit>
void Propagator::explain_row(RowState::Cause cause, Visit visit) {
  const Row& row = linear_.rows[cause.row];
  work += 1 + cause.lost / 2 + row.end_side - row.first_side;
  for (int at = row.first + cause.lost - 1; at >= row.first; --at) {
    const auto [literal, weight] = linear_.losses[at];
    if (!origins_[literal >> 1].level) continue;
    if (weight <= cause.surplus) {
      cause.surplus -= weight;
    } else {
      visit(literal);
    }
  }
  for (int at = row.first_side; at < row.end_side; ++at) {
    if (linear_.sides[at].item == cause.narrowed) continue;
    const Literal step = ask_for_bound(linear_.sides[at], cause, row.end_side - row.first_side <= 2);
    if (step != RowState::kNone) visit(step ^ 1);
  }
}

// Puts the earliest narrowing of the side that the cause needs into the heap, and takes from the surplus what that
// gives up. With `greedy`, the surplus that is left weakens the bound that is asked of it. A number with steps
// needs no heap: the result is then the true literal of that bound, and otherwise kNone.
inline Literal Propagator::ask_for_bound(Weighted term, RowState::Cause& cause, bool greedy) {
  const auto& narrowings = linear_.narrowings;
  int index = linear_.latest[term.item];
  while (index >= cause.narrowings) index = narrowings[index].previous;
  if (index == RowState::kNone) return index;
  const std::int64_t known = narrowings[index].after, allowed = known + cause.surplus / term.weight;
  std::int64_t need = known;
  for (; index != RowState::kNone && narrowings[index].before <= allowed; index = narrowings[index].previous)
    need = narrowings[index].before;
  if (index != RowState::kNone && greedy) need = allowed;
  cause.surplus -= term.weight * (need - known);
  if (index == RowState::kNone) return index;
  if (linear_.has_steps(term.item)) {
    // A conflict can come before the weaker steps have followed.
    const Literal weakest = linear_.step_literal(term.item, need);
    return value(weakest) > 0 ? weakest : linear_.step_literal(term.item, narrowings[index].after);
  }
  if (linear_.needs.size() < narrowings.size()) linear_.needs.resize(2 * narrowings.size(), RowState::kNone);
  if (linear_.needs[index] == RowState::kNone) {
    linear_.needs[index] = need;
    linear_.unexplained.push_back(index);
    std::push_heap(linear_.unexplained.begin(), linear_.unexplained.end());
  } else {
    linear_.needs[index] = std::min(linear_.needs[index], need);
  }
  return RowState::kNone;
}

// Records the conflict, with a literal of the last level, and returns false.
inline bool Propagator::fail_row(int index) {
  assert(linear_.rows[index].slack < 0);
  linear_.conflict.clear();
  if (level() == 0) return false;
  const Row& row = linear_.rows[index];
  // If bounds were left to creep, lower levels alone may conflict. Any false literal can be added to a conflict.
  Literal last = trail_[assigned_ - 1] ^ 1;
  for_each_loss({index, row.lost, int(linear_.narrowings.size()), -row.slack - 1}, [&](Literal literal) {
    linear_.conflict.push_back(literal);
    if (origins_[literal >> 1].level == level()) last = literal;
  });
  return fail(kRowConflict, last);
}

}  // namespace satmax
