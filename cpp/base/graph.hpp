// An undirected graph given as the arrays `tails` and `heads`, with the edges at each vertex.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

namespace satmax {

class Graph {
 public:
  struct Arc {
    int head, edge;
  };

  Graph(int vertices, std::span<const std::int64_t> tails, std::span<const std::int64_t> heads)
      : starts_(std::size_t(vertices) + 2), arcs_(2 * tails.size()) {
    for (auto ends : {tails, heads})
      for (auto vertex : ends) ++starts_[vertex + 2];
    for (std::size_t index = 2; index < starts_.size(); ++index) starts_[index] += starts_[index - 1];
    for (int edge = 0; edge < int(tails.size()); ++edge) {
      arcs_[starts_[tails[edge] + 1]++] = {int(heads[edge]), edge};
      arcs_[starts_[heads[edge] + 1]++] = {int(tails[edge]), edge};
    }
  }
  int vertices() const { return int(starts_.size()) - 2; }
  std::span<const Arc> operator[](int vertex) const {
    return {arcs_.data() + starts_[vertex], arcs_.data() + starts_[vertex + 1]};
  }

 private:
  std::vector<std::uint32_t> starts_;
  std::vector<Arc> arcs_;
};

}  // namespace satmax
