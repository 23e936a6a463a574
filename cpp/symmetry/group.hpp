// Symmetries of a formula, as permutations of its literals, and how they make an assignment a lexicographic leader.
#pragma once

#include "base/budget.hpp"
#include "base/graph.hpp"

namespace satmax {

// Literals are numbered as by `literal_index`. A permutation lists the positive literals that it moves with their
// images, the most significant first. It turns an assignment into one that gives each literal the value of its image.
using Permutation = std::vector<std::pair<int, int>>;

struct Group {
  // The first `generators` move nothing that comes before the leader, and some product of them maps it to the follower.
  struct Pair {
    int leader, follower, generators;
  };
  std::vector<Permutation> generators;
  std::vector<Pair> pairs;
  std::vector<int> ranks;  // By literal. A lower one is more significant.
  double bits = 0;         // The group has at least 2 to the power of this many members.

  // For each generator, the least one to which a chain of shared variables joins it.
  std::vector<int> families() const {
    DisjointSets joined(int(generators.size()));
    std::vector<int> movers(ranks.size(), -1), found;
    for (int generator = 0; generator < std::ssize(generators); ++generator)
      for (const auto& move : generators[generator])
        if (const int other = std::exchange(movers[move.first], generator); other >= 0) joined.join(generator, other);
    for (int generator = 0; generator < std::ssize(generators); ++generator) found.push_back(joined.root(generator));
    return found;
  }

  // Applies symmetries until no generator gives a greater assignment, and no leader is below its follower. Each step
  // is to a greater assignment, so this ends. False if the budget does first.
  bool maximise(Mask& values, Budget& budget) const {
    const auto value = [&](int literal) { return values[literal / 2] ^ (literal & 1); };
    const auto apply = [&](const Permutation& moves) {
      Mask taken;
      for (const auto& [literal, image] : moves) taken.push_back(value(image));
      for (std::size_t at = 0; at < moves.size(); ++at) values[moves[at].first / 2] = taken[at];
      budget.spend(20 + 2 * std::ssize(moves));
    };
    for (bool has_changed = true; std::exchange(has_changed, false);) {
      for (const Permutation& moves : generators) {
        const auto first =
            std::ranges::find_if(moves, [&](auto move) { return value(move.first) != value(move.second); });
        if (budget.spend(4 + (first - moves.begin()))) return false;
        if (first != moves.end() && value(first->second)) apply(moves), has_changed = true;
      }
      for (auto pair = pairs.rbegin(); !has_changed && pair != pairs.rend(); ++pair) {
        if (value(pair->leader) >= value(pair->follower)) continue;
        for (int generator : path(*pair, budget)) apply(generators[generator]);
        has_changed = true;
      }
    }
    return true;
  }

  // The generators that, applied to an assignment in this order, give the leader the value of the follower.
  std::vector<int> path(const Pair& pair, Budget& budget) const {
    struct Step {
      int literal, generator;
    };
    Lists<Step> steps;
    steps.fill(ranks.size(), [&](auto add) {
      for (int generator = 0; generator < pair.generators; ++generator)
        for (const auto& [literal, image] : generators[generator])
          add(literal, {image, generator}), add(literal ^ 1, {image ^ 1, generator});
    });
    budget.spend(std::ssize(ranks) + 4 * std::ssize(steps.items));
    std::vector<Step> origins(ranks.size(), {-1, 0});
    std::vector<int> reached{pair.leader}, found;
    for (std::size_t next = 0; origins[pair.follower].literal < 0; ++next) {
      const int literal = reached.at(next);
      for (const Step& step : steps[literal])
        if (origins[step.literal].literal < 0) origins[reached.emplace_back(step.literal)] = {literal, step.generator};
    }
    for (int literal = pair.follower; literal != pair.leader; literal = origins[literal].literal)
      found.push_back(origins[literal].generator);
    return found;
  }
};

}  // namespace satmax
