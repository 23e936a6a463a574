// An assignment with incremental scores: flipping a variable costs only its occurrences.
#pragma once

#include "base/budget.hpp"
#include "base/large_pages.hpp"
#include "base/random.hpp"
#include "problem/cnf.hpp"

namespace satmax {

// A clause is *hardened* if the search treats it as hard, and *light* otherwise. Each has a dynamic penalty, and a
// light one also has its weight, rounded. Both are whole numbers, so the scores, which are their sums, never drift.
struct ClauseState {
  int true_count;
  int tag;  // The XOR of the variables that satisfy the clause. If none does, its place in `failing`.
  float penalty, weight;

  bool hardened() const { return weight == 0; }
};

struct VariableState {
  double penalty_gain = 0,
         gain = 0;  // By how much a flip would lower the failing penalty, and the failing light weight.
  std::int64_t flipped_at = 0;
  bool value = false;
  bool listed = false;     // In `candidates`.
  bool changed = false;    // Flipped since the best assignment was recorded.
  bool grouped = false;    // In `group_`.
  bool is_enabled = true;  // A flip of another variable raised its score since its own (configuration checking).
};

class FlipState : Pinned {
 public:
  // What a failing hard clause adds to a cost: more than all soft clauses can.
  static constexpr Wide kBroken = Wide{1} << 95, kNone = kBroken << 31;
  static constexpr float kFirstPenalty = 16;
  enum Kind { kLight, kHardened };

  const Cnf cnf;
  Random random;
  std::vector<ClauseState> clauses;
  std::vector<VariableState> variables;
  std::vector<int> failing[2];  // By kind, like `costs`.
  std::vector<int> candidates;  // The variables of positive score, and some whose score has dropped since.
  Wide costs[2] = {0, 0};       // Exact.
  double pressure = 0;          // What one unit of weight counts against one of penalty.
  std::vector<std::uint8_t> best;
  Wide best_cost = kNone;
  Wide round_cost = kNone;  // The least cost since the restart.
  Wide target = kNone;      // The least with no hardened clause failing.
  std::int64_t flips = 0, work = 0, improved_at = 0;
  int light_count = 0;

 private:
  static constexpr int kLookAhead = 8, kCachedClauses = 300000;
  enum Stage { kAllocate, kCount, kSum, kFill, kClear, kWeigh, kDecimate, kScore, kReady };

  Stage stage_ = kAllocate;
  std::int64_t cursor_ = 0;            // Within the stage.
  std::vector<std::uint32_t> starts_;  // By literal, into `occurrences_`.
  std::vector<int> occurrences_;
  std::vector<int> changed_;           // The variables that may differ from `best`.
  std::vector<int> group_;             // Of a crossover.
  std::vector<int> order_, units_[2];  // Of the decimation: the variables at random, and the unit clauses by kind.
  std::vector<float> unit_weights_;    // By literal.
  bool fresh_ = true;
  Wide cutoff_ = kBroken;
  double total_ = 1, light_total_ = 0;
  int next_free_ = 0;

 public:
  FlipState(const Cnf& formula, std::uint64_t seed) : cnf(formula), random(seed), best(formula.variables) {}

  // Begins anew, from unit propagation if `fresh` and else from the best assignment. `prepare` does the work.
  void restart(bool fresh, Wide cutoff) {
    fresh_ = fresh;
    cutoff_ = cutoff;
    if (stage_ >= kClear) {
      stage_ = kClear;
      cursor_ = 0;
    }
  }

  // Takes a better assignment from elsewhere as the best. Not while a restart is half done.
  void adopt(Span<bool> assignment, Wide cost) {
    if (target <= best_cost) target = cost;
    best_cost = cost;
    for (int variable = 0; variable < cnf.variables; ++variable) {
      if (std::exchange(best[variable], assignment[variable]) != assignment[variable] && stage_ == kReady)
        note_change(variable);
    }
  }

  // Goes on with loading and restarting, and says whether they are complete.
  bool prepare(Budget& budget) {
    const std::int64_t count = cnf.variables, literals = 2 * count;
    const auto sweep = [&](Stage stage, std::int64_t items, auto step) {
      if (stage_ != stage) return;
      for (; cursor_ < items; ++cursor_) {
        if (budget.spend(3)) return;
        step(cursor_);
      }
      stage_ = Stage(stage + 1);
      cursor_ = 0;
    };
    reserve_large(starts_, literals + 2);
    reserve_large(occurrences_, cnf.size());
    reserve_large(order_, count);
    reserve_large(variables, count);
    reserve_large(clauses, cnf.clauses);
    sweep(kAllocate, std::max(literals + 2, cnf.size() / 16 + 1), [&](std::int64_t at) {
      if (at < literals + 2) starts_.push_back(0);
      if (at < count) {
        variables.emplace_back();
        order_.push_back(int(at));
      }
      occurrences_.resize(std::min(cnf.size(), 16 * (at + 1)));
    });
    // On large formulas each pass waits for memory, so it asks early for what a later clause needs.
    const auto ahead = [&](int clause, int distance, auto address_of) __attribute__((always_inline)) {
      if (clause >= cnf.clauses - distance) return;
      for (int literal : cnf.clause(clause + distance)) __builtin_prefetch(address_of(literal_index(literal)));
    };
    sweep(kCount, cnf.clauses, [&](int clause) {
      ahead(clause, kLookAhead, [&](int literal) { return &starts_[literal + 2]; });
      const auto members = cnf.clause(clause);
      for (int literal : members) ++starts_[literal_index(literal) + 2];
      if (members.size() == 1) {
        unit_weights_.resize(literals);
        unit_weights_[literal_index(members[0])] += float(cnf.weights[clause]);
      }
      if (!cnf.is_hard(clause)) total_ += double(cnf.weights[clause]);
      clauses.emplace_back();
    });
    sweep(kSum, literals, [&](std::int64_t at) { starts_[at + 2] += starts_[at + 1]; });
    sweep(kFill, cnf.clauses, [&](int clause) {
      ahead(clause, 2 * kLookAhead, [&](int literal) { return &starts_[literal + 1]; });
      ahead(clause, kLookAhead, [&](int literal) { return occurrences_.data() + starts_[literal + 1]; });
      for (int literal : cnf.clause(clause)) occurrences_[starts_[literal_index(literal) + 1]++] = clause;
    });
    if (stage_ == kClear && cursor_ == 0) forget();
    sweep(kClear, count, [&](int at) {
      variables[at] = {.value = bool(best[at]), .is_enabled = !fresh_};
      if (!fresh_) return;
      note_change(at);
      std::swap(order_[at], order_[random.below(at + 1)]);
    });
    sweep(kWeigh, cnf.clauses, [&](int clause) { weigh(clause); });
    sweep(kDecimate, fresh_ ? count : 0, [&](int) { budget.spend(decimate()); });
    sweep(kScore, cnf.clauses, [&](int clause) {
      ahead(clause, kLookAhead, [&](int literal) { return &variables[literal / 2].gain; });
      score(clause);
    });
    return stage_ == kReady;
  }

  // Before and after: every count, score, list and cost agrees with the values.
  void flip(int variable) {
    VariableState& own = variables[variable];
    const double penalty_gain = own.penalty_gain, gain = own.gain;
    own.value = !own.value;
    const int now_true = 2 * variable + !own.value;
    if (cnf.clauses > kCachedClauses) prefetch_clauses_of(variable);
    for (int index : occurrences(now_true)) {
      ClauseState& clause = clauses[index];
      if (++clause.true_count == 1) {
        mark_satisfied(index);
        for (int literal : cnf.clause(index)) lower(variable_index(literal), clause);
      } else if (clause.true_count == 2) {
        lift(clause.tag, clause);
      }
      clause.tag ^= variable;
    }
    const bool was_listed = std::exchange(own.listed, true);  // Its own score is wrong until the end.
    for (int index : occurrences(now_true ^ 1)) {
      ClauseState& clause = clauses[index];
      clause.tag ^= variable;
      if (--clause.true_count == 0) {
        mark_failing(index);
        for (int literal : cnf.clause(index)) lift(variable_index(literal), clause);
      } else if (clause.true_count == 1) {
        lower(clause.tag, clause);
      }
    }
    own.listed = was_listed;
    own.penalty_gain = -penalty_gain;
    own.gain = -gain;
    own.flipped_at = ++flips;
    own.is_enabled = false;
    nominate(variable);
    note_change(variable);
    work += 8 + starts_[2 * variable + 2] - starts_[2 * variable];
  }

  // Keeps the assignment if it is the best so far, at a cost of O(1) for each flip since the last time.
  void record() {
    const Wide cost = this->cost();
    if (cost < round_cost) {
      round_cost = cost;
      improved_at = work;
    }
    if (costs[kHardened] == 0) target = std::min(target, cost);
    if (cost >= best_cost) return;
    best_cost = cost;
    for (int variable : changed_) {
      best[variable] = variables[variable].value;
      variables[variable].changed = false;
    }
    changed_.clear();
  }

  // Partition crossover (Tinos, Whitley and Chicano 2015). The variables that differ from the best assignment fall into
  // groups that no clause depends on jointly, and the best takes over each group that does it no harm. So progress in
  // one part of a formula is kept while hard clauses fail in another. Says whether the best cost fell.
  bool crossover(Budget& budget) {
    const Wide before = best_cost;
    std::erase_if(changed_, [&](int variable) {
      variables[variable].changed = differs(variable);
      return !variables[variable].changed;
    });
    group_.clear();
    for (int seed : changed_) {
      if (variables[seed].grouped) continue;
      const std::size_t first = group_.size();
      const std::optional<Wide> saving = grow_group(seed, budget);
      if (!saving) break;
      if (*saving < 0) continue;
      best_cost -= *saving;
      for (int variable : std::span(group_).subspan(first)) best[variable] ^= 1;
    }
    for (int variable : group_) variables[variable].grouped = false;
    if (best_cost == before) return false;
    if (target <= before) target = best_cost;
    improved_at = work;
    return true;
  }

  // Goes back to the best assignment, keeping the penalties.
  void retreat(Budget& budget) {
    for (; !changed_.empty() && !budget.spend(64); changed_.pop_back()) {
      if (differs(changed_.back())) flip(changed_.back());
      variables[changed_.back()].changed = false;
    }
  }

  // After: the scores of the variables that would make or break the clause reflect its new penalty.
  void penalise(int index, float change) {
    ClauseState& clause = clauses[index];
    clause.penalty += change;
    if (clause.true_count == 1) {
      variables[clause.tag].penalty_gain -= change;
      nominate(clause.tag);
    }
    if (clause.true_count > 0) return;
    for (int literal : cnf.clause(index)) {
      variables[variable_index(literal)].penalty_gain += change;
      nominate(variable_index(literal));
    }
    work += std::ssize(cnf.clause(index));
  }

  Wide cost() const { return costs[kLight] + costs[kHardened]; }
  // A hardened one, if any fails.
  int any_failing() { return random.pick(failing[failing[kHardened].empty() ? kLight : kHardened]); }
  double score_of(int variable) const { return variables[variable].penalty_gain + pressure * variables[variable].gain; }
  void nominate(int variable) {
    if (variables[variable].listed || score_of(variable) <= 0) return;
    variables[variable].listed = true;
    candidates.push_back(variable);
  }
  Span<int> occurrences(int literal) const {
    return {occurrences_.data() + starts_[literal], occurrences_.data() + starts_[literal + 1]};
  }
  double mean_weight() const { return light_count ? light_total_ / light_count : 1; }

 private:
  void forget() {
    for (auto* list :
         {&failing[kLight], &failing[kHardened], &units_[kLight], &units_[kHardened], &candidates, &changed_})
      list->clear();
    costs[kLight] = costs[kHardened] = 0;
    round_cost = target = kNone;
    light_total_ = pressure = 0;
    light_count = next_free_ = 0;
    improved_at = work;
  }

  // A soft clause is hardened if no better assignment breaks it, or if it has a literal that only a unit clause of no
  // more weight opposes: breaking it then never pays.
  bool is_hardened(int index) const {
    if (cnf.is_hard(index) || cnf.weights[index] >= cutoff_) return true;
    if (unit_weights_.empty() || cnf.clause(index).size() == 1) return false;
    return std::ranges::any_of(cnf.clause(index), [&](int literal) {
      const float against = unit_weights_[literal_index(-literal)];
      return against > 0 && against <= float(cnf.weights[index]) && occurrences(literal_index(-literal)).size() == 1;
    });
  }

  // Until `score`, a clause's count and tag describe its unassigned literals, and a count below 0 means satisfied.
  void weigh(int index) {
    const bool hardened = is_hardened(index);
    const float weight = hardened ? 0 : std::ceil(float(double(cnf.weights[index]) * std::min(1.0, 0x1p51 / total_)));
    ClauseState& clause = clauses[index];
    clause = {0, 0, hardened ? kFirstPenalty : 0, weight};
    for (int literal : cnf.clause(index)) {
      ++clause.true_count;
      clause.tag ^= literal_index(literal);
    }
    if (clause.true_count == 1) units_[hardened].push_back(index);
    light_total_ += weight;
    light_count += !hardened;
  }

  // Assigns one variable, by a hardened unit clause if there is one, else by a light one, else at random (Cai, Luo and
  // Zhang 2017). `is_enabled` marks the assigned variables. Returns the work done.
  std::int64_t decimate() {
    int literal = -1;
    while (literal < 0 && units_[kLight].size() + units_[kHardened].size() > 0) {
      auto& units = units_[units_[kHardened].empty() ? kLight : kHardened];
      const int one = random.below(units.size()), other = random.below(units.size());
      std::swap(units[clauses[units[one]].weight > clauses[units[other]].weight ? one : other], units.back());
      if (clauses[units.back()].true_count == 1) literal = clauses[units.back()].tag;
      units.pop_back();
    }
    while (literal < 0) {
      const int variable = order_[next_free_++];
      if (!variables[variable].is_enabled) literal = 2 * variable + random.coin();
    }
    variables[literal / 2].value = !(literal & 1);
    variables[literal / 2].is_enabled = true;
    for (int index : occurrences(literal)) clauses[index].true_count = -1;
    for (int index : occurrences(literal ^ 1)) {
      clauses[index].tag ^= literal ^ 1;
      if (--clauses[index].true_count == 1) units_[clauses[index].hardened()].push_back(index);
    }
    return starts_[(literal | 1) + 1] - starts_[literal & ~1];
  }

  // After: the clause counts in the scores of its variables, and in `failing` if it fails.
  void score(int index) {
    ClauseState& clause = clauses[index];
    clause.true_count = clause.tag = 0;
    for (int literal : cnf.clause(index)) {
      const bool holds = variables[variable_index(literal)].value == (literal > 0);
      clause.true_count += holds;
      clause.tag ^= holds ? variable_index(literal) : 0;
    }
    if (clause.true_count == 1) lower(clause.tag, clause);
    if (clause.true_count > 0) return;
    mark_failing(index);
    for (int literal : cnf.clause(index)) lift(variable_index(literal), clause);
  }

  // GCC drops a call that only prefetches, unless it is inlined.
  [[gnu::always_inline]] void prefetch_clauses_of(int variable) const {
    for (auto at = starts_[2 * variable]; at < starts_[2 * variable + 2]; ++at) {
      __builtin_prefetch(&clauses[occurrences_[at]]);
      __builtin_prefetch(cnf.starts + occurrences_[at]);
    }
  }
  void note_change(int variable) {
    if (!std::exchange(variables[variable].changed, true)) changed_.push_back(variable);
  }
  bool differs(int variable) const { return variables[variable].value != best[variable]; }

  // Appends the group of `seed` to group_, and returns what it would save. Nothing if time ran out.
  std::optional<Wide> grow_group(int seed, Budget& budget) {
    Wide saving = 0;
    const auto join = [&](int variable) {
      if (!std::exchange(variables[variable].grouped, true)) group_.push_back(variable);
    };
    const auto holds = [&](int literal) { return variables[variable_index(literal)].value == (literal > 0); };
    join(seed);
    for (std::size_t at = group_.size() - 1; at < group_.size(); ++at) {
      const int variable = group_[at];
      const std::int64_t before = work;
      for (int side : {0, 1}) {
        for (int index : occurrences(2 * variable + side)) {
          bool settled = false, held_before = false;
          int last = 0;
          for (int literal : cnf.clause(index)) {
            ++work;
            if (differs(variable_index(literal))) {
              held_before |= !holds(literal);
              last = variable_index(literal);
            } else if (holds(literal)) {
              settled = true;
              break;
            }
          }
          if (settled) continue;
          join(last);
          if (last != variable) continue;  // Each clause counts once.
          saving += cost_of(index) * ((clauses[index].true_count > 0) - held_before);
          for (int literal : cnf.clause(index))
            if (differs(variable_index(literal))) join(variable_index(literal));
        }
      }
      if (budget.spend(8 + work - before)) return std::nullopt;
    }
    return saving;
  }

  void lift(int variable, const ClauseState& clause) {
    VariableState& state = variables[variable];
    state.penalty_gain += clause.penalty;
    state.gain += clause.weight;
    state.is_enabled = true;
    nominate(variable);
  }
  void lower(int variable, const ClauseState& clause) {
    variables[variable].penalty_gain -= clause.penalty;
    variables[variable].gain -= clause.weight;
  }

  Wide cost_of(int index) const { return cnf.is_hard(index) ? kBroken : cnf.weights[index]; }
  void mark_failing(int index) {
    const bool hardened = clauses[index].hardened();
    clauses[index].tag = int(failing[hardened].size());
    failing[hardened].push_back(index);
    costs[hardened] += cost_of(index);
    work += 2 + std::ssize(cnf.clause(index));
  }
  void mark_satisfied(int index) {
    const bool hardened = clauses[index].hardened();
    const int place = clauses[index].tag, last = failing[hardened].back();
    failing[hardened][place] = last;
    clauses[last].tag = place;
    failing[hardened].pop_back();
    clauses[index].tag = 0;
    costs[hardened] -= cost_of(index);
  }
};

}  // namespace satmax
