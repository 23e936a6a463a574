// Shortens a clause by assuming it false, literal by literal, until a conflict comes (Luo and others 2017).
#pragma once

#include "core/oracle.hpp"

namespace satmax {

inline constexpr double kVivifyShare = 0.15;  // Of the work since the last time.

// Before and after: at the root. The saved phases stay as they were.
inline void Oracle::vivify_all(const std::vector<Reason>& clauses, Budget& budget) {
  const std::int64_t work_limit = work + std::int64_t(kVivifyShare * double(work - work_at_vivification_));
  const bool saved = std::exchange(saves_phases_, false);
  for (Reason reason : clauses)
    if (work < work_limit && !unsatisfiable && !budget.expired()) vivify(reason);
  saves_phases_ = saved;
  work_at_vivification_ = work;
}

// After: the clause stays, or it is garbage and a part of it has been added.
inline void Oracle::vivify(Reason reason) {
  clause_at(reason).vivified = true;
  const Literals literals(clause_at(reason).begin(), clause_at(reason).end());
  if (std::ranges::any_of(literals, [&](Literal literal) { return value(literal) > 0; })) return;
  const bool refuted = !std::ranges::all_of(literals, [&](Literal literal) { return assume(literal ^ 1); });
  if (refuted) collect_core([](Literal) { return true; });
  const bool is_shorter = refuted && core.size() < literals.size();
  if (is_shorter)
    for (Literal& literal : core) literal ^= 1;
  if (is_shorter && proof) prove_learnt(core, true);
  return_to_root();
  if (!is_shorter) return;
  if (witness) check_clause(core, "a vivified clause");
  clause_at(reason).garbage = true;
  if (core.size() < 3) {
    add_clause(core);
  } else {
    const int lbd = std::min<int>(clause_at(reason).lbd, int(core.size()));
    clause_at(attach(core, lbd)).vivified = true;
  }
}

}  // namespace satmax
