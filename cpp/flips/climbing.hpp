// Flips single variables while that raises a sum over clauses of weight * f(length, number of true literals).
// The arithmetic is exact, so every flip makes progress and the climb ends.
#pragma once

#include "problem/incidence.hpp"

namespace satmax {

// steps[origins[k] + i] is f(k, i + 1) - f(k, i). A hard clause reads the steps `hard_shift` places further on.
struct Objective {
  Span<std::int64_t> steps, origins;
  std::int64_t hard_shift;
};

// Gain holds the sum of weight * step over the clauses of any one variable.
template <class Gain>
class Climber {
 public:
  Climber(const Cnf& cnf, Objective objective, std::vector<std::uint8_t>& values, Budget budget)
      : cnf_(cnf), objective_(objective), values_(values), budget_(budget) {}

  // A flip updates the gains of all its clauses' variables, which costs more than summing each gain afresh while
  // many variables still flip. So sweeps come first, and incremental gains finish. False if the budget ended.
  bool climb() {
    if (!load()) return false;
    std::int64_t flipped;
    do {
      flipped = flips;
      if (!sweep()) return false;
      flipped = flips - flipped;
    } while (kUpdateCost * flipped * mean_length_ > cnf_.variables);
    return flipped == 0 || follow_gains();
  }

  std::int64_t flips = 0;

 private:
  static constexpr double kUpdateCost = 8;  // Of updating one gain, in terms of adding one share in a sweep.

  bool load() {
    places_ = large_array<std::uint32_t>(cnf_.clauses);
    shares_ = large_array<Gain>(2 * std::size_t(cnf_.clauses));
    for (int clause = 0; clause < cnf_.clauses; ++clause) {
      const auto literals = cnf_.clause(clause);
      std::int64_t place = objective_.origins[literals.size()] + (cnf_.is_hard(clause) ? objective_.hard_shift : 0);
      for (int literal : literals) place += is_true(literal, values_);
      put(clause, static_cast<std::uint32_t>(place));
      mean_length_ += static_cast<double>(literals.size() * literals.size());
      if (budget_.spend(literals.size())) return false;
    }
    mean_length_ /= std::max<double>(1, cnf_.size());
    return incidence_.build(cnf_, budget_);
  }

  void put(int clause, std::uint32_t place) {
    const auto weight = static_cast<Gain>(cnf_.weights[clause]);
    places_[clause] = place;
    shares(clause)[false] = weight * objective_.steps[place];
    shares(clause)[true] = -weight * objective_.steps[place - 1];
  }
  // What the clause adds to the gain of a variable whose literal in it is false, and true.
  Gain* shares(int clause) const { return &shares_[2 * std::size_t(clause)]; }
  // Follows the flip of one literal's variable to this value.
  void move(Incidence::Entry entry, bool value) {
    put(entry.clause(), places_[entry.clause()] + 2 * (value != entry.negated()) - 1);
  }

  Gain gain(int variable) const {
    const std::uint32_t value = values_[variable];
    const auto entries = incidence_[variable];
    return std::transform_reduce(entries.begin(), entries.end(), Gain{0}, std::plus(),
                                 [&](auto entry) { return shares_[entry.bits ^ value]; });
  }

  bool sweep() {
    for (int variable = 0; variable < cnf_.variables; ++variable) {
      if (budget_.spend(1 + incidence_[variable].size())) return false;
      if (settled_ == cnf_.variables) break;
      ++settled_;
      if (gain(variable) <= 0) continue;
      settled_ = 1;
      const bool value = values_[variable] ^= 1;
      for (auto entry : incidence_[variable]) move(entry, value);
      ++flips;
    }
    return true;
  }

  bool follow_gains() {
    std::vector<Gain> gains;
    std::vector<std::uint8_t> waiting(cnf_.variables);
    std::deque<int> queue;
    const auto consider = [&](int variable) {
      if (gains[variable] > 0 && !std::exchange(waiting[variable], 1)) queue.push_back(variable);
    };
    for (int variable = 0; variable < cnf_.variables; ++variable) {
      if (budget_.spend(1 + incidence_[variable].size())) return false;
      gains.push_back(gain(variable));
      consider(variable);
    }
    for (; !queue.empty(); queue.pop_front()) {
      const int variable = queue.front();
      const Gain gained = gains[variable];
      if (gained > 0) {
        const bool value = values_[variable] ^= 1;
        ++flips;
        for (auto entry : incidence_[variable]) {
          const int clause = entry.clause();
          Gain changes[2] = {-shares(clause)[false], -shares(clause)[true]};
          move(entry, value);
          for (bool truth : {false, true}) changes[truth] += shares(clause)[truth];
          const auto literals = changes[0] || changes[1] ? cnf_.clause(clause) : Span<std::int32_t>();
          if (budget_.spend(1 + literals.size())) return false;
          for (int literal : literals) {
            gains[variable_index(literal)] += changes[is_true(literal, values_)];
            consider(variable_index(literal));
          }
        }
        gains[variable] = -gained;
      }
      waiting[variable] = 0;
    }
    return true;
  }

  const Cnf cnf_;
  const Objective objective_;
  std::vector<std::uint8_t>& values_;
  Budget budget_;
  Incidence incidence_;
  std::unique_ptr<Gain[]> shares_;
  std::unique_ptr<std::uint32_t[]> places_;  // Each clause's place in the steps.
  int settled_ = 0;                          // How many variables in a row the sweeps found to have no gain.
  double mean_length_ = 0;                   // Of the clause around a random literal.
};

// The assignment, the number of flips, and whether it is a local optimum.
inline auto climb(const Cnf& cnf, Span<bool> start, Span<std::int64_t> steps, Span<std::int64_t> origins,
                  std::int64_t hard_shift, bool narrow, Budget budget) {
  if (start.size() != std::size_t(cnf.variables)) throw std::invalid_argument("assignment of the wrong length");
  std::vector<std::uint8_t> values(start.begin(), start.end());
  const Objective objective{steps, origins, hard_shift};
  const auto run = [&]<class Gain>(Gain) {
    Climber<Gain> climber(cnf, objective, values, budget);
    const bool finished = climber.climb();
    return std::tuple(std::move(values), climber.flips, finished);
  };
  return narrow ? run(std::int64_t{}) : run(Wide{});
}

}  // namespace satmax
