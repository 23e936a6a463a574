// Reads clauses as gates and assertions, whatever their order and the numbers of their variables.
//
// A variable is defined once the clauses in which all others are known determine it, or are all that it has of one
// sign, as when an encoder writes only the needed direction. Any reading is sound: it only decides what is tried.
#pragma once

#include "decoding/local_clauses.hpp"

namespace satmax {

class Circuit : public LocalClauses {
 public:
  static constexpr int kAssertion = -1, kIdle = -2;  // An idle clause is satisfied by a pure helper.
  std::vector<int> heads;                            // By clause: the literal that it defines, or one of those.
  std::size_t guessed = 0;                           // The variables that no gate was found to define.

  Circuit(const Cnf& cnf, Span<std::int32_t> clauses, Span<std::int8_t> roles, bool has_carries = false)
      : LocalClauses(cnf, clauses), heads(clauses.size(), kAssertion) {
    for (int variable : originals) roles_.push_back(roles[variable]);
    drop_idle_clauses();
    define_variables(has_carries ? kMostSearches : 0);
  }

  // What the assertions and the outputs rest on. Gates come before their users, and the deepest first, so that inputs
  // are named in the order in which a sum takes them.
  std::vector<int> order() const {
    std::vector<int> roots, found;
    for (int clause = 0; clause < literals.size(); ++clause)
      if (heads[clause] == kAssertion || (heads[clause] >= 0 && roles_[heads[clause] / 2] == kOutput))
        roots.push_back(clause);
    std::vector<int> depths(heads.size());
    for (int clause : roots) depths[clause] = depth_of(clause);
    std::ranges::stable_sort(roots, std::greater{}, [&](int clause) { return depths[clause]; });
    Mask is_reached(originals.size());
    std::vector<int> stack;  // A variable to visit, or the complement of one whose gate is due.
    const auto push_users_of = [&](Span<int> users) {
      const std::size_t known = stack.size();
      for (int clause : users)
        for (int literal : literals[clause])
          if (!is_reached[literal / 2]) stack.push_back(literal / 2);
      std::ranges::sort(std::span(stack).subspan(known), {}, [&](int variable) { return depths_[variable]; });
    };
    for (int root : roots) {
      for (push_users_of({&root, 1}); !stack.empty();) {
        const int variable = stack.back();
        stack.pop_back();
        if (variable < 0) {
          std::ranges::copy(definition(~variable), std::back_inserter(found));
        } else if (!std::exchange(is_reached[variable], true)) {
          stack.push_back(~variable);
          push_users_of(definition(variable));
        }
      }
      if (heads[root] == kAssertion) found.push_back(root);
    }
    return found;
  }

  // The same, followed by the other clauses that are not idle.
  std::vector<int> whole_order() const {
    std::vector<int> found = order();
    Mask is_listed(heads.size());
    for (int clause : found) is_listed[clause] = true;
    for (int clause = 0; clause < literals.size(); ++clause)
      if (!is_listed[clause] && heads[clause] != kIdle) found.push_back(clause);
    return found;
  }

  // The clauses that may have to hold on account of the root.
  std::vector<int> cone_of(int root) {
    std::vector<int> cone{root};
    stamps_.resize(occurrences.size(), -1);
    for (std::size_t next = 0; next < cone.size(); ++next)
      for (int literal : literals[cone[next]])
        if (literal != heads[cone[next]] && std::exchange(stamps_[literal], root) != root)
          for (int clause : definition(literal / 2))
            if (heads[clause] == (literal ^ 1)) cone.push_back(clause);
    return cone;
  }

 private:
  static constexpr double kDetermined = 3, kOneSided = 2, kAwaited = 1.5;  // Otherwise, the share of known clauses.
  static constexpr int kMostSearches = 40;

  Lists<int> gates_;  // In the order of definition.
  std::vector<std::int8_t> roles_;
  std::vector<int> active_, known_;  // By literal: its clauses that are not idle, and those in which the rest is known.
  std::vector<int> unknown_;         // By clause: how many of its variables.
  std::vector<int> depths_, ranks_;  // By variable. The rank is its place in `gates_`, or -1 while it is unknown.
  std::vector<int> stamps_;

  Span<int> definition(int variable) const { return gates_[ranks_[variable]]; }
  int depth_of(int clause) const {
    int depth = 0;
    for (int literal : literals[clause]) depth = std::max(depth, depths_[literal / 2]);
    return depth;
  }
  bool is_candidate(int clause) const {
    return heads[clause] == kAssertion && unknown_[clause] == 1 && literals[clause].size() > 1;
  }

  void drop_idle_clauses() {
    std::vector<int> vanished;
    for (int literal = 0; literal < occurrences.size(); ++literal)
      if (!active_.emplace_back(occurrences[literal].size())) vanished.push_back(literal);
    while (!vanished.empty()) {
      const int pure = vanished.back() ^ 1;
      vanished.pop_back();
      if (roles_[pure / 2] != kHelper) continue;
      for (int clause : occurrences[pure])
        if (std::exchange(heads[clause], kIdle) != kIdle)
          for (int literal : literals[clause])
            if (!--active_[literal]) vanished.push_back(literal);
    }
  }

  // Among equals the latest goes first, so that a chain that can be read from either end is read from one.
  void define_variables(int searches) {
    std::priority_queue<std::tuple<double, int, int>> waiting;
    int time = 0;
    const auto settle = [&](int variable) {
      ranks_[variable] = gates_.size();
      gates_.starts.push_back(std::uint32_t(gates_.items.size()));
      for (int own : {2 * variable, 2 * variable + 1})
        for (int clause : occurrences[own])
          if (--unknown_[clause], is_candidate(clause))
            for (int literal : literals[clause])
              if (ranks_[literal / 2] < 0) ++known_[literal], waiting.emplace(merit(literal / 2), ++time, literal / 2);
    };
    known_.resize(active_.size()), depths_.resize(roles_.size()), ranks_.assign(roles_.size(), -1);
    for (int clause = 0; clause < literals.size(); ++clause) unknown_.push_back(int(literals[clause].size()));
    for (int variable = 0; variable < std::ssize(roles_); ++variable) waiting.emplace(0, 0, variable);
    for (int variable = 0; variable < std::ssize(roles_); ++variable)
      if (roles_[variable] == kInput || !(active_[2 * variable] + active_[2 * variable + 1])) settle(variable);
    while (!waiting.empty()) {
      const auto [merit, when, variable] = waiting.top();
      if (ranks_[variable] < 0 && merit < kAwaited && searches-- > 0) {
        for (int awaited : most_awaited()) waiting.emplace(kAwaited, ++time, awaited);
        if (std::get<0>(waiting.top()) == kAwaited) continue;
        searches = 0;
      }
      waiting.pop();
      if (ranks_[variable] >= 0) continue;
      guessed += merit < kOneSided;
      for (int literal : {2 * variable, 2 * variable + 1}) {
        if (merit == kOneSided && !is_complete(literal)) continue;
        for (int clause : occurrences[literal]) {
          if (!is_candidate(clause)) continue;
          heads[clause] = literal;
          gates_.items.push_back(clause);
          for (int other : literals[clause])
            if (other != literal) depths_[variable] = std::max(depths_[variable], depths_[other / 2] + 1);
        }
        if (merit == kOneSided) break;
      }
      settle(variable);
    }
  }

  // The variables for which alone most gates wait, as for the carry of a modulo counter.
  std::vector<int> most_awaited() const {
    std::vector<int> votes(roles_.size()), found;
    for (int literal = 0; literal < occurrences.size(); ++literal) {
      int awaited = -1;
      const auto waits_for_it = [&](int clause) {
        if (heads[clause] == kIdle || (unknown_[clause] == 1 && literals[clause].size() > 1)) return true;
        if (unknown_[clause] != 2) return false;
        const auto is_other = [&](int other) { return other != literal && ranks_[other / 2] < 0; };
        const int other = *std::ranges::find_if(literals[clause], is_other) / 2, before = std::exchange(awaited, other);
        return before < 0 || before == other;
      };
      if (ranks_[literal / 2] < 0 && active_[literal] > 1 && std::ranges::all_of(occurrences[literal], waits_for_it) &&
          awaited >= 0)
        ++votes[awaited];
    }
    const int least = std::clamp(std::ranges::max(votes), 1, 2);
    for (int variable = 0; variable < std::ssize(votes); ++variable)
      if (votes[variable] >= least) found.push_back(variable);
    return found;
  }

  bool is_complete(int literal) const { return known_[literal] && known_[literal] == active_[literal]; }

  double merit(int variable) const {
    const int known = known_[2 * variable] + known_[2 * variable + 1];
    if (known_[2 * variable] && known_[2 * variable + 1] && known <= kMostGateClauses &&
        gate_of(variable, [&](int clause) { return is_candidate(clause); }).is_determined)
      return kDetermined;
    if (is_complete(2 * variable) || is_complete(2 * variable + 1)) return kOneSided;
    return double(known) / (active_[2 * variable] + active_[2 * variable + 1]);
  }
};

}  // namespace satmax
