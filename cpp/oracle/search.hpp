// The oracle's main loop, and the ways to add to its formula.
#pragma once

#include "oracle/oracle.hpp"

namespace satmax {

// An undecided call goes on where it stopped when it is repeated with the same assumptions.
// After: `model` satisfies the clauses and the assumptions, or `core` is refuted, as the outcome says.
inline Outcome Oracle::solve(std::span<const Literal> assumptions, Budget& budget, std::int64_t conflict_limit,
                             std::int64_t work_limit) {
  conflict_limit += conflicts;
  work_limit += work;
  if (!interrupted_ || !std::ranges::equal(assumptions, assumed_)) keep_common_assumptions(assumptions);
  interrupted_ = false;
  const auto stopping = [&] {
    return conflicts >= conflict_limit || work >= work_limit || budget.spend(take_uncounted_work());
  };
  while (!unsatisfiable) {
    if (level() == 0) open_level();
    if (!propagate()) {
      ++conflicts;
      if (level() == 1) return fail_assumptions();
      learn();
    } else if (assumed_.size() < assumptions.size()) {
      if (!assume(assumptions[assumed_.size()])) return fail_assumptions();
    } else if (assigned_ == variables()) {
      model.resize(variables());
      for (int variable = 0; variable < variables(); ++variable) model[variable] = value(2 * variable) > 0;
      return Outcome::kSatisfiable;
    } else if (stopping()) {
      interrupted_ = true;
      return Outcome::kUndecided;
    } else if (reducing()) {
      reduce(budget);
    } else if (restarting()) {
      restart(!assumptions.empty());
    } else {
      decide();
    }
  }
  core.clear();  // The clauses alone are to blame, whatever vivification left here.
  if (proof) core_id = prove_clause(core);
  require(!witness, "the oracle's refutation of its clauses");
  return Outcome::kUnsatisfiable;
}

inline int Oracle::add_variable() {
  values_.resize(values_.size() + 2);
  watches_.resize(values_.size());
  if (!costs_.empty()) costs_.resize(values_.size());
  origins_.push_back({0, kDecided});
  if (has_rows_) linear_.resize(variables());
  trail_.push_back(0);
  phases_.push_back(0);
  targets_.push_back(kNoTarget);
  marks_.push_back(kUnmarked);
  activity_.add_variable();
  recency_.add_variable();
  if (by_activity_) activity_.release(variables() - 1);
  return variables() - 1;
}

// Before: the clause repeats no literal. After: the oracle is at the root, with all facts propagated.
inline void Oracle::add_clause(std::span<const Literal> literals) {
  if (witness) check_clause(literals, "a clause that the oracle was given");
  return_to_root();
  learnt_.clear();
  for (Literal literal : literals) {
    if (value(literal) > 0) return;
    if (!value(literal)) learnt_.push_back(literal);
  }
  if (learnt_.size() > 1) {
    attach(learnt_, 0);
  } else if (learnt_.empty()) {
    unsatisfiable = true;
  } else {
    add_fact(learnt_[0]);
  }
}

// Before: the row has the shape of the normal form. After: the oracle is at the root, with all facts propagated.
inline void Oracle::add_row(const Rows& rows, int row) {
  if (witness) {
    witness->values.resize(variables());
    require(rows.holds(row, witness->values), "a row that the oracle was given");
  }
  return_to_root();
  for (int negated = 0; negated <= rows.equal[row]; ++negated) {
    std::vector<Weighted> literals, sides;
    std::int64_t most = 0;
    for (std::int64_t at = rows.starts[row]; at < rows.starts[row + 1]; ++at) {
      const RowTerm term = rows.term(at);
      const Literal lowest = literal_index(term.literal) ^ negated;
      most += term.coefficient * term.top();
      if (term.width == 1) {
        literals.push_back({lowest, term.coefficient});
      } else {
        const int known = int(linear_.numbers.size());
        sides.push_back({side_of(lowest, term.width), term.coefficient});
        if (std::ssize(linear_.numbers) > known) add_steps(known);
      }
    }
    Propagator::add_row(std::move(literals), sides, negated ? most - rows.bounds[row] : rows.bounds[row]);
  }
}

// Before: at the root, and no row but its own names the number.
inline void Oracle::add_steps(int index) {
  constexpr int kWidestStepped = 7, kMostSteps = 200'000;
  RowState::Number& number = linear_.numbers[index];
  if (unsatisfiable || number.width > kWidestStepped || linear_.steps > kMostSteps) return;
  number.first_step = variables();
  linear_.steps += int(number.top);
  for (int step = 0; step < number.top; ++step) {
    const int variable = add_variable();
    linear_.stepper_of[variable] = index;
    set_phase(2 * variable);
    if (step) attach(Literals{2 * variable - 1, 2 * variable}, 0);
    if (witness && RowTerm{1, number.first_digit + 1, number.width}.number(witness->values) <= step)
      witness->make_true(2 * variable);
  }
  for (int side : {2 * index, 2 * index + 1})
    if (linear_.highs[side] < number.top) add_fact(linear_.step_literal(side, linear_.highs[side]));
}

// It replaces the limit before, but the clauses learnt from that one stay.
inline void Oracle::limit_cost(std::vector<Term> terms, std::int64_t allowance, std::vector<Id> ids) {
  if (witness) check_limit(terms, allowance);
  return_to_root();
  if (proof) replace_limit_in_proof(terms, std::move(ids));
  set_cost(std::move(terms), allowance);
}

// After: the literal is true and propagated, or `unsatisfiable` is set.
inline void Oracle::add_fact(Literal literal) {
  assert(level() == 0);
  if (!value(literal)) assign(literal, kDecided);
  unsatisfiable = unsatisfiable || value(literal) < 0 || !propagate();
}

// After: no level above `target` is left.
inline void Oracle::backjump(int target) {
  if (level() <= target) return;
  undo_to(level_starts_[target]);
  level_starts_.resize(target);
}

}  // namespace satmax
