// What the oracle can tell about soft literals cheaply: cores by propagation, smaller cores, and at-most-one groups.
#pragma once

#include "core/search.hpp"

namespace satmax {

// Assumes literals until one conflicts or only `free` variables are open, and returns how many.
inline int assume_until(Oracle& oracle, const Literals& literals, int free) {
  oracle.return_to_root();
  int count = 0;
  for (Literal literal : literals) {
    if (oracle.unsatisfiable || oracle.free_variables() <= free) break;
    if (!oracle.assume(literal)) {
      oracle.retract();
      break;
    }
    ++count;
  }
  return count;
}

// Disjoint cores that propagation alone reveals, from one pass over the assumptions.
inline std::vector<Literals> harvest_cores(Oracle& oracle, const Literals& assumptions, Budget& budget) {
  std::vector<Literals> cores;
  std::vector<bool> used(2 * std::size_t(oracle.variables()));
  oracle.return_to_root();
  for (Literal literal : assumptions) {
    if (oracle.unsatisfiable) break;
    if (oracle.assume(literal)) continue;
    if (oracle.collect_core([&](Literal member) { return !used[member]; })) {
      for (Literal member : oracle.core) used[member] = true;
      if (oracle.witness) oracle.check_core(oracle.core, "a core that propagation revealed");
      if (oracle.proof) oracle.prove_core();
      cores.push_back(oracle.core);
    }
    oracle.retract();
    if (!cores.empty() && budget.spend(oracle.take_uncounted_work())) break;
  }
  budget.spend(oracle.take_uncounted_work() + std::ssize(assumptions));
  return cores;
}

// Cores that share only members of `base`, from a window that slides over the `others`. Its literals are assumed at
// once, and propagation stops at the nearest conflict or a little way off, before it has spread through the formula.
inline std::vector<Literals> sweep_cores(Oracle& oracle, const Literals& base, const Literals& others, Budget& budget) {
  constexpr std::size_t kNarrowest = 12;
  constexpr int kReach = 8;  // Literals propagated for each one assumed.
  std::vector<Literals> cores;
  oracle.return_to_root();
  for (Literal literal : base)
    if (!oracle.unsatisfiable && !oracle.assume(literal)) oracle.retract();
  Literals window;
  std::size_t next = 0, width = kNarrowest;
  while (!oracle.unsatisfiable && !budget.spend(oracle.take_uncounted_work() + std::ssize(window))) {
    while (window.size() < width && next < others.size()) window.push_back(others[next++]);
    std::size_t placed = 0;
    bool holds = true;
    while (holds && placed < window.size()) holds = oracle.place(window[placed++]);
    holds = holds && oracle.propagate_at_most(kReach * int(placed));
    if (!holds) oracle.collect_core([](Literal) { return true; });
    if (!holds && oracle.proof) oracle.prove_core();
    oracle.retract(placed);
    if (holds) {
      if (next == others.size()) break;
      width *= 2;
      continue;
    }
    if (oracle.witness) oracle.check_core(oracle.core, "a core that a sweep revealed");
    cores.push_back(oracle.core);
    std::ranges::sort(oracle.core);
    if (!std::erase_if(window, [&](Literal literal) { return std::ranges::binary_search(oracle.core, literal); }))
      break;
    width = std::max(kNarrowest, width * 3 / 4);
    if (window.size() >= width) window.erase(window.begin(), window.end() - width / 2);
  }
  budget.spend(oracle.take_uncounted_work() + std::ssize(base) + std::ssize(others));
  return cores;
}

// Drops literals, the last ones first, for as long as a short search shows that the rest is still a core.
inline Literals minimise_core(Oracle& oracle, Literals open, Budget& budget, std::int64_t conflicts_each,
                              std::int64_t work_in_all) {
  const std::int64_t work_limit = oracle.work + work_in_all;
  Literals needed, trial;
  Id larger_core = 0;
  while (!open.empty() && needed.size() + open.size() > 1 && oracle.work < work_limit &&
         !budget.spend(oracle.take_uncounted_work() + std::ssize(open))) {
    const Literal candidate = open.back();
    open.pop_back();
    trial = open;
    trial.insert(trial.end(), needed.begin(), needed.end());
    if (oracle.solve(trial, budget, conflicts_each, work_limit - oracle.work) != Outcome::kUnsatisfiable) {
      needed.push_back(candidate);
      continue;
    }
    if (oracle.proof) oracle.proof->forget({std::exchange(larger_core, oracle.core_id)});
    std::ranges::sort(oracle.core);
    auto is_spare = [&](Literal literal) { return !std::ranges::binary_search(oracle.core, literal); };
    std::erase_if(open, is_spare);
    std::erase_if(needed, is_spare);
  }
  open.insert(open.end(), needed.begin(), needed.end());
  if (oracle.witness) oracle.check_core(open, "a minimised core");
  return open;
}

// Disjoint groups of which propagation lets at most one literal be true, as places in `literals`.
inline std::vector<std::vector<int>> exclusive_groups(Oracle& oracle, const Literals& literals, Budget& budget,
                                                      std::int64_t work_in_all) {
  const int count = int(literals.size());
  std::vector<int> place(2 * std::size_t(oracle.variables()), -1);
  for (int at = 0; at < count; ++at) place[literals[at]] = at;
  std::vector<std::vector<int>> excluded(count), groups;
  const std::int64_t work_limit = oracle.work + work_in_all;
  for (int at = 0; at < count && oracle.work < work_limit && !budget.spend(10 + oracle.take_uncounted_work()); ++at) {
    oracle.return_to_root();
    if (oracle.unsatisfiable) return {};
    if (!oracle.assume(literals[at])) {
      if (oracle.proof) oracle.prove_clause(Literals{literals[at] ^ 1});
      oracle.add_clause(Literals{literals[at] ^ 1});
      continue;
    }
    for (Literal implied : oracle.implied_by_last_assumption()) {
      if (place[implied ^ 1] < 0) continue;
      excluded[at].push_back(place[implied ^ 1]);
      excluded[place[implied ^ 1]].push_back(at);
    }
  }
  oracle.return_to_root();
  for (auto& others : excluded) {
    std::ranges::sort(others);
    others.erase(std::unique(others.begin(), others.end()), others.end());
  }

  // Starts from the literals with the fewest excluded, and adds the candidate that keeps the most candidates alive.
  constexpr std::size_t kCandidatesWeighed = 64;
  std::vector<int> order(count), candidates, kept;
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, {}, [&](int at) { return excluded[at].size(); });
  std::vector<std::uint8_t> taken(count), is_candidate(count);
  for (int first : order) {
    if (taken[first] || oracle.value(literals[first]) || budget.spend(excluded[first].size() / 8)) continue;
    std::vector<int> group{first};
    candidates = excluded[first];
    std::erase_if(candidates, [&](int at) { return taken[at] || oracle.value(literals[at]); });
    while (!candidates.empty()) {
      for (int at : candidates) is_candidate[at] = 1;
      const auto weighed =
          std::span(candidates).first(budget.expired() ? 1 : std::min(candidates.size(), kCandidatesWeighed));
      group.push_back(std::ranges::max(weighed, {}, [&](int at) {
        return std::ranges::count_if(excluded[at], [&](int other) { return is_candidate[other]; });
      }));
      for (int at : weighed) budget.spend(std::ssize(excluded[at]) / 24);
      for (int at : candidates) is_candidate[at] = 0;
      kept.clear();
      std::ranges::set_intersection(candidates, excluded[group.back()], std::back_inserter(kept));
      candidates.swap(kept);
    }
    if (group.size() < 2) continue;
    if (oracle.witness) {
      const auto is_true = [&](int at) { return oracle.witness->holds(literals[at]); };
      require(std::ranges::count_if(group, is_true) <= 1, "an at-most-one group");
    }
    if (oracle.proof) {
      Literals members;
      for (int at : group) members.push_back(literals[at]);
      oracle.prove_exclusions(members);
    }
    for (int at : group) taken[at] = 1;
    groups.push_back(std::move(group));
  }
  return groups;
}

}  // namespace satmax
