// Depth-first search for assignments below a cutoff, which can pause between any two nodes.
#pragma once

#include "trees/lower_bound.hpp"

namespace satmax {

constexpr int kMostVariables = 2048;
// The share of a subtree that is thought to lie in its first branch, which is the more promising one.
constexpr double kFirstShare = 0.6;

template <class Cost>
class Tree : Pinned {
  struct Node {
    NodeFormula<Cost> formula;
    Cost bound = 0;
    std::vector<Literal> decided;  // On the way to a child. If the node is split, the last one takes both signs.
    bool is_split = false;
    int branches = 0;  // Still to be entered.
    double share = 1;
  };

  std::vector<std::uint8_t> values_;
  std::vector<Node> path_;  // Entry 0 holds the whole formula.
  bool is_packing_;
  int depth_ = -1;  // Of the node in hand, or -1 once the tree is exhausted.
  int top_ = 0;     // Of the deepest node that every cheap assignment passes.
  std::unique_ptr<LowerBound<Cost>> bounders_[5];
  std::vector<Cost> totals_;
  std::vector<float> scores_, threats_;

 public:
  Cost cutoff = 0;
  double done = 0;  // An estimate of the share of the tree that lies behind.
  std::int64_t nodes = 0, solutions = 0;
  std::vector<std::uint8_t> best;
  // At every node it gives values to the free variables, so it checks also the branches that it is not in.
  std::optional<Witness> witness;
  // It then neither trades clauses nor follows dominating units, for which a proof has no steps.
  bool is_certified = false;
  std::optional<PassProof> proof;  // Of one pass over the whole formula.

  Tree(const Cnf& cnf, bool is_packing) : values_(cnf.variables), path_(cnf.variables + 3), is_packing_(is_packing) {
    path_[0].formula = NodeFormula<Cost>(cnf);
  }

  // Begins anew, on the assignments that make the literals of `cube` true. These name no variable twice.
  void start(Wide target, Span<std::int32_t> cube) {
    cutoff = static_cast<Cost>(target);
    done = 0;
    depth_ = top_ = 0;
    path_[0].decided.clear();
    for (int literal : cube) path_[0].decided.push_back(literal_index(literal));
    path_[0].branches = 1;
  }

  // Searches on below `target` until `turn` expires, and says whether the tree is exhausted. Then nothing costs less
  // than `cutoff`. A node at work when `limit` expires settles for a weaker bound.
  bool search(Wide target, Budget turn, Budget limit) {
    cutoff = static_cast<Cost>(std::min<Wide>(cutoff, target));
    while (advance(limit))
      if (turn.expired()) return false;
    return true;
  }

  // Searches as far as the first real choice, and returns its first literal, or 0 if it met none before `limit`.
  int first_choice(Budget limit) {
    while (advance(limit)) {
      if (const Node& node = path_[depth_]; node.is_split)
        return signed_literal(node.formula.original(node.decided.back()));
      if (limit.expired()) break;
    }
    return 0;
  }

  // Gives up the open branch nearest the root, and returns its cube and its share of the tree. No literals if there is
  // none. From then on, `bound` says nothing until the rest is exhausted.
  std::pair<std::vector<std::int32_t>, double> donate() {
    std::vector<std::int32_t> cube;
    for (int depth = 0; depth <= depth_; ++depth) {
      Node& node = path_[depth];
      for (Literal literal : node.decided) cube.push_back(signed_literal(node.formula.original(literal)));
      if (!node.is_split || node.branches != 1) continue;
      node.branches = 0;
      cube.back() = -cube.back();
      return {cube, node.share * (1 - kFirstShare)};
    }
    return {};
  }

  // Holds for the whole cube. It is that of the deepest node that every cheap assignment passes.
  Wide bound() const { return depth_ < 0 ? cutoff : std::min(cutoff, path_[top_].bound); }

 private:
  static constexpr int kWorkPerNode = 200;

  // Visits the next node, unless there is none. Before and after: each assignment below the cutoff lies under a branch
  // that some node on the path has still to enter.
  bool advance(Budget& limit) {
    if (proof && depth_ >= 0) proof->aim_below(cutoff);
    // The reasons for a bound are not kept, so a proof has to find it again once the cutoff has fallen to it.
    for (; depth_ >= 0 && (!path_[depth_].branches || (path_[depth_].bound >= cutoff && !proof)); --depth_)
      if (proof) proof->leave(false);
    if (depth_ < 0) return false;
    Node &parent = path_[depth_], &child = path_[depth_ + 1];
    --parent.branches;
    const bool is_last = parent.branches == 0;
    if (parent.is_split && is_last) parent.decided.back() ^= 1;
    child.share = parent.share;
    if (parent.is_split) child.share *= is_last ? 1 - kFirstShare : kFirstShare;
    for (Literal literal : parent.decided) values_[parent.formula.names[literal / 2]] = !(literal & 1);
    ++nodes;
    limit.spend(kWorkPerNode + 2 * std::ssize(parent.formula.weights));
    const std::size_t free = parent.formula.names.size() - parent.decided.size();
    LowerBound<Cost>& lower = bounder(free);
    if (witness) show_witness(lower, parent);
    if (proof) proof->enter(parent.formula, parent.decided, parent.is_split);
    const Cost bound = lower.compute(parent.formula, parent.decided, cutoff, limit, child.formula, child.decided);
    if (witness) check_bound(bound, lower.witness_cost, child);
    if (!free && bound < cutoff) {
      cutoff = bound;
      best = values_;
      ++solutions;
    }
    if (proof) limit.spend(justify(child, bound >= cutoff));
    if (bound >= cutoff) {
      done += child.share;
      return true;
    }
    child.bound = std::max(bound, parent.bound);
    child.is_split = false;
    child.branches = 1;
    if (child.decided.size() <= kFewForced) choose(child);
    if (witness) check_choice(child);
    if (top_ == depth_ && is_last) ++top_;
    ++depth_;
    return true;
  }

  SATMAX_PROOF std::int64_t justify(const Node& node, bool is_pruned) {
    std::vector<int> forced;
    if (!is_pruned)
      for (Literal literal : node.decided) forced.push_back(signed_literal(node.formula.original(literal)));
    if (!is_pruned && forced.empty()) return 0;
    proof->aim_below(cutoff);
    const std::int64_t work = proof->justify(forced);
    if (is_pruned) proof->leave(true);
    return work;
  }

  SATMAX_CHECK void show_witness(LowerBound<Cost>& lower, const Node& parent) const {
    lower.witness_cost = parent.formula.price(*witness, parent.decided);
    lower.witness = lower.witness_cost < cutoff ? &*witness : nullptr;
  }
  SATMAX_CHECK void check_bound(Cost bound, Wide cost, const Node& node) const {
    require(bound <= cost, "the bound of a node");
    if (bound < cutoff) require(node.formula.price(*witness) == cost, "the formula that a subtree inherits");
    if (cost < cutoff)
      for (Literal literal : node.decided) require(witness->holds(node.formula.original(literal)), "a forced literal");
  }
  SATMAX_CHECK void check_choice(const Node& node) const {
    const Wide cost = node.formula.price(*witness);
    const auto settled = std::span(node.decided).first(node.decided.size() - node.is_split);
    require(cost >= cutoff || node.formula.price(*witness, settled) <= cost, "a dominating unit clause");
  }

  // Sets each literal whose unit clause outweighs all that speaks against it, and splits on the variable that shortens
  // the most weight with either sign.
  void choose(Node& node) {
    const NodeFormula<Cost>& formula = node.formula;
    const Cost gap = cutoff - formula.cost;
    // What a clause counts for, by its length. With little to spare, the search is one for satisfiability.
    const bool is_tight = gap <= 4;
    const float worth[] = {0, 1, is_tight ? 4 : 2.2f, 1, 0.5f, 0.2f};
    const auto each_clause = [&](auto visit) {
      const auto score = [&](int index, auto literals) {
        const Cost weight = formula.weights[index];
        visit(literals, weight, static_cast<float>(std::min(weight, gap)) * worth[std::min<int>(literals.size(), 5)]);
      };
      for (int index = 0; index < formula.long_end; ++index) {
        const Clause& clause = formula.clauses[index];
        if (clause.size == 3) {
          score(index, std::span(clause.literals));
        } else {
          score(index, formula.literals_of(clause));
        }
      }
      for (int index = formula.binary_start; index < std::ssize(formula.weights); ++index)
        score(index, std::span(formula.clauses[index].literals).template first<2>());
    };
    totals_.assign(formula.literals(), 0);
    scores_.assign(formula.literals(), 0);
    each_clause([&](auto literals, Cost weight, float score) {
      for (Literal literal : literals) {
        totals_[literal] += weight;
        scores_[literal] += score;
      }
    });
    // A shortened clause counts for more if the literals left are likely to turn false (Dubois and Dequen 2001).
    const NodeFormula<Cost>& whole = path_[0].formula;
    // Every literal's least threat. Among longer clauses, as in Ramsey formulas, the differences tell more.
    const float least_threat = whole.pool.empty() ? 0.4f : 0.02f;
    for (int round = whole.long_end > whole.literals() ? 1 + is_tight : 0; round--;) {
      const float scale = formula.literals() / std::accumulate(scores_.begin(), scores_.end(), 1e-9f);
      threats_.resize(scores_.size());
      for (int literal = 0; literal < formula.literals(); ++literal)
        threats_[literal ^ 1] = std::exchange(scores_[literal], 0) * scale + least_threat;
      each_clause([&](auto literals, Cost, float score) {
        if (literals.size() > 5) return;
        for (Literal literal : literals) score *= threats_[literal];
        for (Literal literal : literals) scores_[literal] += score / threats_[literal];
      });
    }
    for (Literal literal : node.decided) totals_[literal & ~1] = -1;
    double highest = -1;
    int chosen = -1;
    for (int literal = 0; literal < formula.literals(); literal += 2) {
      const double positive = scores_[literal], negative = scores_[literal + 1];
      if (totals_[literal] < 0) continue;
      const double merit = positive * negative + is_certified * 1e-6 * (positive + negative);
      if (!is_certified && formula.weights[literal] >= totals_[literal + 1]) {
        node.decided.push_back(literal);
      } else if (!is_certified && formula.weights[literal + 1] >= totals_[literal]) {
        node.decided.push_back(literal + 1);
      } else if (chosen < 0 || merit > highest) {
        highest = merit;
        chosen = literal + (negative > positive);
      }
    }
    if (chosen < 0) return;
    node.decided.push_back(chosen);
    node.is_split = true;
    node.branches = 2;
  }

  // The one with the narrowest sets that hold so many variables. Wide costs are rare, and get few widths.
  LowerBound<Cost>& bounder(std::size_t variables) {
    if (variables <= 64) return bounder<2>(0);
    if constexpr (sizeof(Cost) <= 8) {
      if (variables <= 128) return bounder<4>(1);
      if (variables > 256 && variables <= 512) return bounder<16>(3);
    }
    return variables <= 256 ? bounder<8>(2) : bounder<kMostVariables / 32>(4);
  }
  template <int kWords>
  LowerBound<Cost>& bounder(int slot) {
    if (!bounders_[slot]) bounders_[slot] = std::make_unique<CoreBound<Cost, kWords>>();
    bounders_[slot]->is_packing = is_packing_;
    bounders_[slot]->is_certified = is_certified;
    bounders_[slot]->reasons = proof ? &proof->reasons : nullptr;
    return *bounders_[slot];
  }
};

}  // namespace satmax
