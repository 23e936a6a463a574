// The oracle's main loop, and the ways to add to its formula.
#pragma once

#include "core/assumptions.hpp"
#include "core/bound_learning.hpp"
#include "core/bound_literals.hpp"
#include "core/decisions.hpp"
#include "core/elimination.hpp"
#include "core/learning.hpp"
#include "core/proof_steps.hpp"
#include "core/reduction.hpp"
#include "core/restarts.hpp"
#include "core/vivification.hpp"

namespace satmax {

// An undecided call goes on where it stopped when it is repeated with the same assumptions.
// After: `model` satisfies the clauses and the assumptions, or `core` is refuted, as the outcome says.
inline Outcome Oracle::solve(Span<Literal> assumptions, Budget& budget, std::int64_t conflict_limit,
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
      if (brancher) rise_to_conflict();
      if (level() == 1) return fail_assumptions();
      learn();
    } else if (assumed_.size() < assumptions.size()) {
      if (!assume(assumptions[assumed_.size()])) return fail_assumptions();
    } else if (is_complete()) {
      integers.keep_solution();
      model.resize(variables());
      for (int variable = 0; variable < variables(); ++variable) model[variable] = value(2 * variable) > 0;
      extend_model();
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
  if (!subscribers_.empty()) subscribers_.resize(values_.size());
  origins_.push_back({0, kDecided});
  trail_.push_back(0);
  phases_.push_back(0);
  targets_.push_back(kNoTarget);
  marks_.push_back(kUnmarked);
  in_block_.push_back(false);
  is_frozen_.push_back(false), elimination_of_.push_back(kNone);
  if (brancher) turns_.push_back(kByActivity), is_transient_.push_back(false), integers.cover_variables();
  vsids_.add_variable();
  vmtf_.add_variable();
  if (uses_vsids_) vsids_.release(variables() - 1);
  return variables() - 1;
}

// Before: the clause repeats no literal. After: the oracle is at the root, with all facts propagated. With
// an LBD, it counts as learnt.
inline void Oracle::add_clause(Span<Literal> literals, int lbd) {
  if (witness) check_clause(literals, "a clause that the oracle was given");
  return_to_root();
  learnt_.clear();
  for (Literal literal : literals) {
    if (value(literal) > 0) return;
    if (!value(literal)) learnt_.push_back(literal);
  }
  if (learnt_.size() > 1) {
    attach(learnt_, lbd);
  } else if (learnt_.empty()) {
    unsatisfiable = true;
  } else {
    add_fact(learnt_[0]);
  }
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

// After: the trail has `size` literals. The variables that left it have saved their phases, and are back in the order.
inline void Oracle::undo_to(int size) {
  scheduled_ = 0;
  for (Propagator* propagator : propagators_) propagator->undo(size);
  while (assigned_ > size) {
    const Literal literal = trail_[--assigned_];
    values_[literal] = values_[literal ^ 1] = 0;
    if (saves_phases_) phases_[literal >> 1] = !(literal & 1);
    if (uses_vsids_) {
      if (!brancher || turns_[literal >> 1] == kByActivity) vsids_.release(literal >> 1);
    } else {
      vmtf_.release(literal >> 1);
    }
  }
  propagated_ = std::min(propagated_, size);
  if (brancher) integers.imply_late_literals();
}

}  // namespace satmax
