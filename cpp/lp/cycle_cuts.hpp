// Finds violated odd-cycle inequalities by shortest paths (Barahona and Mahjoub 1986).
//
// An inequality is a clause over the edges of a cycle, with an odd number of negative literals: no cut holds exactly
// those edges. Its literals are worth x or 1 - x at a point, and it is violated if they add up to less than 1.
#pragma once

#include "base/budget.hpp"
#include "base/graph.hpp"
#include "base/random.hpp"
#include "problem/cnf.hpp"

namespace satmax {

class CycleSeparator : Pinned {
 public:
  CycleSeparator(int vertices, Span<std::int64_t> tails, Span<std::int64_t> heads, std::uint64_t seed)
      : graph_(vertices, tails, heads), labels_(vertices), sources_(vertices) {
    for (int vertex = 0; vertex < vertices; ++vertex) sources_[vertex] = vertex;
    Random(seed).shuffle(sources_);
  }

  // These inequalities will not be found again. Earlier ones are forgotten.
  void exclude(Span<std::int64_t> starts, Span<std::int32_t> columns, Span<double> values) {
    known_.clear();
    for (std::size_t row = 0; row + 1 < starts.size(); ++row) {
      std::uint64_t hash = 0;
      for (auto at = starts[row]; at < starts[row + 1]; ++at) hash += mixed((columns[at] + 1) * int(values[at]));
      known_.insert(hash);
    }
  }

  // New clauses that the point violates by more than `margin`, as literals and starts. Searches from each vertex in
  // turn, scanning at most `reach` arcs from one and `work` in all, and goes on from there at the next call. Each edge
  // is `penalty` longer than its literal's worth, which favours cycles with few edges.
  auto separate(Span<double> point, double margin, double penalty, int reach, std::int64_t work, Budget budget) {
    CnfBuilder found;
    point_ = point.data();
    for (int tried = 0; tried < graph_.vertices() && work > 0; ++tried) {
      const int scanned = search(sources_[next_++ % sources_.size()], 1 - margin, penalty, reach, found);
      work -= scanned;
      if (budget.spend(4 * std::int64_t{scanned})) break;
    }
    return std::move(found).arrays();
  }

 private:
  struct Label {
    std::uint64_t search = 0;
    double distance, worth;  // Of the path from the source, with and without penalties.
    int parent, literal, depth;
    bool odd, settled;
  };
  static constexpr int kCyclesPerSource = 3;

  static std::uint64_t mixed(int literal) { return Random(std::uint64_t(literal)).next(); }
  double worth(int edge, bool negative) const { return negative ? 1 - point_[edge] : point_[edge]; }

  // Dijkstra's algorithm from both ends at once: a violated cycle is two paths worth less than 1/2 and an edge between
  // them. Such a path uses each edge's cheaper literal, so one copy of the graph is enough. Returns the arcs scanned.
  int search(int source, double limit, double penalty, int reach, CnfBuilder& found) {
    int scanned = 0, cycles = 0;
    labels_[source] = {++searches_, 0, 0, -1, 0, 0, false, false};
    heap_.assign(1, {0.0, source});
    while (!heap_.empty() && scanned < reach && cycles < kCyclesPerSource) {
      std::ranges::pop_heap(heap_, std::greater{});
      const int vertex = heap_.back().second;
      heap_.pop_back();
      Label& here = labels_[vertex];
      if (std::exchange(here.settled, true)) continue;
      scanned += int(graph_[vertex].size()) + 1;
      for (const auto [head, edge] : graph_[vertex]) {
        Label& there = labels_[head];
        if (there.search == searches_ && there.settled) {
          const bool negative = here.odd == there.odd;
          if (head == here.parent || here.worth + there.worth + worth(edge, negative) >= limit) continue;
          if (!known_.insert(trace(vertex, head, negative ? -edge - 1 : edge + 1)).second) continue;
          found.add(clause_, kHard);
          if (++cycles == kCyclesPerSource) break;
          continue;
        }
        const bool negative = point_[edge] > 0.5;
        const double step = worth(edge, negative), distance = here.distance + step + penalty;
        if (2 * (here.worth + step) >= limit || (there.search == searches_ && there.distance <= distance)) continue;
        const int literal = negative ? -edge - 1 : edge + 1;
        there = {searches_, distance, here.worth + step, vertex, literal, here.depth + 1, here.odd != negative, false};
        heap_.emplace_back(distance, head);
        std::ranges::push_heap(heap_, std::greater{});
      }
    }
    return scanned;
  }

  // Fills clause_ with the cycle that a literal closes in the tree of paths, and returns its hash.
  std::uint64_t trace(int first, int second, int literal) {
    clause_.assign(1, literal);
    std::uint64_t hash = mixed(literal);
    for (; first != second; first = labels_[first].parent) {
      if (labels_[first].depth < labels_[second].depth) std::swap(first, second);
      hash += mixed(clause_.emplace_back(labels_[first].literal));
    }
    return hash;
  }

  Graph graph_;
  std::vector<Label> labels_;
  std::vector<int> sources_, clause_;
  std::vector<std::pair<double, int>> heap_;
  std::unordered_set<std::uint64_t> known_;
  const double* point_ = nullptr;
  std::uint64_t searches_ = 0, next_ = 0;
};

}  // namespace satmax
