// Finds automorphisms of a formula's graph by individualisation and refinement. As in saucy (Darga, Sakallah and Markov
// 2008), a match ends as soon as the identity completes it. It never backtracks far, so it may miss some.
//
// The first descent fixes the order of the variables, and each generator maps a vertex of that descent to the nearest
// in the order. Where rows are interchangeable, that gives the swaps of neighbouring rows.
#pragma once

#include "base/graph.hpp"
#include "symmetry/group.hpp"
#include "symmetry/partition.hpp"

namespace satmax {

class Automorphisms : Pinned {
 public:
  enum Label { kNegation, kBinaryClause, kAtMostOne };  // As in graph.py.
  Group group;

  // The first vertices are the literals, and `priorities` has one for each variable. At 0, it never leads.
  Automorphisms(Span<std::int64_t> colours, Span<std::int32_t> tails, Span<std::int32_t> heads,
                Span<std::int32_t> labels, Span<double> priorities)
      : graph_(graph_of(colours.size(), tails, heads, labels)),
        left_(graph_, colours),
        right_(left_),
        priorities_(priorities.begin(), priorities.end()),
        literals_(2 * int(priorities.size())),
        orbits_(graph_.size()) {}

  // True once it is done. At any time, `group` holds what it has found.
  bool run(Budget& budget) {
    const auto is_spent = [&] { return budget.spend(std::exchange(left_.work, 0) + std::exchange(right_.work, 0)); };
    if (!literals_) return true;
    while (left_.refine())
      if (is_spent()) return false;
    if (steps_.empty()) rank_cells();
    while (ranks_.empty())
      if (descend(), is_spent()) return false;
    while (!base_.empty())
      if (ascend(), is_spent()) return false;
    return true;
  }

 private:
  static constexpr int kMostFailures = 30, kMostCellsCompared = 200;
  struct Level {
    int vertex;
    std::size_t splits;
  };

  const LabelledGraph graph_;
  Partition left_, right_;
  const std::vector<double> priorities_;
  const int literals_;

  std::vector<std::pair<int, int>> ranges_;  // The cells of the root that are still to split, the next one last.
  std::vector<int> roots_, steps_,
      ranks_;        // By vertex: the rank of its cell at the root, and when it came to be alone.
  Mask is_implied_;  // By variable: its value follows if the base is true.
  std::vector<Level> base_;

  DisjointSets orbits_;
  std::vector<int> candidates_, images_, moved_;
  Mask follows_;  // By literal: a pair has it as its follower.
  int failures_ = 0;

  static std::uint32_t scattered(int label) {
    std::uint32_t bits = std::uint32_t(label + 1) * 0x9e3779b1;
    bits = (bits ^ bits >> 15) * 0x85ebca6b;
    return bits ^ bits >> 13;
  }
  static LabelledGraph graph_of(std::size_t vertices, Span<int> tails, Span<int> heads, Span<int> labels) {
    LabelledGraph graph;
    graph.fill(vertices, [&](auto add) {
      for (std::size_t edge = 0; edge < tails.size(); ++edge) {
        add(tails[edge], {heads[edge], scattered(labels[edge])});
        add(heads[edge], {tails[edge], scattered(labels[edge])});
      }
    });
    return graph;
  }
  bool is_variable(int vertex) const { return vertex < literals_ && vertex % 2 == 0; }

  void rank_cells() {
    for (int cell = 0; cell < graph_.size(); cell += left_.sizes[cell]) {
      const auto members = left_.members(cell);
      const auto is_used = [&](int vertex) { return is_variable(vertex) && priorities_[vertex / 2] > 0; };
      if (members.size() > 1 && std::ranges::any_of(members, is_used))
        ranges_.emplace_back(cell, cell + members.size());
    }
    std::ranges::stable_sort(ranges_, {}, [&](auto range) { return priorities_[left_.elements[range.first] / 2]; });
    roots_.assign(graph_.size(), graph_.size());
    for (int at = 0; at < std::ssize(ranges_); ++at)
      for (int vertex : left_.members(ranges_[at].first)) roots_[vertex] = int(ranges_.size()) - at;
    steps_.assign(graph_.size(), graph_.size() + 1);
    is_implied_.resize(literals_ / 2);
    left_.work += 2 * graph_.size();
  }

  // The leader of a large orbit breaks most, unless its value is implied.
  void descend() {
    if (ranges_.empty()) return rank_vertices();
    auto& [start, end] = ranges_.back();
    int chosen = -1;
    for (int stop = end, count = 0; stop > start && (chosen < 0 || count < kMostCellsCompared); ++count) {
      const auto members = left_.members(left_.cells[left_.elements[stop - 1]]);
      const auto found = std::ranges::find_if(members, [&](int vertex) { return is_variable(vertex); });
      stop -= int(members.size());
      left_.work += 4 + (found - members.begin());
      if (members.size() == 1 || found == members.end()) {
        if (chosen < 0) end = stop;
      } else if (chosen < 0 || merit(*found) > merit(chosen)) {
        chosen = *found;
      }
    }
    if (chosen < 0) return ranges_.pop_back();
    base_.push_back({chosen, left_.splits.size()});
    left_.individualise(chosen);
    for (const auto& split : std::span(left_.splits).subspan(base_.back().splits))
      for (int cell : {split.start, split.parent})
        if (left_.sizes[cell] == 1) steps_[left_.elements[cell]] = 2 * int(base_.size());
    --steps_[chosen];
    for (const LabelledArc& arc : graph_[chosen ^ 1]) {
      if (arc.label == scattered(kBinaryClause)) is_implied_[arc.head / 2] = true;
      if (arc.label != scattered(kAtMostOne)) continue;
      for (const LabelledArc& other : graph_[arc.head]) is_implied_[other.head / 2] = true;
      left_.work += std::ssize(graph_[arc.head]);
    }
  }
  int merit(int vertex) const { return is_implied_[vertex / 2] ? 0 : left_.sizes[left_.cells[vertex]]; }

  // Whatever ranks before a vertex of the base was alone before it, so no symmetry of its level moves that.
  void rank_vertices() {
    std::vector<int> order(left_.elements.rbegin(), left_.elements.rend());
    std::ranges::stable_sort(order, {}, [&](int vertex) { return std::pair(roots_[vertex], steps_[vertex]); });
    ranks_.resize(order.size());
    for (int at = 0; at < std::ssize(order); ++at) ranks_[order[at]] = at;
    group.ranks.assign(ranks_.begin(), ranks_.begin() + literals_);
    right_ = left_;
    images_.resize(order.size());
    std::iota(images_.begin(), images_.end(), 0);
    follows_.resize(literals_);
    left_.work += 10 * graph_.size();
  }

  // One step in finding the orbit of the last vertex of the base, under the symmetries that fix the others.
  void ascend() {
    const auto [vertex, splits] = base_.back();
    left_.undo_to(splits), right_.undo_to(splits);
    const auto cell = left_.members(left_.cells[vertex]);
    if (candidates_.empty()) candidates_.assign(cell.begin(), cell.end()), failures_ = 0;
    left_.work += std::ssize(candidates_);
    std::erase_if(candidates_, [&](int other) { return orbits_.root(other) == orbits_.root(vertex); });
    if (!candidates_.empty() && failures_ < kMostFailures) {
      const int nearest = std::ranges::min(candidates_, {}, [&](int other) { return ranks_[other]; });
      if (match(vertex, nearest)) return;
      ++failures_;
      std::erase_if(candidates_, [&](int other) { return orbits_.root(other) == orbits_.root(nearest); });
      if (!candidates_.empty()) return;
    }
    int size = 0;
    for (int other : cell) {
      if (orbits_.root(other) != orbits_.root(vertex)) continue;
      ++size;
      // One that follows an earlier leader is below this one through that leader.
      if (other != vertex && !std::exchange(follows_[other], true))
        group.pairs.push_back({vertex, other, int(group.generators.size())});
    }
    group.bits += std::log2(size);
    candidates_.clear();
    base_.pop_back();
  }

  bool differs(int vertex) const { return left_.cells[vertex] != right_.cells[vertex]; }

  // Both partitions stay as they were unless they split alike.
  bool pair(int vertex, int image) {
    const std::size_t known = left_.splits.size();
    left_.individualise(vertex), right_.individualise(image);
    if (std::ranges::equal(std::span(left_.splits).subspan(known), std::span(right_.splits).subspan(known)))
      return true;
    left_.undo_to(known), right_.undo_to(known);
    return false;
  }
  // Makes a swap of a vertex that is the image of another.
  bool close_cycle(int vertex) {
    const int source = left_.elements[right_.cells[vertex]];
    return right_.is_alone(vertex) && !left_.is_alone(vertex) && right_.cells[source] == left_.cells[vertex] &&
           pair(vertex, source);
  }
  // Maps the first vertex that lies in the cell on the left only to the first that does so on the right, or to the
  // next.
  bool pair_within(int cell) {
    const auto precedence = [&](int vertex) { return std::pair(!differs(vertex), ranks_[vertex]); };
    const int source = std::ranges::min(left_.members(cell), {}, precedence);
    std::vector<int> images(right_.members(cell).begin(), right_.members(cell).end());
    for (int tries = 0; tries < kMostFailures && !images.empty(); ++tries) {
      const int image = std::ranges::min(images, {}, precedence);
      left_.work += 2 * std::ssize(images);
      if (pair(source, image)) return close_cycle(image), true;
      std::erase(images, image);
    }
    return false;
  }

  bool match(int vertex, int image) {
    std::size_t next = left_.splits.size();
    if (!pair(vertex, image)) return false;
    close_cycle(image);
    moved_.clear();
    for (std::size_t seen = 0; next < left_.splits.size(); ++next) {
      for (const Partition* side : {&right_, &left_})
        for (int other : side->range(side->splits[next].start, side->splits[next].size))
          if (differs(other)) moved_.push_back(other);
      left_.work += 2 * left_.splits[next].size;
      for (; seen < moved_.size(); ++seen)
        while (differs(moved_[seen]) && !left_.is_alone(moved_[seen]))
          if (!close_cycle(moved_[seen]) && !pair_within(left_.cells[moved_[seen]])) return false;
    }
    std::erase_if(moved_, [&](int other) {
      return images_[other] != other || (images_[other] = right_.elements[left_.cells[other]], false);
    });
    const bool is_automorphism = std::ranges::all_of(moved_, [&](int other) { return keeps_arcs(other); });
    if (is_automorphism) keep_generator();
    for (int other : moved_) images_[other] = other;
    return is_automorphism;
  }

  bool keeps_arcs(int vertex) {
    std::vector<LabelledArc> mapped, present(graph_[images_[vertex]].begin(), graph_[images_[vertex]].end());
    for (const LabelledArc& arc : graph_[vertex]) mapped.push_back({images_[arc.head], arc.label});
    std::ranges::sort(mapped), std::ranges::sort(present);
    left_.work += 10 + 6 * std::ssize(mapped);
    return mapped == present;
  }

  void keep_generator() {
    Permutation& moves = group.generators.emplace_back();
    for (int vertex : moved_) {
      orbits_.join(vertex, images_[vertex]);
      if (is_variable(vertex)) moves.emplace_back(vertex, images_[vertex]);
    }
    std::ranges::sort(moves, {}, [&](auto move) { return ranks_[move.first]; });
  }
};

}  // namespace satmax
