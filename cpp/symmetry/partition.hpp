// An ordered partition of a graph's vertices, refined until it is equitable (McKay 1981), with undoing.
#pragma once

#include "base/lists.hpp"
#include "base/random.hpp"

namespace satmax {

struct LabelledArc {
  int head;
  std::uint32_t label;  // Scattered and never 0, so that a sum of labels tells which were added.
  auto operator<=>(const LabelledArc&) const = default;
};
using LabelledGraph = Lists<LabelledArc>;

// A cell is a range of `elements`, and is named by its start. No step depends on the numbers of the vertices, so an
// automorphism maps the partition for one choice of vertices to that for their images.
class Partition {
 public:
  struct Split {
    int start, size, parent;
    std::uint64_t sum;
    bool operator==(const Split&) const = default;
  };
  std::vector<int> elements, places, cells, sizes;  // `places` and `cells` are by vertex, and `sizes` by cell.
  std::vector<Split> splits;                        // Each range keeps its vertices, in some order, until undone.
  std::int64_t work = 0;

  // The colours are below the number of vertices.
  Partition(const LabelledGraph& graph, Span<std::int64_t> colours)
      : places(graph.size()), cells(places), sizes(places), graph_(&graph), touched_(places), sums_(places.size()) {
    Lists<int> classes;
    classes.fill(colours.size(), [&](auto add) {
      for (int vertex = 0; vertex < graph.size(); ++vertex) add(colours[vertex], vertex);
    });
    elements = std::move(classes.items);
    is_queued_.resize(elements.size());
    for (int at = 0; at < graph.size(); ++at) {
      places[elements[at]] = at;
      ++sizes[cells[elements[at]] = int(classes.starts[colours[elements[at]]])];
      enqueue(cells[elements[at]]);
    }
  }

  bool is_alone(int vertex) const { return sizes[cells[vertex]] == 1; }
  Span<int> range(int start, int size) const { return std::span(elements).subspan(start, size); }
  Span<int> members(int cell) const { return range(cell, sizes[cell]); }

  // Gives the vertex a cell of its own.
  void individualise(int vertex) {
    touch(vertex, 1);
    do split_touched();
    while (touch_next());
  }

  // One step of the refinement. False if there is none left.
  bool refine() { return touch_next() && (split_touched(), true); }

  void undo_to(std::size_t count) {
    for (; splits.size() > count; splits.pop_back()) {
      const Split& split = splits.back();
      for (int vertex : range(split.start, split.size)) cells[vertex] = split.parent;
      sizes[split.parent] += split.size;
      work += split.size;
    }
  }

 private:
  const LabelledGraph* graph_;
  std::vector<int> touched_;  // By cell: so many vertices at its end have a sum.
  std::vector<std::uint64_t> sums_;
  std::vector<int> touched_cells_, queue_, splitter_;
  Mask is_queued_;

  void enqueue(int cell) {
    if (!std::exchange(is_queued_[cell], true)) queue_.push_back(cell);
  }

  void touch(int vertex, std::uint32_t label) {
    if (const int cell = cells[vertex]; !sums_[vertex]) {
      if (sizes[cell] == 1) return;
      if (!touched_[cell]++) touched_cells_.push_back(cell);
      const int last = cell + sizes[cell] - touched_[cell], other = elements[last];
      std::swap(elements[last], elements[places[vertex]]);
      std::swap(places[other], places[vertex]);
    }
    sums_[vertex] += label;
  }

  bool touch_next() {
    if (queue_.empty()) return false;
    const int cell = queue_.back();
    queue_.pop_back();
    is_queued_[cell] = false;
    splitter_.assign(members(cell).begin(), members(cell).end());
    for (int vertex : splitter_) {
      for (const LabelledArc& arc : (*graph_)[vertex]) touch(arc.head, arc.label);
      work += 4 + std::ssize((*graph_)[vertex]);
    }
    return true;
  }

  void split_touched() {
    std::ranges::sort(touched_cells_);
    for (int cell : touched_cells_) split(cell);
    touched_cells_.clear();
  }

  // The largest part need not split others, unless the whole was still to do so (Hopcroft 1971).
  void split(int cell) {
    const int end = cell + sizes[cell], first = end - std::exchange(touched_[cell], 0);
    std::ranges::sort(&elements[first], elements.data() + end, {}, [&](int vertex) { return sums_[vertex]; });
    work += 4 + 3 * (end - first);
    const std::size_t known = splits.size();
    for (int start = first, stop = first; start < end; start = stop) {
      const std::uint64_t sum = sums_[elements[start]];
      for (; stop < end && sums_[elements[stop]] == sum; ++stop)
        places[elements[stop]] = stop, cells[elements[stop]] = start, sums_[elements[stop]] = 0;
      if (start == cell) continue;
      splits.push_back({start, sizes[start] = stop - start, cell, sum});
      sizes[cell] -= sizes[start];
    }
    int largest = cell;
    for (const Split& part : std::span(splits).subspan(known))
      enqueue(part.size > sizes[largest] && !is_queued_[cell] ? std::exchange(largest, part.start) : part.start);
  }
};

}  // namespace satmax
