// The oracle with its propagators. A new kind of constraint is one more member, and the earlier ones propagate first.
#pragma once

#include "propagators/cost_limit.hpp"
#include "propagators/linear_reasons.hpp"

namespace satmax {

struct Solver : Oracle {
  LinearRows rows{*this};
  CostLimit cost_limit{*this, rows};

  // Each of these two goes on from `first` until the budget ends, and returns where it stopped.

  // A soft clause's entry of `selectors` becomes a signed literal that implies the clause.
  int load(const Cnf& cnf, int first, std::span<std::int32_t> selectors, Budget budget) {
    constexpr int kWorkPerItem = 2;
    while (variables() < cnf.variables) {
      add_variable();
      if (budget.spend(kWorkPerItem)) return first;
    }
    int clause = first;
    for (Literals literals; clause < cnf.clauses && !budget.spend(kWorkPerItem * literals.size()); ++clause) {
      literals.clear();
      for (int literal : cnf.clause(clause)) literals.push_back(literal_index(literal));
      if (!cnf.is_hard(clause)) {
        const Literal selector = literals.size() == 1 ? literals[0] : 2 * add_variable();
        selectors[clause] = signed_literal(selector);
        if (literals.size() == 1) continue;
        set_phase(selector);
        if (witness && witness->satisfies(literals)) witness->make_true(selector);
        literals.push_back(selector ^ 1);
      }
      add_clause(literals);
    }
    return clause;
  }

  int add_rows(const Rows& given, int first, Budget budget) {
    constexpr int kWorkPerTerm = 10;
    for (std::size_t at = 0; first == 0 && at < given.literals.size(); ++at)
      if (std::abs(given.literals[at]) + given.widths[at] - 1 > variables())
        throw std::out_of_range("unknown variable");
    int row = first;
    while (row < given.size()) {
      rows.add(given, row++);
      if (budget.spend(kWorkPerTerm * (given.starts[row] - given.starts[row - 1]) + take_uncounted_work())) break;
    }
    return row;
  }
};

}  // namespace satmax
