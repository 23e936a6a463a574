// Branch and bound's side of a proof, after Vandesande, Coll and Bogaerts (2025).
//
// A guard says that the cost is below the cutoff. At a node that is pruned, or forces literals, each core becomes a
// clause over the soft clauses that it uses. With the guard's limit they add up to a constraint that does the same by
// propagation. Two branches that were refuted then refute their node, and the root refutes the guard.
#pragma once

#include "proof/writer.hpp"
#include "trees/node_formula.hpp"

namespace satmax {

// How a node's bound came about. Its literals are the Cnf's, signed.
struct Reasons {
  using Literals = std::vector<int>;
  struct Core {
    Wide weight;
    Literals units;
    Literals others;  // Each clause ends with 0.
    Literals lemmas;  // Where these all hold, each of these literals follows from those before it.
  };
  std::vector<Core> cores;
  std::vector<std::pair<Wide, Literals>> groups;  // Of unit clauses that exclude each other.
  Literals implied;                               // By what the cores leave, each from those before it.
};

class PassProof {
 public:
  Reasons reasons;
  Id refutation = 0, reached = 0;  // The guard is false, and so the cost is at least `target`.
  Wide target = 0;

  // It borrows the formula.
  PassProof(ProofWriter& writer, const Cnf& cnf)
      : writer_(writer), cnf_(cnf), uses_(2 * cnf.variables), values_(cnf.variables), spent_(cnf.clauses) {
    auto term = writer.objective.begin();
    for (int clause = 0; clause < cnf.clauses; ++clause) {
      std::vector<int> literals(cnf.clause(clause).begin(), cnf.clause(clause).end());
      for (int literal : literals) uses_[literal_index(literal)].push_back(clause);
      failures_.push_back(cnf.is_hard(clause) ? 0 : -term++->second);
      literals.push_back(failures_.back());
      ids_.push_back(failures_.back() && literals.size() > 2 ? writer.clause(literals) : 0);
    }
  }

  // The cutoff never rises.
  SATMAX_PROOF void aim_below(Wide cutoff) {
    if (path_.size() && cutoff == target) return;
    const int guard = writer_.new_variable();
    const auto [limit, converse] = writer_.define_guard(guard, target = cutoff);
    for (int clause = 0; path_.empty() && clause < cnf_.clauses; ++clause)
      has_soft_pairs_ |= ids_[clause] && cnf_.weights[clause] < target;
    path_.resize(std::max<std::size_t>(path_.size(), 1));
    if (reached) writer_.sum({{1, limit}, {1, reached}}), writer_.forget({limit_, reached});
    path_[0] = guard, limit_ = limit, reached = converse;
  }

  // A node begins. `decided` ends with the choice, if its parent is split.
  template <class Cost>
  void enter(const NodeFormula<Cost>& parent, Span<Literal> decided, bool is_split) {
    levels_.push_back({path_.size(), trail_.size(), lemmas_.size()});
    for (Literal literal : decided) {
      trail_.push_back(signed_literal(parent.original(literal)));
      values_[variable_index(trail_.back())] = trail_.back() > 0 ? 1 : -1;
    }
    if (is_split) path_.push_back(trail_.back());
    reasons = {};
  }

  // Its bound forces these literals, or with none it prunes the node. Returns the work that this took.
  SATMAX_PROOF std::int64_t justify(Span<int> forced) {
    const Id first =
        writer_.suppose_not(ProofWriter::implication_terms(path_, forced), std::max<Wide>(forced.size(), 1));
    Multiples parts{{1, limit_}};
    // A clause that is down to one literal counts by that literal, as it does in the node.
    for (int clause = 0; clause < cnf_.clauses; ++clause)
      if (ids_[clause] && open_literals(clause) == 1) parts.emplace_back(cnf_.weights[clause], ids_[clause]);
    std::ranges::fill(spent_, 0);
    for (const auto& [weight, group] : reasons.groups) parts.emplace_back(weight, exclusion(group));
    for (const auto& core : reasons.cores) add_core(core, parts);
    writer_.sum(parts);
    for (int literal : reasons.implied) writer_.clause({literal});
    lemmas_.push_back(writer_.refute());
    return cnf_.size() + 60 * (lemmas_.back() - first);
  }

  // The deepest node has no assignment below the cutoff. If it was pruned, `justify` has said so.
  SATMAX_PROOF void leave(bool is_pruned) {
    if (levels_.empty()) return void(refutation = writer_.clause({-path_[0]}));
    const Level level = levels_.back();
    if (!is_pruned) {
      const Id id = writer_.implication(path_, {});
      writer_.forget(std::span(lemmas_).subspan(level.lemmas));
      lemmas_.resize(level.lemmas);
      lemmas_.push_back(id);
    }
    for (int literal : std::span(trail_).subspan(level.trail)) values_[variable_index(literal)] = 0;
    trail_.resize(level.trail), path_.resize(level.path), levels_.pop_back();
  }

 private:
  struct Level {
    std::size_t path, trail, lemmas;
  };

  int value(int literal) const { return literal > 0 ? values_[literal - 1] : -values_[-literal - 1]; }
  // -1 if it is satisfied.
  int open_literals(int clause) const {
    int count = 0;
    for (int literal : cnf_.clause(clause)) {
      if (value(literal) > 0) return -1;
      count += !value(literal);
    }
    return count;
  }

  // Soft clauses that exclude a pair only by their weights together do not propagate, so such pairs are derived first.
  Id exclusion(const Reasons::Literals& group) {
    for (std::size_t one = 0; has_soft_pairs_ && one < group.size(); ++one)
      for (std::size_t other = 0; other < one; ++other) writer_.clause({-group[one], -group[other]});
    return writer_.at_most_one(group).back();
  }

  // A clause of the formula that has become this one. A hard one if there is any, or else one with weight left.
  int source_of(Span<int> literals) const {
    int found = -1;
    for (int clause : uses_[literal_index(literals[0])]) {
      if ((found >= 0 && !cnf_.is_hard(clause)) || spent_[clause] == cnf_.weights[clause]) continue;
      const auto is_in = [&](int literal) { return std::ranges::count(cnf_.clause(clause), literal) > 0; };
      if (open_literals(clause) == std::ssize(literals) && std::ranges::all_of(literals, is_in)) found = clause;
    }
    return found;
  }

  // A node adds up the weights of equal clauses, so one of its cores may be several of the formula's.
  void add_core(const Reasons::Core& core, Multiples& parts) {
    for (Wide left = core.weight; left > 0;) {
      std::vector<int> sources, clause;
      for (auto start = core.others.begin(); start < core.others.end();) {
        const auto end = std::find(start, core.others.end(), 0);
        const int source = source_of({start, end});
        if (source >= 0 && failures_[source] && !std::ranges::count(sources, source)) sources.push_back(source);
        start = end + 1;
      }
      Wide weight = left;
      for (int source : sources) weight = std::min<Wide>(weight, cnf_.weights[source] - spent_[source]);
      for (int source : sources) spent_[source] += Weight(weight), clause.push_back(failures_[source]);
      for (int unit : core.units) clause.push_back(-unit);
      for (int lemma : core.lemmas) clause.push_back(lemma), writer_.clause(clause), clause.pop_back();
      parts.emplace_back(weight, writer_.clause(clause));
      left -= weight;
    }
  }

  ProofWriter& writer_;
  const Cnf cnf_;
  std::vector<std::vector<int>> uses_;  // By literal index.
  std::vector<std::int8_t> values_;
  std::vector<Weight> spent_;  // By clause, in the cores of the node in hand.
  std::vector<int> failures_;  // By clause: true wherever it fails. 0 for a hard one.
  std::vector<Id> ids_;        // Of the soft clauses of several literals.
  Id limit_ = 0;
  bool has_soft_pairs_ = false;
  std::vector<int> path_;  // The guard, and the choices. The other literals of the trail follow by propagation.
  std::vector<int> trail_;
  std::vector<Id> lemmas_;  // About the nodes on the path, and their children.
  std::vector<Level> levels_;
};

}  // namespace satmax
