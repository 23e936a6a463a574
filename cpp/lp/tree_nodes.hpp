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

// Nodes on their way between two trees of one program.
struct Gift {
  Wide bound;
  std::vector<Waiting> nodes;
};

}  // namespace satmax
