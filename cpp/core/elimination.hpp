// Bounded variable elimination between conflicts (Een and Biere 2005). It reaches the counters that cores add, and what
// facts have simplified. A variable that is named again gets its clauses back (Nadel, Ryvchin and Strichman 2012), so
// any clause or assumption may follow.
//
// An eliminated variable has a value without being on the trail, which keeps it from being decided.
#pragma once

#include "core/reduction.hpp"

namespace satmax {

inline constexpr std::size_t kMostResolutions = 400, kLongestResolvent = 30;  // For one variable.
inline constexpr int kMostGrowth = 8;                                         // In clauses, for one variable.
inline constexpr std::int64_t kMostWordsToEliminate = 3'000'000;              // A round cannot pause.

// Before and after: as after `compact`. Binary clauses count as given, since learnt ones look the same.
inline void Oracle::eliminate() {
  std::int64_t words = std::ssize(arena_);
  for (const auto& watches : watches_) words += 4 + watches.size();
  next_elimination = 2 * conflicts;
  if (words > kMostWordsToEliminate) return;
  std::vector<Literals> clauses;  // Those that are gone are empty.
  std::vector<std::vector<int>> occurrences(values_.size());
  const auto add = [&](Literals clause) {
    for (Literal literal : clause) occurrences[literal].push_back(int(clauses.size()));
    work += 4 + clause.size();
    clauses.push_back(std::move(clause));
  };
  for (Literal literal = 0; literal < std::ssize(values_); ++literal)
    for (Watch watch : std::exchange(watches_[literal], {}))
      if (tag_of(watch.reason) == kBinary && watch.blocker > literal && !value(literal)) add({literal, watch.blocker});
  for_each_clause([&](Reason reason) {
    if (!clause_at(reason).learnt) add({clause_at(reason).begin(), clause_at(reason).end()});
  });

  const auto pairs = [&](int variable) {
    return occurrences[2 * variable].size() * occurrences[2 * variable + 1].size();
  };
  std::vector<int> order;
  for (int variable = 0; variable < variables(); ++variable)
    if (!value(2 * variable) && !is_frozen_[variable]) order.push_back(variable);
  std::ranges::stable_sort(order, {}, pairs);
  for (int variable : order) {
    const std::span<std::vector<int>> sides(&occurrences[2 * variable], 2);
    for (auto& side : sides) std::erase_if(side, [&](int at) { return clauses[at].empty(); });
    auto resolvents =
        pairs(variable) > kMostResolutions ? std::nullopt : resolve(variable, clauses, sides[0], sides[1]);
    if (!resolvents) continue;
    elimination_of_[variable] = int(eliminations_.size());
    Elimination& gone = eliminations_.emplace_back(Elimination{variable, {}});
    for (const auto& side : sides)
      for (int at : side) gone.clauses.push_back(std::exchange(clauses[at], {}));
    values_[2 * variable] = 1, values_[2 * variable + 1] = -1, ++eliminated_;
    for (Literals& resolvent : *resolvents) add(std::move(resolvent));
  }
  growth_ = std::min(growth_ + 2, kMostGrowth);

  for_each_clause([&](Reason reason) {
    Clause& clause = clause_at(reason);
    clause.garbage = !clause.learnt || std::ranges::any_of(clause, [&](Literal literal) { return value(literal); });
  });
  if (proof) forget_in_proof();
  compact();
  for (const Literals& clause : clauses)
    if (!clause.empty()) attach(clause, 0);
}

// None if they are too many or too long, or if one is a unit, which probing finds.
inline std::optional<std::vector<Literals>> Oracle::resolve(int variable, const std::vector<Literals>& clauses,
                                                            Span<int> positive, Span<int> negative) {
  std::vector<Literals> resolvents;
  std::vector<std::pair<int, int>> parents;
  for (int one : positive) {
    for (int other : negative) {
      work += 2;
      const auto has = [&](Literal literal) { return std::ranges::count(clauses[one], literal) > 0; };
      if (std::ranges::count_if(clauses[other], [&](Literal literal) { return has(literal ^ 1); }) > 1) continue;
      Literals& resolvent = resolvents.emplace_back(clauses[one]);
      std::ranges::remove_copy_if(clauses[other], std::back_inserter(resolvent), has);
      std::erase_if(resolvent, [&](Literal literal) { return literal >> 1 == variable; });
      if (resolvent.size() < 2 || resolvent.size() > kLongestResolvent) return std::nullopt;
      if (resolvents.size() > positive.size() + negative.size() + growth_) return std::nullopt;
      parents.emplace_back(one, other);
    }
  }
  for (std::size_t at = 0; at < resolvents.size(); ++at) {
    if (witness) check_clause(resolvents[at], "a resolvent");
    if (proof)
      keep_in_proof(resolvents[at], std::array{id_of(clauses[parents[at].first]), id_of(clauses[parents[at].second])});
  }
  return resolvents;
}

// After: none of these is eliminated.
inline void Oracle::restore(Span<Literal> literals) {
  if (!eliminated_) return;
  std::vector<Literals> clauses;
  const auto reach = [&](Literal literal) {
    const int variable = literal >> 1, place = std::exchange(elimination_of_[variable], kNone);
    if (place == kNone) return;
    return_to_root();
    values_[2 * variable] = values_[2 * variable + 1] = 0, --eliminated_;
    vsids_.release(variable), vmtf_.rewind();
    std::ranges::move(std::exchange(eliminations_[place].clauses, {}), std::back_inserter(clauses));
  };
  std::ranges::for_each(literals, reach);
  for (std::size_t at = 0; at < clauses.size(); ++at) std::ranges::for_each(Literals(clauses[at]), reach);
  for (const Literals& clause : clauses) add_clause(clause);
}

// For good, since propagators read variables without naming them.
inline void Oracle::stop_eliminating() {
  next_elimination = kUnlimited;
  for (const Elimination& each : eliminations_) restore(std::array{2 * each.variable});
  eliminations_.clear();
}

// Before: `model` satisfies the clauses that are left. After: also those that were eliminated.
inline void Oracle::extend_model() {
  for (auto each = eliminations_.rbegin(); each != eliminations_.rend(); ++each) {
    work += each->clauses.size();
    for (const Literals& clause : each->clauses)
      if (std::ranges::none_of(clause, [&](Literal literal) { return model[literal >> 1] != (literal & 1); }))
        model[each->variable] ^= 1;
  }
}

}  // namespace satmax
