// From a conflict to a learnt clause, at the first unique implication point.
#pragma once

#include "core/oracle.hpp"

namespace satmax {

inline constexpr int kDeepestMinimising = 200;
// Undoing more literals than this is a pass over a large formula, which no one conflict is worth.
inline constexpr int kLongTrail = 10'000, kLongJump = 100, kLongClause = 1000;

// Before: a conflict above level 1. After: the learnt clause has made one more literal true, on a lower level.
inline void Oracle::learn() {
  if (is_stable()) update_targets();
  if (brancher) return learn_with_bounds();
  const bool is_from_clauses = analyse();
  const std::size_t analysed = marked_.size();
  const int lbd = lbd_of(learnt_);
  minimise();
  if (is_from_clauses) shrink();  // A clause over the terms of a sum says more than one over their causes.
  clear_marks(analysed);
  if (uses_vsids_) mark_reasons();
  bump_marked();
  clear_marks();
  if (witness) check_clause(learnt_, "a learnt clause");
  if (proof) prove_learnt(learnt_);
  average_lbd(lbd);
  if (exported_variables) export_learnt(lbd);
  retire_subsumed();
  assert_learnt(lbd);
  if (const Reason made = origins_[learnt_[0] >> 1].reason; tag_of(made) == kLong) recent_.push_back(made);
}

// A clause often subsumes one that was learnt just before it. That one goes at the next reduction, unless it is used.
inline void Oracle::retire_subsumed() {
  constexpr int kRecent = 20, kWorstLbd = 1000;
  if (recent_.size() > kRecent) recent_.erase(recent_.begin());
  const auto is_in = [&](Literal literal) { return in_block_[literal >> 1] && value(literal) < 0; };
  for (Literal literal : learnt_) in_block_[literal >> 1] = true;
  for (Reason reason : recent_) {
    Clause& clause = clause_at(reason);
    if (clause.size >= std::ssize(learnt_) && std::ranges::count_if(clause, is_in) == std::ssize(learnt_))
      clause.lives = 0, clause.lbd = kWorstLbd;
  }
  for (Literal literal : learnt_) in_block_[literal >> 1] = false;
}

inline void Oracle::export_learnt(int lbd) {
  constexpr int kGreatestLbd = 4, kLongest = 16;
  if (lbd > kGreatestLbd || learnt_.size() > kLongest || std::ranges::max(learnt_) >= 2 * exported_variables) return;
  for (Literal literal : learnt_) exports.push_back(signed_literal(literal));
  exports.push_back(0);
}

// After: `learnt_` is false and follows from the formula, and only its first literal is on the last level. Every
// variable that was met is marked. True if no propagator took part.
[[gnu::flatten]] inline bool Oracle::analyse() {
  bool is_from_clauses = true;
  learnt_.assign(1, 0);
  int open = 0;  // The marked literals of the last level that are still to be resolved.
  const auto reach = [&](Literal literal) {
    const int origin = level_of(literal);
    if (!origin || marks_[literal >> 1]) return;
    mark(literal, kInClause);
    if (origin == level()) {
      ++open;
    } else {
      learnt_.push_back(literal);
    }
  };
  reach(conflict_literal_);
  Literal implied = conflict_literal_;
  Reason reason = conflict_;
  int place = assigned_;
  do {
    note_use(reason);
    is_from_clauses &= tag_of(reason) != kPropagated;
    for_each_cause(reason, implied, reach);
    do {
      implied = trail_[--place];
    } while (!marks_[implied >> 1]);
    reason = origins_[implied >> 1].reason;
  } while (--open > 0);
  learnt_[0] = implied ^ 1;
  return is_from_clauses;
}

// Before: the LBD of `learnt_` was the last to be counted. After: it has no literal that the others imply (Sorensson
// and Biere 2009).
inline void Oracle::minimise() {
  const auto redundant = [&](Literal literal) { return is_redundant(literal, 0); };
  learnt_.erase(std::remove_if(learnt_.begin() + 1, learnt_.end(), redundant), learnt_.end());
}

// Replaces the literals of each level by one that implies them all, if that needs nothing new from the levels below
// (Fleury and Biere 2021).
inline void Oracle::shrink() {
  std::ranges::sort(learnt_.begin() + 1, learnt_.end(), std::greater{}, [&](Literal each) { return level_of(each); });
  auto kept = learnt_.begin() + 1;
  for (auto first = kept, end = kept; first != learnt_.end(); first = end) {
    end = std::find_if(first, learnt_.end(), [&](Literal each) { return level_of(each) != level_of(*first); });
    if (const Literal one = end - first > 1 && level_of(*first) > 1 ? shrunk({first, end}) : kNone; one != kNone) {
      *kept++ = one;
    } else {
      while (first != end) *kept++ = *first++;
    }
  }
  learnt_.erase(kept, learnt_.end());
}

// The unique implication point of some false literals of one level, or `kNone`.
inline Literal Oracle::shrunk(Span<Literal> block) {
  const int own = level_of(block[0]);
  for (Literal literal : block) in_block_[literal >> 1] = true;
  bool is_possible = true;
  for (int open = int(block.size()), place = level_starts_[own] - 1;; --place, ++work) {
    const Literal implied = trail_[place];
    if (!std::exchange(in_block_[implied >> 1], false)) continue;
    if (!--open) return is_possible ? implied ^ 1 : kNone;
    const Reason reason = origins_[implied >> 1].reason;
    is_possible = is_possible && (!propagator_of(reason) || propagator_of(reason)->is_cheap_to_explain(implied));
    if (!is_possible) continue;
    for_each_cause(reason, implied, [&](Literal cause) {
      if (level_of(cause) == own) open += !std::exchange(in_block_[cause >> 1], true);
      is_possible = is_possible && (level_of(cause) == own || is_redundant(cause, 1));
    });
  }
}

// The reasons of the learnt clause count as part of the conflict (Liang and others 2016).
inline void Oracle::mark_reasons() {
  for (Literal literal : std::span(learnt_).subspan(1)) {
    const Reason reason = origins_[literal >> 1].reason;
    if (reason == kDecided || propagator_of(reason)) continue;
    for_each_cause(reason, literal ^ 1, [&](Literal cause) {
      if (!marks_[cause >> 1] && level_of(cause) > 1) mark(cause, kNeeded);
    });
    work += 2;
  }
}

inline bool Oracle::is_redundant(Literal literal, int depth) {
  const auto [origin, reason] = origins_[literal >> 1];
  if (!origin) return true;
  if (depth && marks_[literal >> 1]) return marks_[literal >> 1] != kNeeded;
  if (reason == kDecided || (propagator_of(reason) && !propagator_of(reason)->is_cheap_to_explain(literal ^ 1)))
    return false;
  if (level_stamps_[origin] != stamp_ || depth > kDeepestMinimising) return false;
  bool redundant = true;
  ++work;
  for_each_cause(reason, literal ^ 1, [&](Literal cause) { redundant = redundant && is_redundant(cause, depth + 1); });
  if (depth) mark(literal, redundant ? kRedundant : kNeeded);
  return redundant;
}

// Jumps back to the level on which the learnt clause is a unit, and makes its first literal true. In place of a long
// jump it steps back one level (Nadel and Ryvchin 2018). The literal then counts as of that level, and if it is undone
// while the rest of the clause stays false, the clause shows only as a conflict.
inline void Oracle::assert_learnt(int lbd) {
  if (learnt_.size() == 1) {
    // Going down to the root would undo every assumption, so the fact waits on their level.
    backjump(1);
    assign(learnt_[0], kDecided);
    origins_[learnt_[0] >> 1].level = 0;
    late_facts_.push_back(learnt_[0]);
    return;
  }
  const auto by_level = [&](Literal literal) { return level_of(literal); };
  std::swap(learnt_[1], *std::ranges::max_element(learnt_.begin() + 1, learnt_.end(), {}, by_level));
  const int target = level_of(learnt_[1]);
  const bool is_long = level() - target > kLongJump && level_starts_.back() - level_starts_[target] > kLongTrail;
  // One step often meets the next conflict at once, and a long run of long clauses would fill the memory.
  backjump(is_long && std::ssize(learnt_) < kLongClause ? level() - 1 : target);
  assign(learnt_[0], attach(learnt_, lbd));
}

// Moves the variables of the conflict forward. In VMTF, they keep their order among themselves.
inline void Oracle::bump_marked() {
  if (uses_vsids_) {
    for (Literal literal : marked_) vsids_.bump(literal >> 1);
    vsids_.decay();
    return;
  }
  bumped_.clear();
  for (Literal literal : marked_)
    if (level_of(literal) > 1) bumped_.emplace_back(vmtf_.stamp(literal >> 1), literal >> 1);
  std::ranges::sort(bumped_, {}, [](const auto& entry) { return entry.first; });
  for (auto [stamp, variable] : bumped_) vmtf_.bump(variable);
}

// The literal block distance: the number of levels among the literals.
inline int Oracle::lbd_of(Span<Literal> literals) {
  level_stamps_.resize(std::max(level_stamps_.size(), level_starts_.size() + 1));
  int lbd = 0;
  ++stamp_;
  for (Literal literal : literals) lbd += std::exchange(level_stamps_[level_of(literal)], stamp_) != stamp_;
  return lbd;
}

[[gnu::flatten]] inline void Oracle::mark(Literal literal, Mark kind) {
  marks_[literal >> 1] = kind;
  marked_.push_back(literal);
}

inline void Oracle::clear_marks(std::size_t kept) {
  for (Literal literal : std::span(marked_).subspan(kept)) marks_[literal >> 1] = kUnmarked;
  marked_.resize(kept);
}

}  // namespace satmax
