// The reduction rules. R1 to R7 are rules 1.1 to 1.7 of Alferov (2020), here for weighted and hard clauses. R6 for
// more than one opposite occurrence, R8 and R9 are not in that text. Each rule shortens the formula, keeps its
// optimum, records its way back, and returns whether it applied. docs/preprocessing.md has them in a table.
#pragma once

#include "preprocess/working_formula.hpp"

namespace satmax {

class Rules : public WorkingFormula {
 public:
  // The bits of satmax.views.techniques.Technique, from the lowest.
  enum Rule { kPropagation, kR2, kR3, kR4, kR5, kR6, kR7, kR8, kR9, kRules };
  static constexpr const char* kRuleNames[kRules] = {"unit propagation", "rule R2", "rule R3", "rule R4", "rule R5",
                                                     "rule R6",          "rule R7", "rule R8", "rule R9"};
  // Bounds the work of one look at a variable: R4, R6 and R8 pass over longer clauses and longer lists.
  static constexpr int kReach = 128;

  explicit Rules(const Cnf& cnf) : WorkingFormula(cnf), frozen(variables), stamps_(2 * variables) {}

  // Applies the chosen rules until none fits. False if the effort ran out first; a later call goes on from there.
  bool reduce(unsigned chosen, Effort effort) {
    const auto attempt = [&](Rule rule, auto apply) {
      const Size before = size;
      if (!(chosen >> rule & 1) || !apply()) return false;
      removed[rule].variables += before.variables - size.variables;
      removed[rule].clauses += before.clauses - size.clauses;
      removed[rule].literals += before.literals - size.literals;
      if (witness) check_reduction(kRuleNames[rule]);
      return true;
    };
    if (witness) price_witness();
    if (proof) proof->finish_step();
    do {
      if (contradiction) return true;
      if (attempt(kPropagation, [&] { return propagate_unit(); })) continue;
      const int variable = next_touched();
      if (variable < 0) return true;
      if (degree(variable) == 0) continue;
      work += 4 * degree(variable);
      const int x = more_frequent_literal(variable);
      const bool free = !frozen[variable];
      (free && attempt(kR2, [&] { return r2_pure_literal(x); })) ||
          attempt(kR3, [&] { return r3_almost_common_clauses(x); }) ||
          (free && (attempt(kR4, [&] { return r4_resolution(x); }) ||
                    attempt(kR5, [&] { return r5_dominating_units(x) || r5_dominating_units(x ^ 1); }) ||
                    attempt(kR6, [&] { return r6_shared_literal(x); }) ||
                    attempt(kR7, [&] { return r7_small_component(variable, 5); }) ||
                    attempt(kR8, [&] { return r8_blocked_clauses(x) || r8_blocked_clauses(x ^ 1); }) ||
                    attempt(kR9, [&] { return r9_binary_singleton(x); })));
    } while (!exhausted(effort));
    return false;
  }

  std::vector<std::uint8_t> frozen;                  // The optimum stays the same for any values of these.
  int longest_hard = kReach, longest_soft = kReach;  // No rule lengthens a clause beyond these.
  std::array<Size, kRules> removed;
  std::vector<int> pinned;  // The frozen literals that hard clauses made true.
  std::vector<int>
      shifted;  // Pairs of literals from R6 and from twins: the first now also holds where the second does.

 protected:
  // R1: adds clause_ without repeated literals, unless it holds a literal and its negation.
  void r1_add_unless_tautology(Weight weight) {
    unmark();
    std::size_t kept = 0;
    for (int literal : clause_) {
      if (is_marked(literal ^ 1)) return;
      if (!is_marked(literal)) mark(clause_[kept++] = literal);
    }
    add(std::span(clause_).first(kept), weight);
  }

  // R2: if ~x does not occur, x is true.
  bool r2_pure_literal(int x) {
    if (count(x ^ 1)) return false;
    assign(x);
    return true;
  }

  // R3: (x v C) and (~x v C) become (C), as far as their weights go. Every assignment keeps its cost.
  bool r3_almost_common_clauses(int x) {
    // The hashes of the C are matched by sorting. Two sieves of bits first remove nearly all that have no partner.
    const std::size_t words = std::bit_ceil(std::size_t(count(x ^ 1)) / 2 + 1);
    sieves_.assign(2 * words, 0);
    for (int side : {1, 0}) {
      rests_[side].clear();
      const std::uint64_t own = literal_hash(x ^ side);
      for (auto [clause, at] : occurrences(x ^ side)) {
        __builtin_prefetch(literals(clause).data());  // For the rules that come next.
        const std::uint64_t rest = hash(clause) - own, word = rest / 64 & (words - 1), bit = 1ull << rest % 64;
        if (side == 0 && !(sieves_[2 * word + 1] & bit)) continue;
        sieves_[2 * word + side] |= bit;
        rests_[side].emplace_back(rest, clause);
      }
    }
    if (rests_[0].empty()) return false;
    std::erase_if(rests_[1],
                  [&](auto rest) { return !(sieves_[2 * (rest.first / 64 & (words - 1))] >> rest.first % 64 & 1); });
    for (auto& rests : rests_) std::ranges::sort(rests);
    const auto before = size.literals;
    for (auto one = rests_[0].begin(), other = rests_[1].begin(); one < rests_[0].end() && other < rests_[1].end();) {
      if (one->first != other->first) {
        ++(one->first < other->first ? one : other);
        continue;
      }
      int heavier = one++->second, lighter = other++->second;
      if (weight(heavier) < weight(lighter)) std::swap(heavier, lighter);
      if (length(heavier) != length(lighter) || count_common(heavier, lighter) != length(lighter) - 1) continue;
      const Weight common = weight(lighter);
      const bool is_charged = proof && !is_hard(heavier);
      if (weight(heavier) == common)
        erase(heavier);
      else if (!is_hard(heavier))
        reweigh(heavier, weight(heavier) - common);
      if (is_charged) charge(common, heavier, lighter);
      shorten(find(lighter, x / 2));
      if (proof) proof->finish_step();
    }
    return size.literals < before;
  }

  // R4: if x occurs only in (x v C) and (~x v D), they become (C v D). On the way back x serves the heavier one.
  bool r4_resolution(int x) {
    if (count(x) != 1 || count(x ^ 1) != 1) return false;
    if (weight(first_with(x)) < weight(first_with(x ^ 1))) x ^= 1;
    const int heavier = first_with(x), lighter = first_with(x ^ 1);
    const Weight least = weight(lighter);
    if (!may_build(length(heavier) + length(lighter) - 2, least)) return false;
    clause_.clear();
    for (int clause : {heavier, lighter}) gather(clause, x / 2);
    step_back(x, literals(heavier));
    step_back(x ^ 1, {});
    erase(heavier), erase(lighter);
    if (proof) charge(least, heavier, lighter);
    r1_add_unless_tautology(least);
    return true;
  }

  // R5: if the unit clauses (x) weigh as much as all clauses with ~x, x is true.
  bool r5_dominating_units(int x) {
    if (units(x) == 0) return false;
    Wide gain = 0, loss = 0;
    for (auto [clause, at] : occurrences(x)) gain += length(clause) == 1 ? widen(weight(clause)) : 0;
    for (auto [clause, at] : occurrences(x ^ 1)) loss += widen(weight(clause));
    if (gain < std::min(loss, kInfinite)) return false;
    if (proof && gain >= kInfinite) return assign_fact(x), true;
    if (proof) charge_to_units(x);
    assign(x);
    return true;
  }

  // What a clause loses with ~x is paid either way: by that clause where x is true, and by the units where it is not.
  void charge_to_units(int x) {
    for (auto [clause, at] : occurrences(x))
      if (length(clause) == 1) proof->count_by_literal(clause, x, weight(clause));
    while (count(x ^ 1)) {
      const Occurrence last = occurrences(x ^ 1).back();
      proof->charges = {{weight(last.clause), proof->failure(last.clause), -signed_literal(x)}};
      shorten(last);
    }
  }
  void charge(Weight weight, int one, int other) {
    proof->charges = {{weight, proof->failure(one), proof->failure(other)}};
  }
  void assign_fact(int literal) {
    if (proof) proof->writer.clause({signed_literal(literal)}), proof->is_propagating = true;
    assign(literal);
    if (proof) proof->is_propagating = false;
  }

  // R5 for a hard unit clause, which is worth applying before anything else.
  bool propagate_unit() {
    while (!hard_units.empty() && !is_hard(hard_units.back())) hard_units.pop_back();
    if (hard_units.empty()) return false;
    const int literal = literals(hard_units.back())[0];
    if (frozen[literal / 2]) pinned.push_back(literal);
    assign_fact(literal);
    return true;
  }

  // R6: a literal l that all clauses with x share moves to the fewer clauses with ~x. Where l is true, x was free to be
  // false and is now free to be true.
  bool r6_shared_literal(int x) {
    if (count(x) <= count(x ^ 1) || count(x ^ 1) == 0 || length(first_with(x)) > kReach) return false;
    clause_.clear();
    gather(first_with(x), x / 2);
    for (auto [clause, at] : occurrences(x).subspan(1)) {
      if (length(clause) > kReach) return false;
      mark_only(clause);
      std::erase_if(clause_, [&](int literal) { return !is_marked(literal); });
      if (clause_.empty()) return false;
    }
    const int l = clause_[0];
    // The price of a variable of hard clauses stays on it, since cores over prices are fewer and stronger.
    for (auto [clause, at] : occurrences(x ^ 1))
      if (!may_build(length(clause) + 1, weight(clause)) || (length(clause) == 1 && is_hard(first_with(x))))
        return false;
    step_back(x ^ 1, std::array{l ^ 1});
    if (!is_saved()) shifted.insert(shifted.end(), {x, l});
    if (witness && witness->holds(l)) witness->make_true(x);
    for (int clause : list_of(x)) shorten(find(clause, l / 2));
    for (int clause : list_of(x ^ 1)) {
      const Weight kept = weight(clause);
      clause_.assign({x ^ 1, l});
      gather(clause, x / 2);
      erase(clause);
      r1_add_unless_tautology(kept);
    }
    return true;
  }

  // R7: a closed subformula of at most `most` variables is solved by enumeration. If there is none here, clause_ is
  // left with the variables that were reached.
  bool r7_small_component(int variable, std::size_t most) {
    clause_.assign({variable});
    masks_.clear();
    for (std::size_t next = 0; next < clause_.size(); ++next) {
      if (frozen[clause_[next]] || degree(clause_[next]) > 2 * kReach) return false;
      for (int literal : {2 * clause_[next], 2 * clause_[next] + 1})
        for (auto [clause, at] : occurrences(literal)) {
          Masks masks{0, 0, weight(clause)};
          for (int other : literals(clause)) {
            const std::size_t bit = std::ranges::find(clause_, other / 2) - clause_.begin();
            if (bit >= most) return false;
            if (bit == clause_.size()) clause_.push_back(other / 2);
            masks.variables |= 1u << bit, masks.failing |= unsigned(other & 1) << bit, ++work;
          }
          if (masks.variables >> next == 1) masks_.push_back(masks);  // Once: at the last of its variables.
        }
    }
    Enumerated best{kInfinite, 0};
    enumerate(0, 0, {0, 0}, best);
    for (std::size_t bit = 0; bit < clause_.size(); ++bit) assign(2 * clause_[bit] + !(best.values >> bit & 1));
    return true;
  }

  // R8: (x v C) goes if every clause with ~x holds the negation of a literal of C. Where it fails, x can be made true.
  bool r8_blocked_clauses(int x) {
    if (units(x ^ 1) || count(x ^ 1) == 0 || count(x ^ 1) > kReach) return false;
    const auto clashes = [&](Occurrence with) {
      return length(with.clause) <= kReach &&
             std::ranges::any_of(literals(with.clause), [&](int l) { return l / 2 != x / 2 && is_marked(l ^ 1); });
    };
    if (length(first_with(x ^ 1)) > kReach) return false;
    mark_only(first_with(x ^ 1));
    list_.clear();
    for (auto occurrence : occurrences(x))
      if (clashes(occurrence)) list_.push_back(occurrence.clause);
    const auto before = size.clauses;
    for (int clause : list_) {
      mark_only(clause);
      if (!std::ranges::all_of(occurrences(x ^ 1), clashes)) continue;
      step_back(x, literals(clause));
      erase(clause);
    }
    return size.clauses < before;
  }

  // R9: if x occurs only in (x v y, a), (x v C, b) and (~x, w), with a >= w, they become (y, w) and
  // (~y v C, min(b, w)). On the way back x is true where a clause that weighs at least w needs it.
  bool r9_binary_singleton(int x) {
    if (count(x) != 2 || count(x ^ 1) != 1 || units(x ^ 1) != 1) return false;
    const Weight w = weight(first_with(x ^ 1));
    auto binary = occurrences(x)[0], other = occurrences(x)[1];
    const auto fits = [&] { return length(binary.clause) == 2 && weight(binary.clause) >= w; };
    if (!fits()) std::swap(binary, other);
    const Weight least = std::min(weight(other.clause), w);
    if (!fits() || !may_build(length(other.clause), least)) return false;
    const int y = literals(binary.clause)[1 - binary.at];
    clause_.assign({y ^ 1});
    gather(other.clause, x / 2);
    if (least == w) step_back(x, literals(other.clause));
    step_back(x, std::array{y});
    step_back(x ^ 1, {});
    erase_all(x), erase_all(x ^ 1);
    add(std::array{y}, w);
    r1_add_unless_tautology(least);
    return true;
  }

  void unmark() { ++stamp_; }
  void mark(int literal) { stamps_[literal] = stamp_; }
  bool is_marked(int literal) const { return stamps_[literal] == stamp_; }
  void mark_only(int clause) {
    unmark();
    for (int literal : literals(clause)) mark(literal);
    work += length(clause);
  }
  int count_common(int clause, int other) {
    mark_only(clause);
    return static_cast<int>(std::ranges::count_if(literals(other), [&](int literal) { return is_marked(literal); }));
  }

  int first_with(int literal) const { return occurrences(literal)[0].clause; }
  Occurrence find(int clause, int variable) const {
    const auto all = literals(clause);
    return {clause, int(std::ranges::find(all, variable, [](int literal) { return literal / 2; }) - all.begin())};
  }
  // A copy, which stays put while the clauses change.
  const std::vector<int>& list_of(int literal) {
    list_.clear();
    for (auto [clause, at] : occurrences(literal)) list_.push_back(clause);
    return list_;
  }
  // Appends the clause to clause_, but for one variable.
  void gather(int clause, int without) {
    for (int literal : literals(clause))
      if (literal / 2 != without) clause_.push_back(literal);
  }
  bool may_build(int length, Weight weight) const { return length <= (weight == kHard ? longest_hard : longest_soft); }
  void reweigh(int clause, Weight weight) {
    clause_.assign(literals(clause).begin(), literals(clause).end());
    erase(clause);
    if (proof) proof->inherited = proof->failure(clause);
    add(clause_, weight);
  }

  std::vector<int> clause_, list_;

 private:
  struct Masks {
    unsigned variables, failing;
    Weight weight;
  };
  struct Enumerated {
    Wide cost;
    unsigned values;
  };

  // Tries the values of variable `bit` and those after it. The clauses before masks_[next] are paid for in `so_far`.
  void enumerate(std::size_t bit, std::size_t next, Enumerated so_far, Enumerated& best) {
    for (; next < masks_.size() && masks_[next].variables >> bit == 0; ++next, ++work)
      if ((so_far.values & masks_[next].variables) == masks_[next].failing) so_far.cost += widen(masks_[next].weight);
    if (so_far.cost >= best.cost) return;
    if (bit == clause_.size()) return void(best = so_far);
    for (unsigned value : {0, 1}) enumerate(bit + 1, next, {so_far.cost, so_far.values | value << bit}, best);
  }

  std::vector<std::int64_t> stamps_;
  std::int64_t stamp_ = 1;
  std::vector<std::pair<std::uint64_t, int>> rests_[2];
  std::vector<std::uint64_t> sieves_;
  std::vector<Masks> masks_;
};

}  // namespace satmax
