// The lower bound at one node, from cores: sets of clauses that cannot all hold, and that share no weight.
#pragma once

#include "base/budget.hpp"
#include "trees/conflict_analysis.hpp"
#include "trees/pass_proof.hpp"

namespace satmax {

// With more forced literals than this, a node is bounded again before it is split.
inline constexpr int kFewForced = 8;

template <class Cost>
struct LowerBound {
  virtual ~LowerBound() = default;
  // Makes `child` a formula equivalent to what `parent` leaves under the `decided` literals. Returns a bound on its
  // cost, at most `cutoff`, and weaker if the budget runs out. Below the cutoff, `forced` receives literals that hold
  // in every assignment cheaper than the cutoff.
  virtual Cost compute(const NodeFormula<Cost>& parent, Span<Literal> decided, Cost cutoff, Budget& budget,
                       NodeFormula<Cost>& child, std::vector<Literal>& forced) = 0;
  bool is_packing = false;           // The formula is mostly unit clauses that exclude each other.
  const Witness* witness = nullptr;  // Given only where its values of the free variables beat the cutoff.
  Wide witness_cost = 0;
  bool is_certified = false;   // The bound is to rest on cores and groups alone.
  Reasons* reasons = nullptr;  // Receives them.
};

// Invariant: no assignment cheaper than the cutoff costs less than `cost_` plus the weights that it falsifies.
template <class Cost, int kWords>
class CoreBound final : public LowerBound<Cost>, ConflictAnalysis<Cost, kWords> {
  using Base = ConflictAnalysis<Cost, kWords>;
  using Base::add_binary, Base::add_ternary, Base::add_unit, Base::binary, Base::collect, Base::core, Base::core_,
      Base::core_size_, Base::cost_, Base::false_, Base::is_complete_, Base::kLiterals, Base::kNone,
      Base::lemma_starts_, Base::lemmas_, Base::literals_, Base::long_end_, Base::mark, Base::node_, Base::partners_,
      Base::propagate, Base::reduce, Base::resolve, Base::resolves_, Base::restart, Base::return_to_mark,
      Base::room_for_long, Base::singles_, Base::steps_, Base::units_, Base::used_lemmas_, Base::used_twice_,
      Base::wave_count_, Base::waves_, Base::weights_;
  using typename Base::Set;

  static constexpr int kShortProbe = 6;         // The literals that `derive_units` propagates from each.
  static constexpr int kStepsPerLiteral = 100;  // Tiny weights among huge ones could be passed around for ever.
  static constexpr int kTightGap = 2;           // Up to here nothing is skipped to save time.
  static constexpr float kLeastChance = 0.12f;
  static constexpr int kMemory = 16;  // The nodes that a chance is averaged over, and the interval of its sampling.

  Cost cutoff_ = 0;
  Budget* budget_ = nullptr;
  static constexpr int kWorkPer16Steps = 60 + 70 * kWords;
  int steps_left_ = 0;
  std::uint64_t skips_ = 0;
  std::vector<Set> excluded_;
  // For `reasons`: each failed literal, and those that its lemma uses.
  std::vector<std::pair<unsigned, Set>> supports_;
  std::vector<float> chances_ = std::vector<float>(4096, 1);  // By stage, and by the leading bits of the gap.

 public:
  Cost compute(const NodeFormula<Cost>& parent, Span<Literal> decided, Cost cutoff, Budget& budget,
               NodeFormula<Cost>& child, std::vector<Literal>& forced) override {
    resolves_ = !this->is_certified;
    this->load(parent, decided, child);
    cutoff_ = cutoff;
    budget_ = &budget;
    // Where weights differ, a core may use up only one clause.
    steps_left_ = kStepsPerLiteral * literals_ + static_cast<int>(weights_.size());
    check("setting the decided literals");
    forced.clear();
    units_.for_each([&](unsigned literal) {
      if (weights_[literal] >= gap()) forced.push_back(literal);
    });
    const bool is_passing = forced.size() > kFewForced;
    // Chains and triangles keep the cost of every assignment, so the whole subtree can inherit their work. In a packing
    // they would tie up units that larger groups put to better use.
    if (!is_passing && !this->is_packing && resolves_) {
      resolve_chains();
      resolve_triangles();
    }
    if (gap() <= 0) return cutoff;
    child.cost = cost_;
    child.weights = weights_;
    child.long_end = long_end_;
    if (is_passing) return cost_;
    if (this->is_packing) {
      group_units();
      if (resolves_) resolve_chains();
    }

    // The rest gives up what it cannot express in short clauses. Small cores come first.
    float* const early = chance_to_prune(0);
    if (gap() > kTightGap && resolves_) derive_units();
    refute_units();
    float* const late = chance_to_prune(1);
    refute_failed_literals();
    if (!stopped()) find_forced(forced);
    for (float* chance : {early, late})
      if (chance) *chance += ((gap() <= 0 || !forced.empty()) - *chance) / kMemory;
    return std::min(cost_, cutoff);
  }

 private:
  Cost gap() const { return cutoff_ - cost_; }
  bool stopped() const { return gap() <= 0 || steps_left_ < 0; }
  bool step() {
    if (--steps_left_ % 16 == 0 && budget_->spend(kWorkPer16Steps + std::exchange(this->wave_work_, 0)))
      steps_left_ = -1;
    return !stopped();
  }

  void check(const char* step) const {
    if (this->witness) check_invariant(step);
  }
  SATMAX_CHECK void check_invariant(const char* step) const {
    require(cost_ + node_->failing_weight(*this->witness, weights_, long_end_) <= this->witness_cost, step);
  }

  // How often, of late, going on from this stage with such a gap has paid. If seldom, it mostly stops the work instead.
  float* chance_to_prune(int stage) {
    if (stopped() || gap() <= kTightGap) return nullptr;
    float& chance = chances_[2 * (std::bit_cast<std::uint32_t>(static_cast<float>(gap())) >> 20) + stage];
    if (chance >= kLeastChance || ++skips_ % kMemory == 0) return &chance;
    steps_left_ = -1;
    return nullptr;
  }

  // Of k unit clauses that exclude each other, k - 1 fail, and one more if their disjunction does. This is the
  // colouring bound for cliques, in the form that Li and Quan (2010) refine by propagation.
  void group_units() {
    excluded_.assign(literals_, {});
    for (int index = node_->binary_start; index < std::ssize(weights_); ++index) {
      const unsigned a = node_->clauses[index].literals[0] ^ 1, b = node_->clauses[index].literals[1] ^ 1;
      if (weights_[index] >= (resolves_ ? gap() : cutoff_)) {
        excluded_[a].insert(b);
        excluded_[b].insert(a);
      }
    }
    const auto by_degree = [&](const Set& among, int sign) {
      std::pair best{-kLiterals, 0u};
      this->wave_work_ += among.size() * kWords;
      among.for_each([&](unsigned unit) { best = std::max(best, {sign * (excluded_[unit] & among).size(), unit}); });
      return Literal(best.second);
    };
    for (Set left = units_; left && room_for_long() && step(); left = left & units_) {
      Literal group[kLiterals / 2];
      group[0] = by_degree(left, -1);
      std::size_t size = 1;
      Cost weight = weights_[group[0]];
      for (Set open = left & excluded_[group[0]]; open;) {
        const Literal unit = by_degree(open, 1);
        group[size++] = unit;
        weight = std::min(weight, weights_[unit]);
        open = open & excluded_[unit];
      }
      if (size == 1) {
        left.erase(group[0]);
        continue;
      }
      for (Literal unit : std::span(group, size)) reduce(unit, weight);
      cost_ += Cost(size - 1) * weight;
      if (resolves_) this->add_long({group, size}, weight);
      if (this->reasons) note_group({group, size}, weight);
      check("a group of unit clauses");
    }
  }

  // (a), (-a b) ... (-y z) and (-z) make a cost, and the binary clauses with their signs turned. This is an augmenting
  // path of the roof dual (Boros and Hammer 2002), and rule 4 of Li, Manya and Planes (2007).
  void resolve_chains() {
    units_.for_each([&](unsigned source) { resolve_chains(source); });
  }
  void resolve_chains(unsigned source) {
    while (weights_[source] && step()) {
      const Set goals = units_.negated();
      Set seen, implied = singles_[source];
      int count = 0;
      while (!(implied & goals)) {
        const Set wave = implied.negated() - implied;  // A chain passes each variable once.
        steps_[count++] = wave;
        if (!wave) return;
        seen = seen | implied | implied.negated();
        implied = {};
        wave.for_each([&](unsigned literal) { implied = implied | partners_[literal]; });
        implied = implied - seen;
      }
      unsigned literal = (implied & goals).lowest();
      const unsigned goal = literal ^ 1;
      Cost weight = std::min(weights_[source], weights_[goal]);
      for (core_size_ = 0; count--;) {
        const unsigned cause = (partners_[literal] & steps_[count]).lowest();
        const int clause = binary(literal, cause);
        core_[core_size_++] = clause;
        weight = std::min(weight, weights_[clause]);
        literal = cause ^ 1;
      }
      reduce(source, weight);
      reduce(goal, weight);
      cost_ += weight;
      for (int index : core()) {
        const Clause clause = node_->clauses[index];
        reduce(index, weight);
        add_binary(clause.literals[0] ^ 1, clause.literals[1] ^ 1, weight);
      }
      check("the resolution of a chain");
    }
  }

  // (a b), (-a z) and (-b z) make (z), (a b -z) and (-a -b z): cycle resolution (Larrosa, Heras and de Givry 2008).
  void resolve_triangles() {
    for (int index = node_->binary_start; index < std::ssize(weights_); ++index) {
      const unsigned a = node_->clauses[index].literals[0], b = node_->clauses[index].literals[1];
      while (weights_[index]) {
        const Set common = partners_[a ^ 1] & partners_[b ^ 1];
        if (!common) break;
        if (room_for_long() < 2 || !step()) return;
        const Set wanted = common & units_.negated();
        const unsigned z = (wanted ? wanted : common).lowest();
        const int first = binary(a ^ 1, z), second = binary(b ^ 1, z);
        const Cost weight = std::min({weights_[index], weights_[first], weights_[second]});
        reduce(index, weight);
        reduce(first, weight);
        reduce(second, weight);
        add_ternary(a, b, z ^ 1, weight);
        add_ternary(a ^ 1, b ^ 1, z, weight);
        add_unit(z, weight);
        check("the resolution of a triangle");
        resolve_chains(z);
      }
    }
  }

  // A derived unit clause costs clauses, so it should be both likely and likely to end in a core.
  bool is_worth_a_probe(unsigned literal) const {
    return partners_[literal].has_several() && !units_.has(literal) &&
           (units_.has(literal ^ 1) || partners_[literal ^ 1].has_several());
  }

  // Trades the few clauses that refute a literal at once for a unit clause, and looks for a core with that.
  void derive_units() {
    Set safe;
    for (int literal = 0; literal < literals_; ++literal) {
      while (!safe.has(literal) && is_worth_a_probe(literal) && step()) {
        restart();
        int conflict = propagate(singles_[literal], {}, kShortProbe);
        if (conflict == kNone) {
          if (is_complete_) safe = safe | false_;
          break;
        }
        const unsigned derived = this->template trace<true>(conflict).lowest();
        const Cost weight = lightest(core());
        // Clauses that weigh the whole gap are as good as hard, and need not be given up.
        if (weight == gap()) {
          safe.insert(literal);
        } else {
          resolve(weight, {});
        }
        add_unit(derived, weight);
        check("a unit clause from a short probe");
        while (weights_[derived] && step()) {
          restart();
          conflict = propagate(singles_[derived ^ 1], units_);
          if (conflict == kNone) break;
          take_core(conflict);
          check("a core from a short probe");
        }
      }
    }
  }

  // Takes cores until all unit clauses propagate without conflict, and marks that state.
  void refute_units() {
    while (step()) {
      restart();
      const int conflict = propagate(units_.negated());
      if (conflict == kNone) {
        mark();
        return;
      }
      take_core(conflict);
      check("a core from unit propagation");
    }
  }

  // Generalised unit propagation (Kuegel 2010): the negation of a failed literal is propagated like a unit clause. It
  // stands for a lemma, the clauses that refuted the literal, and a core that rests on it includes these.
  void refute_failed_literals() {
    Set safe;
    lemmas_.clear(), supports_.clear();
    for (int literal = 0, left = literals_; left--; literal = literal + 1 < literals_ ? literal + 1 : 0) {
      // A literal with one consequence seldom fails unless that does, and then propagation finds it.
      while ((gap() > kTightGap ? partners_[literal].has_several() : bool(partners_[literal])) && !safe.has(literal) &&
             !false_.has(literal) && !false_.has(literal ^ 1) && step()) {
        int conflict = propagate(singles_[literal]);
        if (conflict == kNone) {
          safe = safe | false_;
          return_to_mark();
          break;
        }
        lemma_starts_[literal ^ 1] = lemmas_.size();
        collect(conflict, singles_[literal]);
        lemmas_.push_back(kNone);
        if (this->reasons) supports_.emplace_back(literal ^ 1, used_lemmas_);
        return_to_mark();
        conflict = propagate(singles_[literal ^ 1]);
        if (conflict == kNone) {
          mark();
          break;
        }
        const Span<int> clauses = collect(conflict, {});
        const Cost weight = lightest(clauses);
        if (this->reasons) note_core(clauses, {}, weight, used_lemmas_);
        for (int index : clauses) reduce(index, weight);
        cost_ += weight;
        check("a core from failed literals");
        lemmas_.clear(), supports_.clear();
        refute_units();
        // The lemmas are gone, and one more core would prune the node: all other literals get another try.
        if (gap() == 1) left = literals_ - 1;
      }
    }
  }

  // Propagates the clauses that weigh the whole gap. With a gap of 1 these are all, and that has just been done.
  void find_forced(std::vector<Literal>& forced) {
    if (gap() > 1) {
      if (*std::max_element(weights_.begin(), weights_.begin() + literals_) < gap()) return;
      for (int index = 0; index < std::ssize(weights_); ++index)
        if ((index < long_end_ || index >= node_->binary_start) && weights_[index] && weights_[index] < gap())
          reduce(index, weights_[index]);
      restart();
      if (propagate(units_.negated()) != kNone) cost_ = cutoff_;
    }
    if (this->reasons) note_implied();
    forced.clear();
    false_.for_each([&](unsigned literal) { forced.push_back(literal ^ 1); });
  }

  Cost lightest(Span<int> clauses) const {
    Cost weight = gap();
    for (int index : clauses) weight = std::min(weight, weights_[index]);
    return weight;
  }

  // Before: the conflict rests on unit clauses alone. After: `cost_` has risen by the least weight in its core, which
  // each of those clauses has given up.
  void take_core(int conflict) {
    const Set given = this->template trace<false>(conflict);
    Cost weight = lightest(core());
    for (Set rest = given; rest;) weight = std::min(weight, weights_[rest.pop() ^ 1]);
    cost_ += weight;
    if (this->reasons) note_core(core(), given, weight, {});
    if (cost_ >= cutoff_) return;
    for (Set rest = given; rest;) reduce(rest.pop() ^ 1, weight);
    resolve(weight, given - used_twice_);
  }

  int in_cnf(unsigned literal) const { return signed_literal(node_->original(literal)); }
  SATMAX_PROOF void note_group(Span<Literal> group, Cost weight) {
    auto& members = this->reasons->groups.emplace_back(weight, Reasons::Literals()).second;
    for (Literal unit : group) members.push_back(in_cnf(unit));
  }
  // Unit clauses may be among the `clauses`, or be given by the literals that they falsify, as the lemmas are.
  SATMAX_PROOF void note_core(Span<int> clauses, Set falsified, Cost weight, Set lemmas) {
    Reasons::Core noted{weight, {}, {}, {}};
    for (int index : clauses) {
      if (index < literals_) {
        falsified.insert(index ^ 1);
        continue;
      }
      for (Literal literal : node_->literals_of(node_->clauses[index])) noted.others.push_back(in_cnf(literal));
      noted.others.push_back(0);
    }
    while (falsified) noted.units.push_back(-in_cnf(falsified.pop()));
    for (auto lemma = supports_.rbegin(); lemma != supports_.rend(); ++lemma) {
      if (!lemmas.has(lemma->first)) continue;
      lemmas = lemmas | lemma->second;
      noted.lemmas.insert(noted.lemmas.begin(), -in_cnf(lemma->first));
    }
    this->reasons->cores.push_back(std::move(noted));
  }
  SATMAX_PROOF void note_implied() {
    for (int wave = 0; wave < wave_count_; ++wave)
      for (Set rest = waves_[wave].literals; rest;) this->reasons->implied.push_back(-in_cnf(rest.pop()));
  }
};

}  // namespace satmax
