// An undirected graph given as the arrays `tails` and `heads`, with the edges at each vertex.
#pragma once

#include "base/lists.hpp"

namespace satmax {

struct Arc {
  int head, edge;
};

struct Graph : Lists<Arc> {
  Graph(int vertices, Span<std::int64_t> tails, Span<std::int64_t> heads) {
    fill(vertices, [&](auto add) {
      for (int edge = 0; edge < int(tails.size()); ++edge) {
        add(tails[edge], {int(heads[edge]), edge});
        add(heads[edge], {int(tails[edge]), edge});
      }
    });
  }
  int vertices() const { return size(); }
};

// Union-find with path halving. The least member of a set is its root.
struct DisjointSets {
  std::vector<int> parents;

  explicit DisjointSets(int size) : parents(size) { std::iota(parents.begin(), parents.end(), 0); }
  int root(int member) {
    while (parents[member] != member) member = parents[member] = parents[parents[member]];
    return member;
  }
  void join(int one, int other) {
    const auto [least, greatest] = std::minmax({root(one), root(other)});
    parents[greatest] = least;
  }
};

}  // namespace satmax
