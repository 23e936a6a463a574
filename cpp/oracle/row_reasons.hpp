// Why a row forced a literal or failed, as false literals. It is worked out only when a conflict asks.
#pragma once

#include "oracle/propagator.hpp"

namespace satmax {

// Calls `visit` with false literals that are enough for the cause. It may name one twice.
template <class Visit>
void Propagator::for_each_loss(const RowState::Cause& cause, Visit visit) {
  explain_row(cause, RowState::kNone, visit);
  if (linear_.rows[cause.row].first_side == linear_.rows[cause.row].end_side) return;
  // The latest first, so that each narrowing is explained once, for the strongest bound that is asked of it.
  while (!linear_.unexplained.empty()) {
    std::pop_heap(linear_.unexplained.begin(), linear_.unexplained.end());
    const int index = linear_.unexplained.back();
    linear_.unexplained.pop_back();
    const auto& narrowing = linear_.narrowings[index];
    RowState::Cause weaker = narrowing.cause;
    weaker.surplus += narrowing.weight * (std::exchange(linear_.needs[index], RowState::kNone) - narrowing.after);
    explain_row(weaker, narrowing.side ^ 1, visit);
  }
}

// Late losses are left out for as long as the surplus lasts. The side `narrowed` is no part of its own reason.
template <class Visit>
void Propagator::explain_row(RowState::Cause cause, int narrowed, Visit visit) {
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
  for (int at = row.first_side; at < row.end_side; ++at)
    if (linear_.sides[at].item != narrowed) ask_for_bound(linear_.sides[at], cause, row.end_side - row.first_side <= 2);
}

// Puts the earliest narrowing of the side that the cause needs into the heap, and takes from the surplus what that
// gives up. With `greedy`, the surplus that is left weakens the bound that is asked of it.
inline void Propagator::ask_for_bound(Weighted term, RowState::Cause& cause, bool greedy) {
  const auto& narrowings = linear_.narrowings;
  int index = linear_.latest[term.item];
  while (index >= cause.narrowings) index = narrowings[index].previous;
  if (index == RowState::kNone) return;
  const std::int64_t known = narrowings[index].after, allowed = known + cause.surplus / term.weight;
  std::int64_t need = known;
  for (; index != RowState::kNone && narrowings[index].before <= allowed; index = narrowings[index].previous)
    need = narrowings[index].before;
  if (index != RowState::kNone && greedy) need = allowed;
  cause.surplus -= term.weight * (need - known);
  if (index == RowState::kNone) return;
  if (linear_.needs.size() < narrowings.size()) linear_.needs.resize(2 * narrowings.size(), RowState::kNone);
  if (linear_.needs[index] == RowState::kNone) {
    linear_.needs[index] = need;
    linear_.unexplained.push_back(index);
    std::push_heap(linear_.unexplained.begin(), linear_.unexplained.end());
  } else {
    linear_.needs[index] = std::min(linear_.needs[index], need);
  }
}

// Before: the row's slack is negative. Records the conflict, with a literal of the last level, and returns false.
inline bool Propagator::fail_row(int index) {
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
