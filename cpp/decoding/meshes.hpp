// The helpers of a counter or a decision diagram form a mesh: one's neighbours are joined by short paths that avoid it.
// Those of an input that two constraints share are not.
#pragma once

#include "base/budget.hpp"
#include "base/graph.hpp"
#include "problem/cnf.hpp"

namespace satmax {

// Of the candidates, which must have few clauses. Only clauses of up to three literals count.
inline Mask lie_in_meshes(const Cnf& cnf, Span<bool> is_candidate, Budget budget) {
  constexpr std::size_t kMostNeighbours = 64;  // Nearly everything is near a variable with more.
  Lists<int> neighbours;
  neighbours.fill(cnf.variables, [&](auto add) {
    for (int clause = 0; clause < cnf.clauses; ++clause)
      for (int one : cnf.clause(clause).size() <= 3 ? cnf.clause(clause) : Span<int>{})
        for (int other : cnf.clause(clause))
          if (other != one) add(variable_index(one), variable_index(other));
  });
  Mask found(cnf.variables);
  std::vector<std::pair<int, int>> reached(cnf.variables, {-1, 0});  // From which variable, and by which neighbour.
  for (int variable = 0; variable < cnf.variables; ++variable) {
    if (!is_candidate[variable]) continue;
    const Span<int> around = neighbours[variable];
    DisjointSets joined(int(around.size()));
    const auto reach = [&](int other, int by) {
      if (reached[other].first == variable) joined.join(by, reached[other].second);
      if (other != variable) reached[other] = {variable, by};
    };
    for (int by = 0; by < std::ssize(around); ++by) {
      reach(around[by], by);
      if (neighbours[around[by]].size() > kMostNeighbours) continue;
      for (int other : neighbours[around[by]]) reach(other, by);
      budget.spend(std::ssize(neighbours[around[by]]) / 2);
    }
    found[variable] = std::ranges::all_of(joined.parents, [&](int by) { return joined.root(by) == 0; });
  }
  return found;
}

}  // namespace satmax
