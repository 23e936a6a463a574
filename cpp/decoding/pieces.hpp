// Groups hard clauses into pieces, each of which is likely to be one constraint with the helper variables that encode
// it. Any grouping is sound, since a piece is only ever asked what its clauses imply.
#pragma once

#include "base/budget.hpp"
#include "base/graph.hpp"
#include "problem/cnf.hpp"

namespace satmax {

class Pieces {
 public:
  std::vector<std::vector<std::int32_t>> found;  // The clauses of each, in the order of the formula.
  std::int64_t work = 0;                         // On cones, which may overlap. The rest is linear in the formula.

  Pieces(const Cnf& cnf, Span<bool> is_helper, bool by_cones)
      : cnf_(cnf),
        is_helper_(is_helper),
        occurrences_(2 * std::size_t(cnf.variables)),
        clause_stamps_(cnf.clauses),
        literal_stamps_(occurrences_.size()),
        counts_(occurrences_.size()) {
    for (auto& group : groups()) {
      if (!by_cones || !split_by_roots(group)) found.push_back(std::move(group));
    }
  }

 private:
  // Cones that share more than this are parts of one constraint, such as the outputs of a sorter.
  static constexpr double kMostOverlap = 8;
  static constexpr double kEarlyOverlap = 1.5;   // How far the first cones may be ahead of that pace.
  static constexpr std::size_t kFewMissed = 10;  // One clause in so many may lie in no cone.
  static constexpr int kWorkPerConeClause = 10;

  struct Split {
    std::vector<std::vector<std::int32_t>> cones;
    std::size_t missed, size;
  };

  const Cnf cnf_;
  const Span<bool> is_helper_;
  std::vector<std::vector<int>> occurrences_;  // By the literal of a helper.
  std::vector<int> clause_stamps_, literal_stamps_, counts_;
  std::vector<int> newest_;  // By clause: the helper that was the last to appear in the formula, or -1.
  int stamp_ = 0;

  // The sets of clauses that helpers connect.
  std::vector<std::vector<std::int32_t>> groups() {
    DisjointSets connected(cnf_.variables);
    std::vector<int> places(cnf_.variables, -1), ages(cnf_.variables, 0);
    newest_.assign(cnf_.clauses, -1);
    int seen = 0;
    for (int clause = 0; clause < cnf_.clauses; ++clause) {
      for (int literal : cnf_.clause(clause)) {
        const int variable = variable_index(literal);
        if (!is_helper_[variable]) continue;
        occurrences_[literal_index(literal)].push_back(clause);
        if (!ages[variable] && cnf_.clause(clause).size() > 1) ages[variable] = ++seen;
        int& newest = newest_[clause];
        if (newest >= 0) connected.join(variable, newest);
        if (newest < 0 || ages[variable] > ages[newest]) newest = variable;
      }
    }
    std::vector<std::vector<std::int32_t>> groups;
    for (int clause = 0; clause < cnf_.clauses; ++clause) {
      if (newest_[clause] < 0) continue;
      int& place = places[connected.root(newest_[clause])];
      if (place < 0) {
        place = int(groups.size());
        groups.emplace_back();
      }
      groups[place].push_back(clause);
    }
    return groups;
  }

  // Encoders that reuse equal gates join their constraints. Each is still the cone of the unit clause that asserts it.
  // Of the two ways to find cones, the one that leaves out fewer clauses wins, and then the one that repeats fewer.
  bool split_by_roots(const std::vector<std::int32_t>& group) {
    std::vector<std::int32_t> roots;
    std::ranges::copy_if(group, std::back_inserter(roots), [&](int clause) { return cnf_.clause(clause).size() == 1; });
    if (roots.size() < 2) return false;
    Split loose = split(group, roots, false), strict = split(group, roots, true);
    Split& best = std::pair(strict.missed, strict.size) < std::pair(loose.missed, loose.size) ? strict : loose;
    if (best.cones.size() < 2 || best.missed * kFewMissed > group.size()) return false;
    std::ranges::move(best.cones, std::back_inserter(found));
    return true;
  }

  Split split(const std::vector<std::int32_t>& group, const std::vector<std::int32_t>& roots, bool strictly) {
    Split result{.cones = {}, .missed = group.size(), .size = 0};
    for (int root : roots) {
      std::vector<std::int32_t>& cone = result.cones.emplace_back(cone_of(root, strictly));
      const double done = double(result.cones.size()) / double(roots.size());
      const double overlap = double(result.size += cone.size()) / double(group.size());
      if (overlap >= std::min(kMostOverlap, kEarlyOverlap + kMostOverlap * done)) return result;
      drop_strays(cone);
    }
    ++stamp_;
    for (const auto& cone : result.cones)
      for (int clause : cone) result.missed -= std::exchange(clause_stamps_[clause], stamp_) != stamp_;
    return result;
  }

  // The clauses that may have to hold on account of the root. Encoders write a gate before the clauses that use it.
  // `strictly`, a clause counts only for its newest helper. That fails if a gate gets its other direction late.
  std::vector<std::int32_t> cone_of(int root, bool strictly) {
    std::vector<std::int32_t> cone;
    std::priority_queue<int> waiting;
    clause_stamps_[root] = ++stamp_;
    for (waiting.push(root); !waiting.empty();) {
      const int user = cone.emplace_back(waiting.top());
      waiting.pop();
      for (int literal : cnf_.clause(user)) {
        if (std::exchange(literal_stamps_[literal_index(literal)], stamp_) == stamp_) continue;
        work += std::ssize(occurrences_[literal_index(-literal)]);
        for (int clause : occurrences_[literal_index(-literal)])
          if ((strictly ? newest_[clause] == variable_index(literal) : clause < user || user == root) &&
              std::exchange(clause_stamps_[clause], stamp_) != stamp_)
            waiting.push(clause);
      }
    }
    work += kWorkPerConeClause * std::ssize(cone);
    std::ranges::sort(cone);
    return cone;
  }

  // A gate of another constraint gets in if it uses a shared one. Nothing in the cone asks for it, so it is pure there.
  // The cone's clauses must still bear its stamp.
  void drop_strays(std::vector<std::int32_t>& cone) {
    for (int clause : cone)
      for (int literal : cnf_.clause(clause)) ++counts_[literal_index(literal)];
    const auto is_pure = [&](int literal) {
      return is_helper_[variable_index(literal)] && !counts_[literal_index(-literal)];
    };
    std::vector<std::int32_t> strays;
    const auto drop = [&](int clause) {
      if (clause_stamps_[clause] == stamp_) clause_stamps_[strays.emplace_back(clause)] = 0;
    };
    for (int clause : cone)
      if (std::ranges::any_of(cnf_.clause(clause), is_pure)) drop(clause);
    for (std::size_t next = 0; next < strays.size(); ++next)
      for (int literal : cnf_.clause(strays[next]))
        if (!--counts_[literal_index(literal)]) std::ranges::for_each(occurrences_[literal_index(-literal)], drop);
    std::erase_if(cone, [&](int clause) { return clause_stamps_[clause] != stamp_; });
    for (int clause : cone)
      for (int literal : cnf_.clause(clause)) --counts_[literal_index(literal)];
  }
};

inline auto find_pieces(const Cnf& cnf, Span<bool> is_helper, bool by_cones, Budget budget) {
  Pieces search(cnf, is_helper, by_cones);
  budget.spend(search.work);
  return std::move(search.found);
}

}  // namespace satmax
