// The method of conditional expectations: fixes one variable at a time so that the expected cost never rises.
// It computes in doubles; relax/rounding/probabilities.py checks the outcome and repeats it exactly where that matters.
#pragma once

#include "problem/incidence.hpp"

namespace satmax {

// A clause's weight times the probability that it fails. Factors are divided out again one by one, so none may be
// lost to underflow: a negligible product is kept as its logarithm, which the sign tells apart.
class Risk {
 public:
  Risk() = default;
  explicit Risk(double weight) : stored_(weight) {}
  double value() const { return std::max(stored_, 0.0); }
  void scale(double factor) {
    if (stored_ >= 0) {
      stored_ *= factor;
      // Above 0 and below 2^-256, in one comparison: whether a risk is 0 cannot be predicted.
      if (std::bit_cast<std::uint64_t>(stored_) - 1 < std::bit_cast<std::uint64_t>(0x1p-256) - 1)
        stored_ = std::log2(stored_);
    } else if ((stored_ += std::log2(factor)) >= -256) {
      stored_ = std::exp2(stored_);
    }
  }

 private:
  double stored_;
};

// Stands in for the probability 0, which could not be divided out. No weight can tell the two apart.
constexpr double kNever = 0x1p-128;

inline double chance_false(double probability, bool negated) {
  return std::max(negated ? probability : 1 - probability, kNever);
}

// A priority queue of variables as a tournament tree: each node holds the greatest key below it. Most changes of a key
// stop at its parent, so they miss the cache far less often than in a heap. Among equal keys the lowest variable wins.
class Queue {
 public:
  explicit Queue(std::size_t variables) {
    do {
      variables = (variables + kFanOut - 1) / kFanOut;
      reserve_large(levels_.emplace_back(), variables * kFanOut);
      levels_.back().assign(variables * kFanOut, kAbsent);
    } while (variables > 1);
  }
  bool holds(int variable) const { return levels_[0][variable] != kAbsent; }
  void prefetch(int variable) const { __builtin_prefetch(&levels_[0][variable]); }
  void set(std::size_t node, double key) {
    for (std::size_t level = 0;; ++level, node /= kFanOut) {
      const double before = std::exchange(levels_[level][node], key);
      if (level + 1 == levels_.size()) return;
      const double above = levels_[level + 1][node / kFanOut];
      if (key < above && before < above) return;
      if (key < above) key = levels_[level][best_child(level, node / kFanOut)];
      if (key == above) return;
    }
  }
  int pop() {
    std::size_t node = 0;
    for (std::size_t level = levels_.size(); level-- > 0;) node = best_child(level, node);
    set(node, kAbsent);
    return static_cast<int>(node);
  }

 private:
  static constexpr std::size_t kFanOut = 8;
  static constexpr double kAbsent = -1;  // Keys are never negative.

  std::size_t best_child(std::size_t level, std::size_t parent) const {
    const double* first = &levels_[level][parent * kFanOut];
    return parent * kFanOut + (std::max_element(first, first + kFanOut) - first);
  }

  std::vector<std::vector<double>> levels_;
};

class Rounder {
 public:
  Rounder(const Cnf& cnf, Span<double> probabilities, Budget budget)
      : cnf_(cnf), probabilities_(probabilities), budget_(budget) {
    if (probabilities.size() != std::size_t(cnf.variables)) throw std::invalid_argument("one probability a variable");
    values.resize(cnf.variables);
    std::ranges::transform(probabilities, values.begin(), [](double probability) { return probability > 0.5; });
    fair_ = std::ranges::all_of(probabilities, [](double probability) { return probability == 0.5; });
  }

  // Each of these four is false if the budget ended first.
  bool load(double hard_weight) {
    risks_ = large_array<Risk>(cnf_.clauses);
    return weigh(hard_weight, [&](int clause, Risk risk) { risks_[clause] = risk; });
  }

  bool weigh(double hard_weight, auto on_risk) {
    double lost = 0;  // Kahan's compensation, which keeps the error of the sum independent of the number of clauses.
    for (int clause = 0; clause < cnf_.clauses; ++clause) {
      Risk risk(cnf_.is_hard(clause) ? hard_weight : static_cast<double>(cnf_.weights[clause]));
      for (int literal : cnf_.clause(clause)) risk.scale(chance(variable_index(literal), literal < 0));
      on_risk(clause, risk);
      const double term = risk.value() - lost, sum = expected_cost + term;
      lost = (sum - expected_cost) - term;
      expected_cost = sum;
      if (budget_.spend(cnf_.clause(clause).size())) return false;
    }
    return true;
  }

  bool round_in_order() {
    if (!incidence_.build(cnf_, budget_)) return false;
    for (int variable = 0; variable < cnf_.variables; ++variable) {
      if (budget_.spend(1 + incidence_[variable].size())) return false;
      prefetch_risks(variable + kLookAhead);
      fix(variable, [](int, double) {});
    }
    return true;
  }

  bool round_greedily() {
    if (!incidence_.build(cnf_, budget_)) return false;
    Queue queue(cnf_.variables);
    std::vector<Candidate> candidates;
    reserve_large(candidates, cnf_.variables);
    for (int variable = 0; variable < cnf_.variables; ++variable) {
      if (budget_.spend(1 + incidence_[variable].size())) return false;
      prefetch_risks(variable + kLookAhead);
      queue.set(variable, candidates.emplace_back(Candidate{slope(variable), probabilities_[variable]}).gain());
    }
    std::vector<std::pair<Span<std::int32_t>, double>> changes;
    int left = cnf_.variables;
    for (; left > 0 && !budget_.spend(kQueueWork); --left, changes.clear()) {
      // Three short loops let the cache misses overlap.
      const int variable = queue.pop();
      for (auto entry : incidence_[variable]) __builtin_prefetch(cnf_.starts + entry.clause());
      fix(variable, [&](int clause, double change) {
        __builtin_prefetch(changes.emplace_back(cnf_.clause(clause), change).first.data());
      });
      for (const auto& [literals, change] : changes) {
        for (int literal : literals.first(std::min<std::size_t>(literals.size(), kPrefetched))) {
          __builtin_prefetch(&candidates[variable_index(literal)]);
          queue.prefetch(variable_index(literal));
        }
      }
      for (const auto& [literals, change] : changes) {
        if (budget_.spend(kQueueWork * literals.size())) break;
        for (int literal : literals) {
          if (!queue.holds(variable_index(literal))) continue;
          Candidate& other = candidates[variable_index(literal)];
          other.slope += (literal < 0 ? -change : change) / chance_false(other.probability, literal < 0);
          queue.set(variable_index(literal), other.gain());
        }
      }
    }
    for (int variable = 0; variable < cnf_.variables; ++variable)
      if (queue.holds(variable)) values[variable] = candidates[variable].slope > 0;
    return left == 0;
  }

  std::vector<std::uint8_t> values;  // Until a variable is fixed, the best guess at hand.
  double expected_cost = 0;

 private:
  static constexpr int kQueueWork = 4, kPrefetched = 8, kLookAhead = 6;
  static constexpr std::size_t kMostPrefetchedRisks = 64;

  struct Candidate {
    double slope, probability;
    // How far the expected cost falls if the variable takes its better value now.
    double gain() const { return slope * ((slope > 0) - probability); }
  };

  double chance(int variable, bool negated) const {
    return fair_ ? 0.5 : chance_false(probabilities_[variable], negated);
  }

  // GCC drops a call that only prefetches, unless it is inlined.
  [[gnu::always_inline]] void prefetch_risks(int variable) const {
    if (variable >= cnf_.variables || incidence_[variable].size() > kMostPrefetchedRisks) return;
    for (auto entry : incidence_[variable]) __builtin_prefetch(&risks_[entry.clause()], 0, 2);
  }

  // How much lower the expected cost is with the variable true than with it false.
  double slope(int variable) const {
    double sums[2] = {0, 0};
    for (auto entry : incidence_[variable]) sums[entry.negated()] += risks_[entry.clause()].value();
    return sums[0] / chance(variable, false) - sums[1] / chance(variable, true);
  }

  // The slope is summed afresh: a running sum that once held heavy clauses has lost the light ones.
  template <class OnChange>
  void fix(int variable, OnChange on_change) {
    const double difference = slope(variable);
    const bool value = difference == 0 ? probabilities_[variable] >= 0.5 : difference > 0;
    values[variable] = value;
    const double factors[2] = {0, 1 / chance(variable, value)};
    for (auto entry : incidence_[variable]) {
      Risk& risk = risks_[entry.clause()];
      const double before = risk.value();
      risk.scale(factors[entry.negated() == value]);
      if (risk.value() != before) on_change(entry.clause(), risk.value() - before);
    }
  }

  const Cnf cnf_;
  const Span<double> probabilities_;
  Budget budget_;
  bool fair_;  // Every probability is 1/2, which saves a cache miss for each literal.
  Incidence incidence_;
  std::unique_ptr<Risk[]> risks_;
};

// The assignment, and whether every variable was fixed in time.
inline auto round_probabilities(const Cnf& cnf, Span<double> probabilities, bool greedy, double hard_weight,
                                Budget budget) {
  Rounder rounder(cnf, probabilities, budget);
  const bool finished = rounder.load(hard_weight) && (greedy ? rounder.round_greedily() : rounder.round_in_order());
  return std::pair(std::move(rounder.values), finished);
}

// NaN if the budget ended first.
inline double expected_cost(const Cnf& cnf, Span<double> probabilities, Budget budget) {
  Rounder rounder(cnf, probabilities, budget);
  return rounder.weigh(0, [](int, Risk) {}) ? rounder.expected_cost : NAN;
}

}  // namespace satmax
