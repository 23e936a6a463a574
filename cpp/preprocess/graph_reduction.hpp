// Vertex elimination, biconnected components and spanning forests for Max-Cut. See views/graph_reduction.py.
#pragma once

#include "base/budget.hpp"
#include "base/graph.hpp"
#include "proof/witness.hpp"

namespace satmax {

using Ends = Span<std::int64_t>;

class Elimination : Pinned {
 public:
  Elimination(int vertices, Ends tails, Ends heads, Ends weights, Budget budget, std::optional<Span<bool>> witness)
      : arcs_(vertices), sums_(vertices), gone_(vertices), dirty_(vertices, true) {
    for (std::size_t edge = 0; edge < tails.size(); ++edge) join(int(tails[edge]), int(heads[edge]), weights[edge]);
    if (witness) {
      witness_.emplace(*witness);
      witness_cut_ = weigh_witness();
    }
    for (std::size_t pass = 0, before = 1; pass < kMostPasses && before != steps_.size(); ++pass) {
      before = steps_.size();
      for (int vertex = 0; vertex < vertices && !budget.spend(1 + arcs_[vertex].size()); ++vertex)
        if (std::exchange(dirty_[vertex], false) && !gone_[vertex]) try_to_eliminate(vertex);
    }
  }

  // The weight that the heaviest cut lost, then the tails, heads and weights of the edges that are left.
  auto rest() {
    std::vector<std::int64_t> tails, heads, weights;
    for (int vertex = 0; vertex < int(arcs_.size()); ++vertex) {
      for (const auto [other, weight] : tidy(vertex))
        if (vertex < other) tails.push_back(vertex), heads.push_back(other), weights.push_back(weight);
    }
    return std::tuple(gained_, std::move(tails), std::move(heads), std::move(weights));
  }

  Mask restore(Span<bool> known) const {
    std::vector<std::uint8_t> sides(known.begin(), known.end());
    for (auto step = steps_.rbegin(); step != steps_.rend(); ++step) {
      std::int64_t gain_if_true = 0;
      for (const auto [other, weight] : step->arcs) gain_if_true += sides[other] ? -weight : weight;
      sides[step->vertex] = gain_if_true > 0;
    }
    return sides;
  }

 private:
  struct WeightedArc {
    int other;
    std::int64_t weight;
  };
  struct Step {
    int vertex;
    std::array<WeightedArc, 3> arcs;  // The vertex takes the side that cuts most of these.
  };
  static constexpr std::size_t kMostPasses = 50;

  void join(int first, int second, std::int64_t weight) {
    arcs_[first].push_back({second, weight});
    arcs_[second].push_back({first, weight});
  }

  // Arcs are only ever appended. This merges parallel ones, and drops those that cancel or lead nowhere.
  std::vector<WeightedArc>& tidy(int vertex) {
    auto& arcs = arcs_[vertex];
    for (const auto [other, weight] : arcs) sums_[other] += gone_[other] ? 0 : weight;
    for (auto& arc : arcs) arc.weight = std::exchange(sums_[arc.other], 0);
    std::erase_if(arcs, [](WeightedArc arc) { return arc.weight == 0; });
    return arcs;
  }

  void try_to_eliminate(int vertex) {
    auto& arcs = tidy(vertex);
    std::int64_t total = 0;
    WeightedArc heaviest{vertex, 0};
    for (const WeightedArc arc : arcs) {
      total += std::abs(arc.weight);
      if (std::abs(arc.weight) > std::abs(heaviest.weight)) heaviest = arc;
    }
    const bool is_dominated = 2 * std::abs(heaviest.weight) >= total;
    if (is_dominated)
      contract(vertex, heaviest);
    else if (arcs.size() != 3 || !star_to_triangle(vertex, {arcs[0], arcs[1], arcs[2]}))
      return;
    gone_[vertex] = true;
    for (const WeightedArc arc : std::exchange(arcs, {})) dirty_[arc.other] = true;
    if (witness_) {
      const std::int64_t before = std::exchange(witness_cut_, weigh_witness());
      require(witness_cut_ >= before, is_dominated ? "the contraction of an edge" : "a triangle for a star");
    }
  }

  SATMAX_CHECK std::int64_t weigh_witness() const {
    std::int64_t cut = gained_;
    for (int vertex = 0; vertex < int(arcs_.size()); ++vertex)
      for (const auto [other, weight] : arcs_[vertex])
        if (vertex < other && !gone_[other] && witness_->values[vertex] != witness_->values[other]) cut += weight;
    return cut;
  }

  // Some heaviest cut holds the dominant edge exactly if its weight is positive.
  void contract(int vertex, WeightedArc dominant) {
    const bool cut = dominant.weight > 0;
    for (const auto [other, weight] : arcs_[vertex]) {
      gained_ += cut ? weight : 0;
      if (other != dominant.other) join(dominant.other, other, cut ? -weight : weight);
    }
    steps_.push_back({vertex, {dominant}});
  }

  // Three edges between the neighbours can give what the vertex gives on its best side. They must come out whole.
  bool star_to_triangle(int vertex, std::array<WeightedArc, 3> star) {
    const std::int64_t sum = star[0].weight + star[1].weight + star[2].weight,
                       together = std::max<std::int64_t>(sum, 0);
    std::int64_t apart[3], twice_total = 0;  // What is gained when one neighbour leaves the other two.
    for (int at = 0; at < 3; ++at)
      twice_total += apart[at] = std::max(star[at].weight, sum - star[at].weight) - together;
    if (twice_total % 2) return false;
    for (int at = 0; at < 3; ++at)
      join(star[(at + 1) % 3].other, star[(at + 2) % 3].other, twice_total / 2 - apart[at]);
    gained_ += together;
    steps_.push_back({vertex, star});
    return true;
  }

  std::vector<std::vector<WeightedArc>> arcs_;
  std::vector<std::int64_t> sums_;
  std::vector<std::uint8_t> gone_, dirty_;
  std::vector<Step> steps_;
  std::int64_t gained_ = 0;
  std::optional<Witness> witness_;  // The side of each vertex.
  std::int64_t witness_cut_ = 0;
};

// For each edge, a number that it shares with exactly the edges of its biconnected component (Hopcroft and Tarjan
// 1973).
inline std::vector<std::int64_t> label_blocks(int vertices, Ends tails, Ends heads) {
  const Graph graph(vertices, tails, heads);
  std::vector<int> entered(vertices), lowest(vertices), parent(vertices, -1), scanned(vertices), order, block(vertices);
  for (int root = 0; root < vertices; ++root) {
    for (int vertex = entered[root] ? -1 : root; vertex >= 0;) {
      if (!entered[vertex]) order.push_back(vertex), entered[vertex] = lowest[vertex] = int(order.size());
      if (scanned[vertex] < int(graph[vertex].size())) {
        const int head = graph[vertex][scanned[vertex]++].head;
        if (entered[head])
          lowest[vertex] = std::min(lowest[vertex], entered[head]);
        else
          parent[head] = std::exchange(vertex, head);
      } else if (const int child = std::exchange(vertex, parent[vertex]); vertex >= 0) {
        lowest[vertex] = std::min(lowest[vertex], lowest[child]);
      }
    }
  }
  for (int vertex : order)
    block[vertex] = parent[vertex] < 0 || lowest[vertex] >= entered[parent[vertex]] ? vertex : block[parent[vertex]];
  std::vector<std::int64_t> labels(tails.size());
  for (std::size_t edge = 0; edge < labels.size(); ++edge)
    labels[edge] = block[entered[tails[edge]] > entered[heads[edge]] ? tails[edge] : heads[edge]];
  return labels;
}

// Cuts each edge or not as `to_cut` says, in the given order, unless earlier edges have decided it. Returns a
// vertex's component and its side.
inline auto grow_forest(int vertices, Ends tails, Ends heads, Span<bool> to_cut, Ends order) {
  std::vector<std::int64_t> parent(vertices);
  std::vector<std::uint8_t> sides(vertices);  // Against the parent's side.
  std::iota(parent.begin(), parent.end(), 0);
  const auto find = [&](std::int64_t vertex) {
    bool side = false;
    for (; parent[vertex] != vertex; vertex = parent[vertex]) {
      side ^= sides[vertex] ^= sides[parent[vertex]];
      parent[vertex] = parent[parent[vertex]];
    }
    return std::pair{vertex, side};
  };
  for (auto edge : order) {
    const auto [first, first_side] = find(tails[edge]);
    const auto [second, second_side] = find(heads[edge]);
    if (first != second) parent[first] = second, sides[first] = first_side ^ second_side ^ to_cut[edge];
  }
  for (int vertex = 0; vertex < vertices; ++vertex) std::tie(parent[vertex], sides[vertex]) = find(vertex);
  return std::tuple(std::move(parent), std::move(sides));
}

}  // namespace satmax
