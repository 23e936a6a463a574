// The forms in which a node of branch and cut waits for its turn.
#pragma once

#include "lp/box.hpp"
#include "lp/simplex.hpp"
#include "lp/tree_proof.hpp"

namespace satmax {

// A node, as its parent made it.
struct Child {
  Box::Change change;
  Wide bound;
  double parent_objective, distance;  // A distance of 0 teaches the pseudo-costs nothing.
  double estimate;
  bool upward;
  std::shared_ptr<TreeProof::Node> node;  // In a proof.
};
// A sibling of a node on the present path.
struct Frame {
  Child child;
  std::size_t trail_size, depth;
  Simplex::Basis basis;  // Of its parent.
};
struct Waiting {
  Child child;
  std::vector<Box::Change> path;  // To its parent.
  Simplex::Basis basis;
  std::size_t bytes() const {
    return sizeof(Waiting) + path.size() * sizeof(path[0]) + basis.size() * sizeof(basis[0]);
  }
  bool operator<(const Waiting& other) const {
    return std::pair(child.bound, child.estimate) > std::pair(other.child.bound, other.child.estimate);
  }
};

// The waiting nodes in a heap, with the least bound in front.
struct OpenNodes {
  std::vector<Waiting> heap;
  std::size_t bytes = 0;

  explicit OpenNodes(std::vector<Waiting> nodes = {}) : heap(std::move(nodes)) {
    std::make_heap(heap.begin(), heap.end());
    for (const Waiting& node : heap) bytes += node.bytes();
  }
  bool empty() const { return heap.empty(); }
  Wide bound() const { return heap.front().child.bound; }
  void clear() { heap.clear(), bytes = 0; }
  void push(Waiting node) {
    bytes += heap.emplace_back(std::move(node)).bytes();
    std::push_heap(heap.begin(), heap.end());
  }
  Waiting pop() {
    std::pop_heap(heap.begin(), heap.end());
    Waiting best = std::move(heap.back());
    heap.pop_back();
    bytes -= best.bytes();
    return best;
  }
};

// Nodes on their way between two trees of one program.
struct Gift {
  Wide bound;
  std::vector<Waiting> nodes;
};

}  // namespace satmax
