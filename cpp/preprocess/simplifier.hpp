// The preprocessor's passes beside the reduction rules. They follow MaxPre (Korhonen, Berg, Saikko and Jarvisalo 2017)
// and SatELite (Een and Biere 2005). A pass may stop after any step.
#pragma once

#include "base/graph.hpp"
#include "preprocess/rules.hpp"

namespace satmax {

class Simplifier : public Rules {
 public:
  Simplifier(const Cnf& cnf, Span<std::int64_t> frozen_variables, int longest_hard_clause, int longest_soft_clause)
      : Rules(cnf) {
    for (auto variable : frozen_variables) frozen[variable - 1] = true;
    longest_hard = longest_hard_clause, longest_soft = longest_soft_clause;
  }

  // A soft clause becomes hard if its failure alone would reach the cutoff.
  void harden(Wide cutoff, Effort effort) {
    Id limit = 0;
    for (int clause = 0, last = end(); clause < last && !exhausted(effort); ++clause) {
      if (!weight(clause) || is_hard(clause) || offset + weight(clause) < cutoff) continue;
      if (proof && !limit) limit = proof->limit(cutoff);
      reweigh(clause, kHard);
      if (witness) check_reduction("hardening");
    }
    if (proof) proof->writer.forget({limit});
  }

  // Equal clauses become one, which is hard if either is, and otherwise has both weights.
  void merge_duplicates(Effort effort) {
    std::vector<int> table(std::bit_ceil(2 * std::size_t(size.clauses) + 1), -1);
    for (int clause = 0, last = end(); clause < last && !exhausted(effort); ++clause) {
      if (!weight(clause)) continue;
      std::size_t slot = hash(clause) & (table.size() - 1);
      for (; table[slot] >= 0 && hash(table[slot]) != hash(clause); ++work) slot = (slot + 1) & (table.size() - 1);
      const int twin = std::exchange(table[slot], clause);
      if (twin < 0 || length(twin) != length(clause) || count_common(twin, clause) != length(clause)) continue;
      const Wide sum = widen(weight(twin)) + widen(weight(clause));
      if (sum >= kHard && sum < kInfinite) continue;  // No soft weight is that large.
      if (proof)
        proof->charges = {{weight(twin), proof->failure(twin), 0}, {weight(clause), proof->failure(clause), 0}};
      erase(twin);
      if (!is_hard(clause)) {
        reweigh(clause, sum >= kInfinite ? kHard : Weight(sum));
        table[slot] = end() - 1;
      }
      if (witness) check_reduction("the merging of equal clauses");
    }
  }

  // A hard (C) deletes any (C v D). A hard (x v C) takes ~x out of any (~x v C v D). Binary clauses are no targets:
  // merging and R3 do the same for them without a search.
  void subsume(Effort effort) {
    struct Watch {
      std::uint32_t signature;
      int clause;
    };
    const auto signature_of = [&](int clause) {
      std::uint32_t bits = 0;
      for (int literal : literals(clause)) bits |= 1u << literal / 2 % 32;
      return bits;
    };
    // Each hard clause is filed under its rarest variable, which every clause that it acts on must hold.
    std::vector<int> starts(variables + 2), homes(end(), -1);
    for (int clause = 0; clause < end(); ++clause) {
      if (exhausted(effort)) return;
      if (!is_hard(clause)) continue;
      homes[clause] = std::ranges::min(literals(clause), {}, [&](int literal) { return degree(literal / 2); }) / 2;
      ++starts[homes[clause] + 2];
    }
    std::partial_sum(starts.begin(), starts.end(), starts.begin());
    std::vector<Watch> watches(starts.back());
    for (int clause = 0; clause < end() && !exhausted(effort); ++clause)
      if (homes[clause] >= 0) watches[starts[homes[clause] + 1]++] = {signature_of(clause), clause};

    for (int target = 0; target < end() && !watches.empty() && !exhausted(effort); ++target) {
      if (!weight(target) || length(target) <= 2) continue;
      const std::uint32_t absent = ~signature_of(target);
      mark_only(target);
      clause_.assign(literals(target).begin(), literals(target).end());
      for (int literal : clause_) {
        const int first = starts[literal / 2], last = starts[literal / 2 + 1];
        work += 3 * (last - first);
        for (int at = first; at < last && weight(target); ++at)
          if (!(watches[at].signature & absent)) subsume_with(watches[at].clause, target);
      }
    }
  }

  // Literals on a cycle of hard binary clauses are equal, and one stands for all.
  void substitute_equivalents(Effort effort) {
    const std::vector<int> leaders = strong_components(effort);
    if (leaders.empty()) return;
    const auto image = [&](int literal) { return frozen[literal / 2] ? literal : leaders[literal]; };
    for (int variable = 0; variable < variables && !contradiction; ++variable) {
      contradiction = leaders[2 * variable] == leaders[2 * variable + 1];
      if (proof && contradiction) proof->writer.clause({variable + 1}), proof->writer.clause({});
    }
    // Stopping midway is safe only while the equalities still follow from the formula, so they are written down first.
    std::vector<int> replaced;
    const int last = end();
    for (int literal = 0; literal < 2 * variables && !contradiction; ++literal) {
      if (image(literal) == literal) continue;
      add(std::array{literal, image(literal) ^ 1}, kHard);
      replaced.push_back(literal);
      if (exhausted(effort)) return;
    }
    for (int literal : replaced)
      for (int clause : list_of(literal)) {
        if (clause >= last) continue;
        const Weight kept = weight(clause);
        clause_.clear();
        for (int other : literals(clause)) clause_.push_back(image(other));
        erase(clause);
        if (proof) proof->inherited = proof->failure(clause);
        r1_add_unless_tautology(kept);
        if (exhausted(effort)) return;
      }
    for (int literal : replaced) {
      step_back(literal, std::array{image(literal) ^ 1});
      erase_all(literal);
    }
    if (witness) check_reduction("the substitution of equivalent literals");
  }

  // Two literals whose clauses are all hard, and the same but for them, need be true in the same cases. So one stands
  // for both, as for equal gates of which only one direction is written. Their users may then be twins in turn.
  void merge_twins(Effort effort) {
    for (std::int64_t before = 2 * size.variables; 100 * size.variables < 99 * before;) {
      before = size.variables;
      std::vector<std::uint64_t> sums(2 * variables);
      Mask is_barred(2 * variables);
      for (int clause = 0; clause < end(); ++clause) {
        if (exhausted(effort)) return;
        for (int literal : weight(clause) ? literals(clause) : Span<int>{})
          sums[literal] += Random(hash(clause) - literal_hash(literal)).next(), is_barred[literal] |= !is_hard(clause);
        work += length(clause) / 2;
      }
      std::vector<int> table(std::bit_ceil(4 * std::size_t(variables)), -1);
      for (int x = 0; x < 2 * variables; ++x) {
        if (!count(x) || is_barred[x] || frozen[x / 2]) continue;
        std::size_t slot = sums[x] & (table.size() - 1);
        while (table[slot] >= 0 && sums[table[slot]] != sums[x]) slot = (slot + 1) & (table.size() - 1);
        if (table[slot] < 0 || !merge_if_twins(table[slot], x)) table[slot] = x;
        if (exhausted(effort)) return;
      }
    }
  }

  // Resolves away variables that occur only in hard clauses, the cheapest first, where the clauses get no more.
  void eliminate(Effort effort) {
    std::vector<std::pair<int, int>> order;
    for (int variable = 0; variable < variables; ++variable)
      if (std::exchange(changed[variable], false) && !frozen[variable] && degree(variable) && pairs(variable) <= kPairs)
        order.emplace_back(int(pairs(variable)), variable);
    std::ranges::sort(order);
    for (auto [cost, variable] : order) {
      if (contradiction || exhausted(effort)) return;
      if (degree(variable) && pairs(variable) <= kPairs) resolve_away(2 * variable);
    }
  }

  void solve_components(std::size_t most, Effort effort) {
    unmark();
    for (int variable = 0; variable < variables && !contradiction && !exhausted(effort); ++variable) {
      if (!degree(variable) || is_marked(2 * variable)) continue;
      if (!r7_small_component(variable, most))
        for (int reached : clause_) mark(2 * reached);
      else if (witness)
        check_reduction("the enumeration of a small component");
    }
  }

  // The formula that is left, its variables, the way back, and `shifted` with signs. Only once.
  auto finish() {
    std::vector<int> kept, numbers(variables);
    for (int variable = 0; variable < variables; ++variable)
      if (degree(variable) || frozen[variable]) kept.push_back(variable + 1), numbers[variable] = int(kept.size());
    const auto renamed = [&](int literal) { return literal & 1 ? -numbers[literal / 2] : numbers[literal / 2]; };
    CnfBuilder built;
    built.variables = static_cast<int>(kept.size());
    built.literals.reserve(size.literals), built.starts.reserve(size.clauses + 1), built.weights.reserve(size.clauses);
    for (int clause = 0; clause < end(); ++clause) {
      if (!weight(clause)) continue;
      clause_.clear();
      for (int literal : literals(clause)) clause_.push_back(renamed(literal));
      built.add(clause_, weight(clause));
    }
    for (int literal : pinned) built.add({renamed(literal)}, kHard);
    for (int& literal : shifted) literal = signed_literal(literal);
    return std::tuple(std::move(built), std::move(kept), std::move(steps), std::move(shifted));
  }

  // Writes that the first cost is at least that of the remainder plus the offset, and returns the selectors of the
  // remainder's soft clauses of several literals.
  std::vector<std::int32_t> finish_proof() {
    std::vector<std::int32_t> selectors;
    for (int clause = 0; clause < end(); ++clause) {
      if (!weight(clause) || is_hard(clause)) continue;
      if (length(clause) == 1) {
        proof->count_by_literal(clause, literals(clause)[0], weight(clause));
      } else {
        selectors.push_back(-proof->failure(clause));
      }
    }
    proof->finish_step();
    proof->ledger.emplace_back(1, proof->writer.rewriting);
    proof->writer.rewriting = proof->writer.sum(proof->ledger);
    proof->writer.offset += offset;
    return selectors;
  }

 private:
  static constexpr int kPairs = 400;  // With more pairs of opposite occurrences, elimination seldom succeeds.

  std::int64_t pairs(int variable) const { return std::int64_t{count(2 * variable)} * count(2 * variable + 1); }

  bool merge_if_twins(int x, int twin) {
    if (x / 2 == twin / 2 || count(x) != count(twin)) return false;
    std::vector<int> own = list_of(x), others = list_of(twin);
    for (auto* list : {&own, &others})
      std::ranges::sort(*list, {}, [&](int clause) { return hash(clause) - literal_hash(list == &own ? x : twin); });
    work += 4 * count(x);
    const auto is_same = [&](int one, int other) {
      if (!is_hard(one) || !is_hard(other) || length(one) != length(other)) return false;
      mark_only(one);
      return !is_marked(twin) &&
             std::ranges::all_of(literals(other), [&](int l) { return l == twin || (l != x && is_marked(l)); });
    };
    if (!std::ranges::equal(own, others, is_same)) return false;
    step_back(twin, std::array{x ^ 1}), step_back(twin ^ 1, std::array{x});
    shifted.insert(shifted.end(), {x ^ 1, twin ^ 1});
    if (witness && witness->holds(twin ^ 1)) witness->make_true(x ^ 1);
    erase_all(twin);
    for (int clause : list_of(twin ^ 1)) {
      const Weight kept = weight(clause);
      clause_.assign({x ^ 1});
      gather(clause, twin / 2);
      erase(clause);
      r1_add_unless_tautology(kept);
    }
    if (witness) check_reduction("the merging of twins");
    return true;
  }

  // The target's literals are marked.
  void subsume_with(int clause, int target) {
    work += 2;
    if (clause == target || !is_hard(clause) || length(clause) > length(target)) return;
    int negated = -1;
    for (int literal : literals(clause)) {
      if (is_marked(literal)) continue;
      if (negated >= 0 || !is_marked(literal ^ 1)) return;
      negated = literal;
    }
    if (negated < 0) {
      erase(target);
    } else {
      shorten(find(target, negated / 2));
      mark_only(target);
    }
    if (witness) check_reduction("subsumption");
  }

  // Tarjan's algorithm on the implications. Gives each literal the least literal of its component, frozen ones first,
  // so that opposite components get opposite leaders. Empty if the effort ran out.
  std::vector<int> strong_components(Effort& effort) {
    struct Visit {
      int literal, next, height;
    };
    std::vector<int> leaders(2 * variables, -1), low(2 * variables), open;  // low is a height in `open`, from 1.
    std::vector<Visit> path;
    const auto enter = [&](int literal) {
      open.push_back(literal);
      path.push_back({literal, 0, low[literal] = int(open.size())});
    };
    for (int root = 0; root < 2 * variables; ++root) {
      if (!low[root]) enter(root);
      while (!path.empty()) {
        if (exhausted(effort)) return {};
        auto& [literal, next, height] = path.back();
        if (next < count(literal ^ 1)) {
          const auto [clause, at] = occurrences(literal ^ 1)[next];
          const int implied = length(clause) == 2 && is_hard(clause) ? literals(clause)[1 - at] : literal;
          if (!low[implied]) {
            enter(implied);
            continue;
          }
          if (leaders[implied] < 0) low[literal] = std::min(low[literal], low[implied]);
          ++next;
          continue;
        }
        if (low[literal] == height) {
          const auto members = std::span(open).subspan(height - 1);
          const int leader = std::ranges::min(members, {}, [&](int l) { return std::pair(!frozen[l / 2], l); });
          for (int member : members) leaders[member] = leader;
          open.resize(height - 1);
        }
        path.pop_back();
      }
    }
    return leaders;
  }

  // Looks for clauses that define x as a conjunction: (x v ~a v ~b ...), (~x v a), (~x v b) ... Returns the first of
  // them or -1, and flags the others by their place among the occurrences of ~x.
  int find_gate(int x) {
    unmark();
    for (auto [clause, at] : occurrences(x ^ 1))
      if (length(clause) == 2) mark(literals(clause)[1 - at] ^ 1);
    mark(x);
    for (auto [gate, place] : occurrences(x)) {
      if (!std::ranges::all_of(literals(gate), [&](int literal) { return is_marked(literal); })) continue;
      mark_only(gate);
      in_gate_.clear();
      for (auto [clause, at] : occurrences(x ^ 1))
        in_gate_.push_back(length(clause) == 2 && is_marked(literals(clause)[1 - at] ^ 1));
      return gate;
    }
    return -1;
  }

  // With a gate, only the resolvents of a clause in it with one outside it are needed.
  void resolve_away(int x) {
    work += degree(x / 2);
    for (int literal : {x, x ^ 1})
      for (auto [clause, at] : occurrences(literal))
        if (!is_hard(clause) || length(clause) > kReach) return;
    int gate = find_gate(x);
    if (gate < 0) gate = find_gate(x ^= 1);
    clause_.clear();
    list_.assign({0});  // Where each resolvent starts in clause_.
    for (auto [clause, at] : occurrences(x)) {
      mark_only(clause);
      for (int place = 0; place < count(x ^ 1); ++place) {
        if (gate >= 0 && in_gate_[place] == (clause == gate)) continue;
        const auto other = literals(occurrences(x ^ 1)[place].clause);
        work += other.size();
        if (std::ranges::any_of(other, [&](int l) { return l != (x ^ 1) && is_marked(l ^ 1); })) continue;
        gather(clause, x / 2);
        for (int literal : other)
          if (literal != (x ^ 1) && !is_marked(literal)) clause_.push_back(literal);
        if (int(list_.size()) > degree(x / 2) || !may_build(int(clause_.size()) - list_.back(), kHard)) return;
        list_.push_back(int(clause_.size()));
      }
    }
    if (count(x) > count(x ^ 1)) x ^= 1;
    for (auto [clause, at] : occurrences(x)) step_back(x, literals(clause));
    step_back(x ^ 1, {});
    erase_all(x), erase_all(x ^ 1);
    for (std::size_t next = 1; next < list_.size(); ++next)
      add(std::span(clause_).subspan(list_[next - 1], list_[next] - list_[next - 1]), kHard);
    if (witness) check_reduction("the elimination of a variable");
  }

  std::vector<std::uint8_t> in_gate_;
};

// For each variable, the least variable of its connected component, both counted from 0.
inline std::vector<std::int64_t> component_labels(const Cnf& cnf) {
  DisjointSets components(cnf.variables);
  for (int clause = 0; clause < cnf.clauses; ++clause)
    for (int literal : cnf.clause(clause).subspan(1))
      components.join(variable_index(cnf.clause(clause)[0]), variable_index(literal));
  for (int& parent : components.parents) parent = components.parents[parent];
  return {components.parents.begin(), components.parents.end()};
}

}  // namespace satmax
