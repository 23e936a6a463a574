// Greedy cliques in the graph that joins two literals when a hard clause forbids both. See views/cliques.py.
#pragma once

#include "base/budget.hpp"
#include "base/graph.hpp"
#include "problem/cnf.hpp"

namespace satmax {

// Vertices are literal indices. Both methods return the cliques' signed literals and their starts.
class Conflicts : Pinned {
 public:
  Conflicts(int variables, Span<std::int64_t> tails, Span<std::int64_t> heads)
      : graph_(2 * variables, tails, heads), covered_(tails.size()), marks_(2 * variables) {}

  // Cliques that hold every edge. Once the budget expires they are single edges.
  auto cover(Budget budget) {
    CnfBuilder found;
    std::vector<double> fresh(graph_.vertices());  // The number of a candidate's uncovered edges into the clique.
    std::vector<int> beside(graph_.vertices(), -1);
    for (int first = 0; first < graph_.vertices(); ++first) {
      for (const auto arc : graph_[first]) beside[arc.head] = first;
      for (const auto [second, edge] : graph_[first]) {
        if (covered_[edge] || graph_[second].size() > graph_[first].size()) continue;
        // Looking for a triangle from the end of lower degree keeps a star cheap.
        if (budget.spend(graph_[second].size()) ||
            std::ranges::none_of(graph_[second], [&](Arc arc) { return beside[arc.head] == first; })) {
          covered_[edge] = true;
          found.add({signed_literal(first), signed_literal(second)}, kHard);
          continue;
        }
        for (const auto arc : graph_[first]) fresh[arc.head] = 0;
        fresh[second] = graph_.vertices();
        grow(first, fresh, budget, [&](Arc arc) { fresh[arc.head] += !covered_[arc.edge]; });
        ++stamp_;
        for (int member : clique_) marks_[member] = stamp_;
        for (int member : clique_)
          for (const auto arc : graph_[member]) covered_[arc.edge] |= marks_[arc.head] == stamp_;
        emit(found);
      }
    }
    return std::move(found).arrays();
  }

  // Cliques whose literals are worth more than `limit` together, at most one from each of `sources`.
  auto separate(Span<double> worth, Span<std::int64_t> sources, double limit, Budget budget) {
    CnfBuilder found;
    for (auto source : sources) {
      if (budget.spend(1)) break;
      grow(int(source), worth, budget, [](Arc) {});
      double sum = 0;
      for (int member : clique_) sum += worth[member];
      if (sum > limit && clique_.size() > 2) emit(found);
    }
    return std::move(found).arrays();
  }

 private:
  // Makes clique_ a maximal clique, always adding the candidate of the highest score.
  template <class Scores, class OnArc>
  void grow(int vertex, const Scores& scores, Budget& budget, OnArc on_arc) {
    clique_.clear();
    candidates_.clear();
    for (const auto arc : graph_[vertex]) candidates_.push_back(arc.head);
    while (true) {
      clique_.push_back(vertex);
      ++stamp_;
      for (const auto arc : graph_[vertex]) marks_[arc.head] = stamp_, on_arc(arc);
      budget.spend(graph_[vertex].size());
      std::erase_if(candidates_, [&](int candidate) { return marks_[candidate] != stamp_; });
      if (candidates_.empty()) return;
      vertex = *std::ranges::max_element(candidates_, {}, [&](int candidate) { return scores[candidate]; });
    }
  }

  void emit(CnfBuilder& found) {
    std::ranges::sort(clique_);
    std::ranges::transform(clique_, clique_.begin(), signed_literal);
    found.add(clique_, kHard);
  }

  Graph graph_;
  std::vector<std::uint8_t> covered_;
  std::vector<std::uint64_t> marks_;
  std::vector<int> clique_, candidates_;
  std::uint64_t stamp_ = 0;
};

}  // namespace satmax
