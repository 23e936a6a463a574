// From a network of gates to a diagram for each thing that it asserts, of the values that propagation does not refute.
//
// Each literal gets a reduced decision diagram (Bryant 1986) of the values of the main variables that force it. These
// merge by meaning, so they stay small inside a sorter, where the clauses that are left tell equal sums apart. One
// pass in the order of the circuit is enough. If that misreads a gate, the diagrams only accept more.
#pragma once

#include "base/budget.hpp"
#include "decoding/compiler.hpp"
#include "decoding/diagram.hpp"
#include "decoding/functions.hpp"
#include "problem/cnf.hpp"

namespace satmax {

class Network {
 public:
  // The inputs come first and then the outputs, each in the order in which the clauses first name them.
  Network(const Cnf& cnf, Span<std::int32_t> clauses, Span<std::int8_t> roles, Budget& budget)
      : cnf_(cnf), budget_(budget), functions_(budget), forcing_(2 * std::size_t(cnf.variables)) {
    budget.spend(std::ssize(forcing_) / 4 + (Circuit::kWorkPerClause + 20) * std::ssize(clauses));
    const Circuit circuit(cnf, clauses, roles);
    for (int place : circuit.order()) {
      const int head = circuit.heads[place], variable = head < 0 ? -1 : circuit.originals[head / 2];
      const bool is_gate = head >= 0 && roles[variable] == kHelper;
      clauses_.emplace_back(clauses[place], is_gate ? signed_literal(2 * variable + head % 2) : 0);
    }
    for (int role : {kInput, kOutput}) {
      for (const auto& [clause, head] : clauses_) {
        for (int literal : cnf.clause(clause)) {
          if (roles[variable_index(literal)] != role || forcing(literal)) continue;
          const int level = int(mains_.size()), variable = mains_.emplace_back(std::abs(literal));
          forcing(variable) = functions_.variable(level);
          forcing(-variable) = Functions::negated(forcing(variable));
        }
      }
    }
  }

  // None at all if the budget ends first.
  std::vector<Diagram> compile() && {
    for (const auto& [clause, head] : clauses_) {
      const int failing = all_fail(cnf_.clause(clause), head);
      if (head) forcing(head) = functions_.either(forcing(head), failing);
      if (!head) reject(failing);
      if (functions_.gave_up() || budget_.spend(0)) return {};
    }
    return std::move(diagrams_);
  }

 private:
  const Cnf cnf_;
  Budget& budget_;
  Functions functions_;
  std::vector<int> forcing_;                  // By literal.
  std::vector<std::pair<int, int>> clauses_;  // Each with the literal that it defines, or 0.
  std::vector<int> mains_;
  std::vector<Diagram> diagrams_;
  std::vector<int> rejected_;  // By diagram.

  int& forcing(int literal) { return forcing_[literal_index(literal)]; }

  int all_fail(Span<std::int32_t> clause, int except = 0) {
    if (std::ranges::any_of(clause, [&](int literal) { return literal != except && !forcing(-literal); }))
      return Functions::kFalse;
    int function = Functions::kTrue;
    for (int literal : clause)
      if (literal != except) function = functions_.both(function, forcing(-literal));
    return function;
  }

  // A comparison with a number of several digits may take several assertions, which are simpler together than
  // apart. So are the two limits of one sum, but together they are no row.
  void reject(int points) {
    if (points == Functions::kFalse || points == Functions::kTrue) return;
    Diagram diagram = diagram_without(points);
    for (std::size_t at = diagrams_.size(); at--;) {
      const int other = rejected_[at];
      budget_.spend(5 * diagram.size());
      if (!are_alike(diagrams_[at], diagram)) continue;
      const int joined = functions_.either(other, points);
      if (joined == Functions::kTrue || functions_.gave_up()) return;
      if (is_unlike_a_row(joined)) continue;
      if (Diagram whole = diagram_without(joined); whole.nodes() < diagrams_[at].nodes() + diagram.nodes()) {
        diagrams_.erase(diagrams_.begin() + at), rejected_.erase(rejected_.begin() + at);
        diagram = std::move(whole), points = joined, at = diagrams_.size();
      }
    }
    diagrams_.push_back(std::move(diagram)), rejected_.push_back(points);
  }

  // Whether the first variable helps at some points and harms at others.
  bool is_unlike_a_row(int function) {
    const auto [low, high] = functions_.halves(function, functions_.first_level(std::array{function}));
    return functions_.both(low, Functions::negated(high)) && functions_.both(high, Functions::negated(low));
  }

  // Whether they share at least half of the variables of each.
  static bool are_alike(const Diagram& first, const Diagram& second) {
    const std::unordered_set known(first.variables.begin(), first.variables.end());
    const auto shared = std::ranges::count_if(second.variables, [&](int variable) { return known.contains(variable); });
    return 2 * shared >= std::max(first.size(), second.size());
  }

  // Level by level, with a node for each function that is left of `rejected` there.
  Diagram diagram_without(int rejected) {
    Diagram diagram;
    std::vector<int> here{rejected}, next;
    for (int level; (level = functions_.first_level(here)) != Functions::kLastLevel; here.swap(next)) {
      std::unordered_map<int, int> places{{Functions::kTrue, Diagram::kRejected}};
      next.clear();
      diagram.variables.push_back(mains_[level]);
      auto& nodes = diagram.levels.emplace_back();
      for (int function : here) {
        Diagram::Children& children = nodes.emplace_back(functions_.halves(function, level));
        for (int& child : children) {
          const auto [entry, is_new] = places.try_emplace(child, int(next.size()));
          if (is_new) next.push_back(child);
          child = entry->second;
        }
      }
      budget_.spend(12 * std::ssize(here));
    }
    return diagram;
  }
};

inline std::vector<Diagram> compile_network(const Cnf& cnf, Span<std::int32_t> clauses, Span<std::int8_t> roles,
                                            Budget budget) {
  if (!Compiler::is_like_a_sum(cnf, clauses, roles)) return {};
  return Network(cnf, clauses, roles, budget).compile();
}

}  // namespace satmax
