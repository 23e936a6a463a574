// The limit on the cost: one linear constraint, propagated by its slack and explained only when a conflict asks.
#pragma once

#include "oracle/propagator.hpp"

namespace satmax {

// After: the terms that are true may weigh `allowance` at most, and that is propagated.
inline void Propagator::set_cost(std::vector<Term> terms, std::int64_t allowance) {
  assert(level() == 0);
  costs_.assign(values_.size(), 0);
  paid_.clear();
  terms_.clear();
  if (!linear_.numbers.empty() && set_cost_as_row(terms, allowance)) return;
  for (const Term& term : terms) {
    if (value(term.literal) > 0) allowance -= term.weight;
    if (value(term.literal) || !term.weight) continue;
    if (!costs_[term.literal]) terms_.push_back(term);
    costs_[term.literal] += term.weight;
  }
  for (Term& term : terms_) term.weight = costs_[term.literal];
  std::ranges::sort(terms_, std::greater{}, &Term::weight);
  slack_ = allowance_ = allowance;
  terms_checked_ = 0;
  if (allowance >= 0) forbid_dear_terms();
  unsatisfiable |= allowance < 0 || !propagate();
}

// If the cost has digits in the proportions of their number, a row bounds the number itself, which forces far more.
// False if it has none.
inline bool Propagator::set_cost_as_row(const std::vector<Term>& terms, std::int64_t allowance) {
  if (unsatisfiable) return true;
  if (linear_.cost_row != RowState::kNone) remove_row(std::exchange(linear_.cost_row, RowState::kNone));
  std::vector<std::int64_t> weights(values_.size());
  std::vector<Weighted> literals, sides;
  std::int64_t bound = -allowance;
  for (const Term& term : terms) {
    // What a literal and its negation both cost is always paid. A row must not hold both sides of a number.
    const std::int64_t shared = std::min(term.weight, weights[term.literal ^ 1]);
    weights[term.literal ^ 1] -= shared;
    weights[term.literal] += term.weight - shared;
    bound += term.weight - shared;
  }
  for (int side = 0; side < std::ssize(linear_.highs); ++side) {
    const auto& number = linear_.numbers[side >> 1];
    const auto weight_at = [&](int place) -> auto& { return weights[2 * (number.first_digit + place) + (side & 1)]; };
    std::int64_t unit = weight_at(0);
    for (int place = 1; place < number.width; ++place) unit = std::min(unit, weight_at(place) >> place);
    if (!unit) continue;
    for (int place = 0; place < number.width; ++place) weight_at(place) -= unit << place;
    sides.push_back({side ^ 1, unit});
    linear_.number_order.bump(side >> 1);
  }
  linear_.number_order.rewind();
  if (sides.empty()) return false;
  for (Literal literal = 0; literal < std::ssize(weights); ++literal)
    if (weights[literal]) literals.push_back({literal ^ 1, weights[literal]});
  linear_.cost_row = int(linear_.rows.size());
  add_row(std::move(literals), sides, bound);
  return true;
}

// False if the literal costs more than the slack, which is a conflict.
inline bool Propagator::pay(Literal literal) {
  assert(literal == trail_[propagated_ - 1]);
  if (costs_[literal] > slack_) return fail(tagged(kCost, paid_.size()), literal ^ 1);
  slack_ -= costs_[literal];
  paid_.push_back({propagated_ - 1, costs_[literal], slack_});
  forbid_dear_terms();
  return true;
}

// After: no free term weighs more than the slack.
inline void Propagator::forbid_dear_terms() {
  for (; terms_checked_ < terms_.size() && terms_[terms_checked_].weight > slack_; ++terms_checked_) {
    const Literal literal = terms_[terms_checked_].literal;
    if (!value(literal)) assign(literal ^ 1, tagged(kCost, paid_.size()));
  }
}

// Undoes the payments from this place of the trail on.
inline void Propagator::refund_from(int place) {
  while (!paid_.empty() && paid_.back().place >= place) {
    slack_ += paid_.back().weight;
    paid_.pop_back();
  }
  terms_checked_ = 0;
}

// Late payments are left out for as long as the others still leave no room for the negation of `implied`.
template <class Visit>
void Propagator::for_each_payment(Reason reason, Literal implied, Visit visit) {
  const auto paid = std::span(paid_).first(reason >> 2);
  std::int64_t surplus = costs_[implied ^ 1] - (paid.empty() ? allowance_ : paid.back().slack) - 1;
  work += paid.size();
  for (auto payment = paid.rbegin(); payment != paid.rend(); ++payment) {
    if (payment->weight <= surplus) {
      surplus -= payment->weight;
    } else {
      visit(trail_[payment->place] ^ 1);
    }
  }
}

}  // namespace satmax
