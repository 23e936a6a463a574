// Linear constraints, propagated by their slack (Chai and Kuehlmann 2005), and the bounds of their numbers.
#pragma once

#include "oracle/propagator.hpp"

namespace satmax {

// Rows that form a cycle can narrow a bound by one step for ever. After so many narrowings in one propagation, only
// those count that remove this part of a range. Deciding the digits does the rest.
inline constexpr std::size_t kLeastNarrowings = 2000, kNarrowingsPerNumber = 50;
inline constexpr std::int64_t kLargeStep = 16;

// After: the terms add up to `bound` or more, and that is propagated. No number may stand in it with both its sides.
inline void Propagator::add_row(std::vector<Weighted> literals, const std::vector<Weighted>& sides, std::int64_t bound,
                                bool ties_digits) {
  if (unsatisfiable) return;
  assert(level() == 0);
  has_rows_ = true;
  linear_.resize(variables());
  const int index = int(linear_.rows.size());
  Row row{-bound, 0, int(linear_.literals.size()), 0, 0, int(linear_.sides.size()), 0, false, ties_digits};
  std::sort(literals.begin(), literals.end(), [](auto& one, auto& other) { return one.weight > other.weight; });
  for (const auto [literal, weight] : literals) {
    assert(weight >= 0);
    if (value(literal) >= 0) row.slack += weight;
    if (value(literal) || !weight) continue;
    row.heaviest = std::max(row.heaviest, weight);
    linear_.literals.push_back({literal, weight});
    linear_.literal_uses[literal].push_back({index, weight});
  }
  for (const auto [side, weight] : sides) {
    assert(weight >= 0 && (linear_.side_uses[side ^ 1].empty() || linear_.side_uses[side ^ 1].back().item != index));
    row.slack += weight * linear_.highs[side];
    row.heaviest = std::max(row.heaviest, weight * range_of(side));
    linear_.sides.push_back({side, weight});
    linear_.side_uses[side].push_back({index, weight});
  }
  row.end = int(linear_.literals.size());
  row.end_side = int(linear_.sides.size());
  linear_.losses.resize(row.end);
  linear_.rows.push_back(row);
  enqueue(index);
  unsatisfiable = !propagate();
}

// What the row has forced at the root stays.
inline void Propagator::remove_row(int index) {
  assert(level() == 0);
  const Row row = linear_.rows[index];
  const auto is_its = [&](const Weighted& use) { return use.item == index; };
  for (int at = row.first; at < row.end; ++at) std::erase_if(linear_.literal_uses[linear_.literals[at].item], is_its);
  for (int at = row.first_side; at < row.end_side; ++at)
    std::erase_if(linear_.side_uses[linear_.sides[at].item], is_its);
  if (index + 1 < std::ssize(linear_.rows)) return;
  linear_.literals.resize(row.first);
  linear_.sides.resize(row.first_side);
  linear_.rows.pop_back();
}

// The side for the digits from this literal on. A number is made when it is first named.
inline int Propagator::side_of(Literal lowest, int width) {
  assert(level() == 0);
  linear_.resize(variables());
  const int first = lowest >> 1;
  if (linear_.number_of[first] == RowState::kNone) {
    const int number = int(linear_.numbers.size());
    const std::int64_t top = (std::int64_t{1} << width) - 1;
    linear_.numbers.push_back({first, width, top});
    linear_.highs.resize(2 * number + 2, top);
    linear_.latest.resize(2 * number + 2, RowState::kNone);
    linear_.side_uses.resize(2 * number + 2);
    linear_.number_order.add_variable();
    for (int digit = first; digit < first + width; ++digit) {
      linear_.number_of[digit] = number;
      linear_.free_digits += !value(2 * digit);
    }
    for (int negated : {0, 1}) {
      std::vector<Weighted> digits;
      for (int place = 0; place < width; ++place)
        digits.push_back({2 * (first + place) + !negated, std::int64_t{1} << place});
      add_row(std::move(digits), {{2 * number + negated, 1}}, top, true);
    }
  }
  return 2 * linear_.number_of[first] + (lowest & 1);
}

// After: every row has counted the literal, even if one of them failed.
inline bool Propagator::count_in_rows(Literal literal) {
  assert(literal == trail_[propagated_ - 1]);
  linear_.free_digits -= linear_.number_of[literal >> 1] != RowState::kNone;
  if (const int index = linear_.stepper_of[literal >> 1]; index != RowState::kNone) {
    const auto& number = linear_.numbers[index];
    const int side = 2 * index + (literal & 1), step = (literal >> 1) - number.first_step;
    if (const std::int64_t drop = linear_.highs[side] - (literal & 1 ? number.top - step - 1 : step); drop > 0)
      narrow(side, drop, 1, {});
  }
  const auto& uses = linear_.literal_uses[literal ^ 1];
  int failed = RowState::kNone;
  work += uses.size();
  for (const auto [index, weight] : uses) {
    Row& row = linear_.rows[index];
    row.slack -= weight;
    linear_.losses[row.first + row.lost++] = {literal ^ 1, weight};
    if (row.slack >= row.heaviest || failed != RowState::kNone) continue;
    if (row.slack < 0) {
      failed = index;
    } else if (row.first_side < row.end_side) {
      enqueue(index);
    } else {
      force_literals(index);
    }
  }
  return failed == RowState::kNone || fail_row(failed);
}

// After: no free literal of the row weighs more than its slack.
inline void Propagator::force_literals(int index) {
  const Row& row = linear_.rows[index];
  assert(row.slack >= 0);
  int at = row.first;
  for (; at < row.end && linear_.literals[at].weight > row.slack; ++at) {
    const auto [literal, weight] = linear_.literals[at];
    if (value(literal)) continue;
    linear_.causes[literal >> 1] = {index, row.lost, int(linear_.narrowings.size()), weight - row.slack - 1};
    assign(literal, kByRow);
  }
  work += (at - row.first) / 4;
}

// Works through the queue until it is empty or a literal waits. False on a conflict. `narrowed` counts the
// narrowings of this propagation.
inline bool Propagator::propagate_numbers(std::size_t& narrowed) {
  while (!linear_.queue.empty() && propagated_ == assigned_) {
    const int index = linear_.queue.front();
    linear_.queue.pop_front();
    Row& row = linear_.rows[index];
    row.is_queued = false;
    if (row.slack < 0) return fail_row(index);
    force_literals(index);
    work += 2 + row.end_side - row.first_side;
    const bool is_creeping = narrowed > kLeastNarrowings + kNarrowingsPerNumber * linear_.numbers.size();
    for (int at = row.first_side; at < row.end_side; ++at) {
      const auto [side, weight] = linear_.sides[at];
      const std::int64_t range = range_of(side);
      if (weight * range <= row.slack) continue;
      const std::int64_t room = weight == 1 ? row.slack : row.slack / weight;
      assert(room >= 0 && room < range);
      if (is_creeping && !row.ties_digits && range - room < range / kLargeStep + (range > 1)) continue;
      ++narrowed;
      const std::int64_t surplus = (room + 1) * weight - row.slack - 1;
      const RowState::Cause cause{index, row.lost, int(linear_.narrowings.size()), surplus, side};
      narrow(side ^ 1, range - room, weight, cause);
      if (!linear_.has_steps(side)) continue;
      const Literal step = linear_.step_literal(side ^ 1, linear_.highs[side ^ 1]);
      linear_.causes[step >> 1] = cause;
      assign(step, kByRow);
    }
  }
  return true;
}

// Lowers the side's bound by `drop`, and queues the rows that may now force something.
inline void Propagator::narrow(int side, std::int64_t drop, std::int64_t weight, RowState::Cause cause) {
  assert(drop > 0);  // A step may take it past the other bound, until the clauses between the steps conflict.
  std::int64_t& high = linear_.highs[side];
  if (level() > 0) {
    const int previous = std::exchange(linear_.latest[side], int(linear_.narrowings.size()));
    linear_.narrowings.push_back({side, previous, propagated_, high, high - drop, weight, cause});
  }
  high -= drop;
  work += linear_.side_uses[side].size();
  for (const auto [index, factor] : linear_.side_uses[side]) {
    Row& row = linear_.rows[index];
    row.slack -= factor * drop;
    if (row.slack < row.heaviest && may_force(row)) enqueue(index);
  }
}

// A row that holds only under a condition has room for that literal's weight. Until the condition is known, the
// literal is the only term that it can force, and most such rows need no visit.
inline bool Propagator::may_force(const Row& row) const {
  if (row.slack < 0 || row.end - row.first != 1 || row.end_side - row.first_side > 2) return true;
  const auto [literal, weight] = linear_.literals[row.first];
  if (weight > row.slack && !value(literal)) return true;
  for (int at = row.first_side; at < row.end_side; ++at)
    if (linear_.sides[at].weight * range_of(linear_.sides[at].item) > row.slack) return true;
  return false;
}

inline void Propagator::enqueue(int index) {
  if (!std::exchange(linear_.rows[index].is_queued, true)) linear_.queue.push_back(index);
}

// Takes back all that rows made of the trail from this place on. Propagation was complete up to there.
inline void Propagator::undo_rows(int place) {
  for (int index : linear_.queue) linear_.rows[index].is_queued = false;
  linear_.queue.clear();
  for (; !linear_.narrowings.empty() && linear_.narrowings.back().propagated > place; linear_.narrowings.pop_back()) {
    const auto& narrowing = linear_.narrowings.back();
    for (const auto [index, weight] : linear_.side_uses[narrowing.side])
      linear_.rows[index].slack += weight * (narrowing.before - narrowing.after);
    linear_.highs[narrowing.side] = narrowing.before;
    linear_.latest[narrowing.side] = narrowing.previous;
  }
  for (int at = place; at < propagated_; ++at) {
    for (const auto [index, weight] : linear_.literal_uses[trail_[at] ^ 1]) {
      linear_.rows[index].slack += weight;
      --linear_.rows[index].lost;
    }
    if (const int number = linear_.number_of[trail_[at] >> 1]; number != RowState::kNone) {
      ++linear_.free_digits;
      linear_.number_order.release(number);
    }
  }
}

}  // namespace satmax
