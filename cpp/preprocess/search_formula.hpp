// The formula that formula-length and width-reduction restrict, reduce and take back as they branch. The algorithms
// themselves are in Python; _search_formula.pyi says what each call does. Literals cross the border signed.
#pragma once

#include "preprocess/disjoint_conflicts.hpp"
#include "preprocess/rules.hpp"

namespace satmax {

// A range of order_. Splitting a scope permutes only that range, so the scopes around it stay valid.
using Scope = std::pair<int, int>;

class SearchFormula : public Rules {
 public:
  explicit SearchFormula(const Cnf& cnf) : Rules(cnf), order_(variables), values_(variables), conflicts_(*this) {
    std::iota(order_.begin(), order_.end(), 0);
  }

  Wide cost() const { return contradiction ? kInfinite : offset; }
  bool reduce_fully(Budget budget) { return reduce(~0u, {budget}); }
  void restrict_to(const std::vector<int>& literals) {
    for (int literal : literals) assign(literal_index(literal));
  }

  Wide lower_bound(Scope scope, Wide enough, Budget budget) {
    const Wide bound = conflicts_.bound(members(scope), enough, {budget, kBoundingWork + 20 * size.literals});
    if (witness) require(std::min(bound, kInfinite) <= witness_cost(scope), "a bound from disjoint conflicts");
    return bound;
  }

  Wide witness_cost(Scope scope) {
    if (!witness) return kInfinite;
    Wide cost = 0;
    for (int variable : members(scope))
      for (int literal : {2 * variable, 2 * variable + 1})
        for (auto [clause, at] : occurrences(literal))
          if (at == 0 && !witness->satisfies(literals(clause))) cost += widen(weight(clause));
    return std::min(cost, kInfinite);
  }

  std::optional<std::vector<Scope>> components(Scope scope, Budget budget) {
    const std::vector<int> all(members(scope).begin(), members(scope).end());
    std::vector<Scope> found;
    int filled = scope.first, idle = scope.second;
    unmark();
    const auto reach = [&](int variable) {
      if (!is_marked(2 * variable)) mark(2 * variable), order_[filled++] = variable;
    };
    for (int root : all) {
      if (degree(root) == 0) order_[--idle] = root;
      if (degree(root) == 0 || is_marked(2 * root)) continue;
      const int first = filled;
      reach(root);
      // A clause is opened only from its first literal, which every other literal leads to.
      for (int next = first; next < filled; ++next) {
        if (budget.spend(4 * degree(order_[next]))) return std::nullopt;
        for (int literal : {2 * order_[next], 2 * order_[next] + 1})
          for (auto [clause, at] : occurrences(literal))
            for (int other : literals(clause).first(at ? 1 : length(clause))) reach(other / 2);
      }
      found.emplace_back(first, filled);
    }
    std::ranges::stable_sort(found, {}, [](Scope part) { return part.second - part.first; });
    return found;
  }

  std::int64_t measure(Scope scope) {
    std::int64_t sum = 0;
    for (int variable : members(scope)) sum += degree(variable) < 3 ? 0 : degree(variable) - (degree(variable) == 3);
    return sum;
  }

  std::vector<int> of_greatest_degree(Scope scope, std::size_t most) {
    std::vector<std::pair<double, int>> ranked;
    int greatest = 1;
    for (int variable : members(scope)) {
      const int x = more_frequent_literal(variable);
      if (degree(variable) < greatest || (count(x) == 2 && count(x ^ 1) == 1 && units(x ^ 1) == 1)) continue;
      if (degree(variable) > std::exchange(greatest, degree(variable))) ranked.clear();
      ranked.emplace_back(-jeroslow_wang(x) * jeroslow_wang(x ^ 1), signed_literal(x));
    }
    std::vector<int> best(std::min(most, ranked.size()));
    std::ranges::partial_sort(ranked, ranked.begin() + best.size());
    for (std::size_t at = 0; at < best.size(); ++at) best[at] = ranked[at].second;
    return best;
  }

  std::vector<std::pair<std::vector<int>, Wide>> clauses_with(int literal) {
    std::vector<std::pair<std::vector<int>, Wide>> found;
    for (auto [clause, at] : occurrences(literal_index(literal))) {
      gather_signed(clause, variable_index(literal));
      found.emplace_back(clause_, widen(weight(clause)));
    }
    return found;
  }

  bool dive(Scope scope, std::uint64_t seed, Budget budget) {
    Random random(seed);
    for (int variable : members(scope)) {
      if (degree(variable) == 0) continue;
      if (!reduce_fully(budget)) return false;
      if (degree(variable) == 0 || contradiction) continue;
      assign(2 * variable +
             (jeroslow_wang(2 * variable) * (0.75 + random.uniform() / 2) < jeroslow_wang(2 * variable + 1)));
      if (budget.spend(100)) return false;
    }
    return true;
  }
  void shuffle(Scope scope, std::uint64_t seed) {
    auto shuffled = members(scope);
    Random(seed).shuffle(shuffled);
  }
  bool leans_true(int variable) const { return jeroslow_wang(2 * variable - 2) > jeroslow_wang(2 * variable - 1); }

  // Sakai and Tamaki's counts leave the unit clauses out.
  int frequency(int variable) const { return degree(variable) - units(2 * variable) - units(2 * variable + 1); }
  std::pair<int, std::int64_t> most_frequent() const {
    int best = 0;
    std::int64_t length = 0;
    for (int variable = 0; variable < variables; ++variable) {
      length += frequency(variable);
      if (frequency(variable) > frequency(best)) best = variable;
    }
    return {best + 1, length};
  }
  std::vector<int> entangled() const {
    std::vector<int> found;
    for (int variable = 0; variable < variables; ++variable)
      if (frequency(variable)) found.push_back(variable + 1);
    return found;
  }
  void settle_units() {
    for (int x = 0; x < 2 * variables; ++x) r5_dominating_units(x);
  }
  int longer_than(int width, int clause) const {
    while (clause < end() && !(weight(clause) && length(clause) > width)) ++clause;
    return clause < end() ? clause : -1;
  }
  std::vector<int> literals_of(int clause) { return gather_signed(clause, -1), clause_; }
  void replace_by_hard(int clause, std::vector<int> literals) {
    for (int& literal : literals) literal = literal_index(literal);
    erase(clause);
    add(literals, kHard);
  }

  std::vector<std::int32_t> solution(Scope scope, std::size_t since) {
    take_steps(std::span(steps).subspan(since), values_.data());
    std::vector<std::int32_t> found;
    for (int variable : members(scope)) found.push_back(values_[variable] ? variable + 1 : -variable - 1);
    return found;
  }
  void adopt(Span<std::int32_t> solution) {
    for (int literal : solution) values_[variable_index(literal)] = literal > 0;
  }
  Mask assignment(Span<std::int32_t> solution, std::size_t until) const {
    auto values = values_;
    for (int literal : solution) values[variable_index(literal)] = literal > 0;
    take_steps(std::span(steps).first(until), values.data());
    return values;
  }

 private:
  static constexpr std::int64_t kBoundingWork = 2'000'000;

  std::span<int> members(Scope scope) { return std::span(order_).subspan(scope.first, scope.second - scope.first); }
  void gather_signed(int clause, int without) {
    clause_.clear();
    gather(clause, without);
    for (int& literal : clause_) literal = signed_literal(literal);
  }
  // The weight of a literal's clauses, the short ones counting most (Jeroslow and Wang 1990).
  double jeroslow_wang(int literal) const {
    double sum = 0;
    for (auto [clause, at] : occurrences(literal)) sum += double(weight(clause)) / (1 << std::min(length(clause), 30));
    return sum;
  }

  std::vector<int> order_;
  std::vector<std::uint8_t> values_;
  DisjointConflicts conflicts_;
};

}  // namespace satmax
