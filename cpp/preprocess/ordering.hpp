// An order of the variables in which those that share clauses are near each other (Cuthill and McKee 1969).
#pragma once

#include "base/lists.hpp"
#include "problem/cnf.hpp"

namespace satmax {

// Breadth first from a rare variable, and among the new ones the rarer first. Variables count from 0.
inline std::vector<std::int64_t> breadth_first_order(const Cnf& cnf) {
  Lists<int> clauses_of;
  clauses_of.fill(cnf.variables, [&](auto add) {
    for (int clause = 0; clause < cnf.clauses; ++clause)
      for (int literal : cnf.clause(clause)) add(variable_index(literal), clause);
  });
  const auto degree = [&](std::int64_t variable) { return clauses_of[variable].size(); };
  std::vector<std::int64_t> roots(cnf.variables), order;
  std::iota(roots.begin(), roots.end(), 0);
  std::ranges::stable_sort(roots, {}, degree);
  Mask is_reached(cnf.variables), is_read(cnf.clauses);
  std::size_t next = 0;
  for (std::int64_t root : roots) {
    if (!std::exchange(is_reached[root], true)) order.push_back(root);
    for (; next < order.size(); ++next) {
      const std::size_t known = order.size();
      for (int clause : clauses_of[order[next]])
        for (int literal : std::exchange(is_read[clause], true) ? Span<int>{} : cnf.clause(clause))
          if (!std::exchange(is_reached[variable_index(literal)], true)) order.push_back(variable_index(literal));
      std::ranges::sort(std::span(order).subspan(known), {}, [&](auto each) { return std::pair(degree(each), each); });
    }
  }
  return order;
}

}  // namespace satmax
