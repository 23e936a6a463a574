// Shortens a clause by assuming it false, literal by literal, until a conflict comes (Luo and others 2017).
// Probing does the same with single literals, which gives facts.
#pragma once

#include "core/oracle.hpp"

namespace satmax {

inline constexpr double kVivifyShare = 0.15, kProbingShare = 0.05;  // Of the work since the last time.

// Before and after: at the root. The saved phases stay as they were.
inline void Oracle::vivify_all(const std::vector<Reason>& clauses, Budget& budget) {
  const double others = double(work - work_at_vivification_);
  std::int64_t work_limit = work + std::int64_t(kVivifyShare * others);
  const auto goes_on = [&] { return work < work_limit && !unsatisfiable && !budget.expired(); };
  const bool saved = std::exchange(saves_phases_, false);
  for (Reason reason : clauses)
    if (goes_on()) vivify(reason);
  work_limit = work + std::int64_t(kProbingShare * others);
  for (int left = brancher ? 0 : 2 * variables(); left && goes_on(); --left) probe();
  saves_phases_ = saved;
  work_at_vivification_ = work;
}

// After: the clause stays, or it is garbage and a part of it has been added.
inline void Oracle::vivify(Reason reason) {
  clause_at(reason).vivified = true;
  const Literals literals(clause_at(reason).begin(), clause_at(reason).end());
  if (std::ranges::any_of(literals, [&](Literal literal) { return value(literal) > 0; })) return;
  if (!derive_part(literals, literals.size() - 1)) return;
  clause_at(reason).garbage = true;
  if (core.size() < 3) {
    add_clause(core);
  } else {
    const int lbd = std::min<int>(clause_at(reason).lbd, int(core.size()));
    clause_at(attach(core, lbd)).vivified = true;
  }
}

// Tries the next literal that has a binary clause to propagate.
inline void Oracle::probe() {
  const Literal literal = last_probe_ = (last_probe_ + 1) % (2 * variables());
  const auto is_binary = [](Watch watch) { return tag_of(watch.reason) == kBinary; };
  if (!value(literal) && std::ranges::any_of(watches_[literal], is_binary) && derive_part(std::array{literal}, 1))
    add_clause(core);
}

// Whether propagation derives a clause of at most so many of these literals, which is then `core`.
inline bool Oracle::derive_part(Span<Literal> literals, std::size_t longest) {
  const bool refuted = !std::ranges::all_of(literals, [&](Literal literal) { return assume(literal ^ 1); });
  if (refuted) collect_core([](Literal) { return true; });
  const bool is_short = refuted && core.size() <= longest;
  if (is_short)
    for (Literal& literal : core) literal ^= 1;
  if (is_short && proof) prove_learnt(core, true);
  return_to_root();
  if (is_short && witness) check_clause(core, "a vivified clause");
  return is_short;
}

}  // namespace satmax
