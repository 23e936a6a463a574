// The oracle's side of a proof. All that it learns follows by unit propagation. Each step also names the reasons behind
// its conflict, which spares the checker a search that takes many times as long as the oracle's own.
#pragma once

#include "core/oracle.hpp"

namespace satmax {

// With `negated` 1, the literals are a core.
SATMAX_PROOF inline Id Oracle::prove_clause(Span<Literal> literals, int negated, Span<Id> hints) {
  proved_.clear();
  for (Literal literal : literals) proved_.push_back(signed_literal(literal ^ negated));
  return proof->clause(proved_, hints);
}

// Before: `collect_core` has just made `core`.
SATMAX_PROOF inline Id Oracle::prove_core() { return prove_clause(core, 1, trace_conflict({})); }

// Before: the conflict that led to the clause still stands. A unit or binary one is kept for good.
SATMAX_PROOF inline void Oracle::prove_learnt(Span<Literal> clause, bool is_from_core) {
  if (!clause_ids_[clause].id) {
    const Id id = prove_clause(clause, 0, trace_conflict(clause.first(is_from_core ? 0 : clause.size())));
    clause_ids_[clause].id = id;
  }
  ++clause_ids_[clause].holders;
}

SATMAX_PROOF inline void Oracle::keep_in_proof(Span<Literal> clause, Span<Id> hints) {
  ClauseIds::Entry& entry = clause_ids_[clause];
  if (!entry.id) entry.id = prove_clause(clause, 0, hints);
  ++entry.holders;
}

// A clause that the oracle was given, or a fact, gets a constraint when it is first needed.
inline Id Oracle::id_of(Span<Literal> clause) {
  ClauseIds::Entry& entry = clause_ids_[clause];
  if (!entry.id) entry.id = prove_clause(clause), entry.holders = 1;
  return entry.id;
}

// The reasons that lead from the assumptions, or from these false literals, to the conflict, in the order of
// propagation. None if a propagator among them has no hints, and the checker then finds them itself.
SATMAX_PROOF inline Span<Id> Oracle::trace_conflict(Span<Literal> given) {
  constexpr int kMostTraces = 1 << 22;
  if (++traces_ == kMostTraces) traces_ = 1, traced_.clear();
  traced_.resize(variables());
  for (Literal literal : given) traced_[literal >> 1].at = traces_;
  hints_.clear();
  // A true literal whose causes are still to be traced, or the complement of one whose reason comes next.
  Literals& open = tracing_;
  open.clear();
  const auto reach = [&](Literal cause) {
    if (traced_[cause >> 1].at != traces_) open.push_back(cause ^ 1);
  };
  const auto lacks_hints = [&](Reason reason) {
    return propagator_of(reason) && !propagator_of(reason)->proof_hints();
  };
  const auto name = [&](Reason reason, Literal implied) {
    if (const Propagator* propagator = propagator_of(reason))
      std::ranges::copy(*propagator->proof_hints(), std::back_inserter(hints_));
    if (tag_of(reason) > kBinary) return;
    Traced& last = traced_[implied >> 1];
    if (last.reason != reason || last.literal != implied) {
      last.reason = reason, last.literal = implied;
      last.id = tag_of(reason) == kBinary ? id_of(std::array{implied, Literal(reason >> 2)})
                                          : id_of({clause_at(reason).begin(), clause_at(reason).end()});
    }
    hints_.push_back(last.id);
  };
  if (lacks_hints(conflict_)) return {};
  reach(conflict_literal_);
  if (conflict_ != kDecided) for_each_cause(conflict_, conflict_literal_, reach);
  while (!open.empty()) {
    const Literal literal = open.back();
    open.pop_back();
    if (literal < 0) {
      name(origins_[~literal >> 1].reason, ~literal);
      continue;
    }
    if (traced_[literal >> 1].at == traces_) continue;
    traced_[literal >> 1].at = traces_;
    const auto [origin, reason] = origins_[literal >> 1];
    if (!origin) {
      hints_.push_back(id_of(std::array{literal}));
    } else if (lacks_hints(reason)) {
      return {};
    } else if (reason != kDecided) {
      open.push_back(~literal);
      for_each_cause(reason, literal, reach);
    }
  }
  name(conflict_, conflict_literal_);
  return hints_;
}

// Before: at the root. After: the checker keeps every fact, whichever of their reasons it is told to forget.
SATMAX_PROOF inline void Oracle::prove_facts() {
  proved_.clear();
  for (; proved_facts_ < assigned_; ++proved_facts_) proved_.push_back(signed_literal(trail_[proved_facts_]));
  if (unsatisfiable) {
    proof->clause({});
  } else if (!proved_.empty()) {
    proof->implication({}, proved_);
  }
}

// Before `compact`, which this foresees: a learnt clause goes, or loses its false literals.
SATMAX_PROOF inline void Oracle::forget_in_proof() {
  prove_facts();
  traced_.clear();
  std::vector<Id> forgotten;
  for_each_clause([&](Reason reason) {
    Clause& clause = clause_at(reason);
    if (!clause.learnt) return;
    const Span<Literal> literals(clause.begin(), clause.end());
    if (!clause.garbage && std::ranges::none_of(literals, [&](Literal literal) { return value(literal) > 0; })) {
      if (std::ranges::none_of(literals, [&](Literal literal) { return value(literal); })) return;
      Literals rest;
      hints_.clear();
      for (Literal literal : literals) {
        if (!value(literal)) rest.push_back(literal);
        if (value(literal)) hints_.push_back(id_of(std::array{literal ^ 1}));
      }
      hints_.push_back(id_of(literals));
      keep_in_proof(rest, hints_);
    }
    if (ClauseIds::Entry& entry = clause_ids_[literals]; !--entry.holders) forgotten.push_back(entry.id), entry.id = 0;
  });
  proof->forget(forgotten);
}

// Propagation may show that two literals exclude each other from one side only. After this it does from both.
SATMAX_PROOF inline void Oracle::prove_exclusions(const Literals& group) {
  for (Literal member : group) {
    assume(member);
    std::vector<int> excluded;
    for (Literal other : group)
      if (value(other) < 0) excluded.push_back(-signed_literal(other));
    if (!excluded.empty()) proof->implication(std::array{signed_literal(member)}, excluded);
    return_to_root();
  }
}

}  // namespace satmax
