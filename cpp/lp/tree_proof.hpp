// Branch and cut's side of a proof. All columns are 0 or 1.
//
// The checked duals are the multiples of a sum of rows. With the limit on the cost added, that sum closes a node by
// propagation, and makes its fixings by reduced costs. Two children that were closed then close their parent.
#pragma once

#include "lp/box.hpp"

namespace satmax {

class TreeProof : Pinned {
 public:
  // They add up to a bound on `scale` times the cost, or with the scale 0 to a row that no point of a node obeys.
  struct Duals {
    Multiples multiples;
    Wide scale, bound;
  };
  using SharedDuals = std::shared_ptr<const Duals>;

  // The tree holds one for as long as a point below it may be within the limit, so its end is what closes it.
  struct Node : Pinned {
    Node(TreeProof& owner, std::shared_ptr<Node> above, int literal)
        : proof(owner), parent(std::move(above)), choice(literal), duals(parent ? parent->duals : nullptr) {}
    ~Node() { proof.close(*this); }

    TreeProof& proof;
    const std::shared_ptr<Node> parent;
    const int choice;
    SharedDuals duals;  // The best for this node.
    std::vector<Id> lemmas;
    bool is_split = false;
  };

  // How the program stands in the proof.
  struct Setting {
    std::vector<int> literals;  // By column.
    Wide offset, unit;          // Of the program.
    Id settled;                 // Takes the cost of the columns that the program has lost out of a limit.
    Id quota;                   // The row that stands in for the limit, if the costs are no real ones.
  };

  ProofWriter& writer;
  bool is_abandoned = false;  // Nodes now end without being closed.

  // `limit` is the tree's own. At `highest`, it limits nothing.
  TreeProof(ProofWriter& given, Setting setting, const IntegerProgram& program, const Wide& limit, Wide highest)
      : writer(given), setting_(std::move(setting)), limit_(limit), highest_(highest), facts_(program.width()) {
    for (int column = 0; column < program.width(); ++column)
      gains_.emplace_back(-program.costs[column], literal(column));
  }
  ~TreeProof() { writer.forget(lasting_), writer.forget({limit_id_}); }

  int literal(int column, bool value = true) const {
    return value ? setting_.literals[column] : -setting_.literals[column];
  }
  // For a column that is fixed at the root.
  Id fact(int column, bool value) {
    if (!facts_[column]) facts_[column] = writer.clause({literal(column, value)});
    return facts_[column];
  }

  // At the root the sum is written at once, so that it outlives the cuts in it.
  SATMAX_PROOF SharedDuals keep(Duals duals, bool is_root) {
    if (is_root) {
      lasting_.push_back(writer.sum(duals.multiples));
      duals.multiples = {{1, lasting_.back()}};
    }
    return std::make_shared<Duals>(std::move(duals));
  }

  // The duals make these changes to every point within the limit that lies below the node, or anywhere without one.
  SATMAX_PROOF void fix(Node* node, const Duals& duals, const std::vector<Box::Change>& changes) {
    if (changes.empty()) return;
    std::vector<int> fixed;
    for (const Box::Change& change : changes) fixed.push_back(literal(change.column, change.low));
    const Id sum = with_limit(duals, limit());
    (node ? node->lemmas : lasting_).push_back(writer.replace(sum, writer.implication(choices(node), fixed)));
  }

  // That the cost is at least the duals' bound. They must be the root's.
  SATMAX_PROOF Id prove_bound(const Duals& duals) {
    Terms cost = writer.objective;
    for (auto& term : cost) term.second = -term.second;
    const Id opposite = writer.suppose_not(cost, setting_.offset + setting_.unit * duals.bound);
    with_limit(duals, in_columns({{1, opposite}}, duals.bound - 1));
    return writer.refute();
  }

 private:
  SATMAX_PROOF void close(Node& node) {
    if (!is_abandoned) {
      const Id present = limit();
      if (!node.is_split && node.duals && node.duals->bound > limit_)
        node.lemmas.push_back(with_limit(*node.duals, present));
      const Id id = writer.implication(choices(&node), {});
      if (node.parent) node.parent->lemmas.push_back(id);
    }
    writer.forget(node.lemmas);
  }

  static std::vector<int> choices(const Node* node) {
    std::vector<int> literals;
    for (; node && node->parent; node = node->parent.get()) literals.push_back(node->choice);
    return literals;
  }

  Id with_limit(const Duals& duals, Id limit) {
    Multiples parts = duals.multiples;
    parts.emplace_back(duals.scale, limit);
    return writer.sum(parts);
  }

  Id limit() {
    if (setting_.quota) return setting_.quota;
    if (!limit_id_ || limited_to_ != limit_) {
      const Wide cutoff = setting_.offset + setting_.unit * ((limited_to_ = limit_) + 1);
      const Id id = limit_ < highest_ ? in_columns(writer.below(cutoff), limit_) : writer.propagated(gains_, -limit_);
      limit_id_ = writer.replace(limit_id_, id);
    }
    return limit_id_;
  }
  Id in_columns(Multiples below, Wide limit) {
    below.emplace_back(1, setting_.settled);
    const Id sum = writer.sum(below);
    return writer.replace(sum, writer.weakened(sum, gains_, -limit, setting_.unit));
  }

  const Setting setting_;
  const Wide& limit_;
  const Wide highest_;
  Terms gains_;  // Minus the cost.
  Id limit_id_ = 0;
  Wide limited_to_ = 0;
  std::vector<Id> facts_, lasting_;
};

}  // namespace satmax
