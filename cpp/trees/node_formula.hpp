// A node of the search tree: a formula of its own, over its free variables renumbered from 0.
#pragma once

#include "proof/witness.hpp"

namespace satmax {

// Numbered as by literal_index, so `literal ^ 1` is the negation.
using Literal = std::uint16_t;

// Up to three literals are held in place. A longer clause holds the two halves of its position in a pool.
struct Clause {
  Literal literals[3] = {};
  std::uint16_t size = 0;
};

// Every assignment of the free variables costs `cost` plus the weights of the clauses that it falsifies. A hard clause
// is one that weighs more than all soft clauses together. A clause of weight 0 is absent.
template <class Cost>
struct NodeFormula {
  Cost cost = 0;
  std::vector<int> names;  // The index in the Cnf of each variable.
  // Clause i < literals() is the unit clause of literal i. The long clauses, of three literals or more, follow up to
  // `long_end`, and the binary ones start at `binary_start`.
  std::vector<Clause> clauses;
  std::vector<Cost> weights;
  int long_end = 0, binary_start = 0;
  std::vector<Literal> pool;

  NodeFormula() = default;
  explicit NodeFormula(const Cnf& cnf) : clauses(2 * cnf.variables), weights(2 * cnf.variables) {
    for (int variable = 0; variable < cnf.variables; ++variable) names.push_back(variable);
    const Cost hard = static_cast<Cost>(cnf.total()) + 1;
    for (const bool is_long : {true, false}) {
      long_end = binary_start = static_cast<int>(clauses.size());
      for (int index = 0; index < cnf.clauses; ++index) {
        if ((cnf.clause(index).size() > 2) != is_long) continue;
        const Cost weight = cnf.is_hard(index) ? hard : static_cast<Cost>(cnf.weights[index]);
        const std::size_t start = pool.size();
        for (int literal : cnf.clause(index)) pool.push_back(literal_index(literal));
        const Clause clause = take_from_pool(start);
        if (clause.size == 1) {
          weights[clause.literals[0]] += weight;
        } else {
          clauses.push_back(clause);
          weights.push_back(weight);
        }
      }
    }
  }

  int literals() const { return 2 * static_cast<int>(names.size()); }

  Span<Literal> literals_of(const Clause& clause) const {
    return {clause.size <= 3 ? clause.literals : &pool[clause.literals[0] | std::size_t{clause.literals[1]} << 16],
            clause.size};
  }

  // What a witness costs once the `decided` literals are true in it. It has a value for each variable of the Cnf.
  Wide price(Witness witness, Span<Literal> decided = {}) const {
    for (Literal literal : decided) witness.make_true(original(literal));
    return cost + failing_weight(witness, weights, long_end);
  }
  // The same for weights that a lower bound is using up, with the long clauses that it has added.
  Wide failing_weight(const Witness& witness, const std::vector<Cost>& left, int long_end_now) const {
    const auto holds = [&](Literal literal) { return witness.holds(original(literal)); };
    Wide sum = 0;
    for (int index = 0; index < std::ssize(left); ++index) {
      if ((index >= long_end_now && index < binary_start) || !left[index]) continue;
      if (index < literals() ? !holds(index) : std::ranges::none_of(literals_of(clauses[index]), holds))
        sum += left[index];
    }
    return sum;
  }
  int original(Literal literal) const { return 2 * names[literal / 2] + literal % 2; }

  // The clause whose literals are the end of the pool, from `start` on.
  Clause take_from_pool(std::size_t start) {
    Clause clause{{Literal(start), Literal(start >> 16), 0}, std::uint16_t(pool.size() - start)};
    if (clause.size > 3) return clause;
    for (int at = 0; at < clause.size; ++at) clause.literals[at] = pool[start + at];
    pool.resize(start);
    return clause;
  }
};

}  // namespace satmax
