// The moves of local search. satmax.engines.local_search chooses among them and says when to restart.
#pragma once

#include "flips/flip_state.hpp"
#include "flips/ripple.hpp"

namespace satmax {

// Each kind of move runs until the budget ends or `work` reaches `until`.
class LocalSearch : public FlipState {
  static constexpr double kHuge = 1e300, kMostPenalty = 1 << 22, kDecay = 8;
  static constexpr double kInfeasiblePressure = 0.01, kRetreatPressure = 0.7;
  static constexpr double kFirstTemperature = 0.3, kSteering = 0.004, kNeverAccepted = 12;
  static constexpr int kSamples = 50, kWalkOdds = 100, kLongestPass = 10000, kWorkPerTemperature = 1000;
  static constexpr int kShortestPause = 4, kLongestPause = 64, kRepairWindow = 8;

  struct Choice {
    int variable = -1;
    double score = -2 * kHuge;
  };

  std::vector<int> raised_;  // The light clauses that have a penalty.
  std::vector<int> chain_;   // The flips of the Metropolis step in hand.
  std::int64_t optima_ = 0, repaired_at_ = 0, crossover_at_ = 0, retreated_at_ = 0;
  int swept_ = 0, settled_ = 0, pause_ = kShortestPause;
  double temperature_ = 1;

 public:
  using FlipState::FlipState;

  // Greedy flips, with more penalty on the failing clauses at each local optimum. The pressure is the dynamic weight of
  // the constraint "cost less than the target" of SPB-MaxSAT (Zheng, Chen, Li and He 2024).
  // satmax.flips.moves.Weighting says what the parameters mean.
  void weighting(Budget budget, std::int64_t until, double push, double growth, double light_step, int smoothing,
                 bool patient, bool cautious, std::int64_t leash) {
    const double unit = kFirstPenalty / mean_weight();
    if (pressure == 0) {
      pressure = costs[kHardened] > 0 && light_step == 0 ? kInfeasiblePressure * unit : unit;
      raised_.clear();
    }
    repeat(budget, until, [&] {
      if (const int variable = best_candidate(); variable >= 0) {
        flip(variable);
        return;
      }
      if (leash && work > std::max(improved_at, retreated_at_) + leash) {
        crossover(budget);
        retreat(budget);
        retreated_at_ = work;
        pressure = std::max(pressure * kRetreatPressure, unit);
        return;
      }
      penalise_hardened();
      if (failing[kHardened].empty() || (!cautious && costs[kLight] >= target)) {
        pressure += pressure * growth + push * unit;
        if (pressure * mean_weight() > kMostPenalty) decay();
        if (light_step > 0) penalise_light(light_step * unit, smoothing);
      }
      for_sample(failing[kLight], kSamples, [&](int variable) { nominate(variable); });
      if (patient && !candidates.empty() && random.below(kWalkOdds)) return;
      Choice choice;
      for (int literal : cnf.clause(any_failing())) {
        const int variable = variable_index(literal);
        consider(choice, variable, variables[variable].flipped_at == flips ? -kHuge : score_of(variable));
      }
      flip(choice.variable);
    });
  }

  // Holds the light cost below the target and repairs hardened clauses, choosing by penalty per unit of weight. On
  // covering and packing formulas this is row weighting (Gao, Yao, Weise and Li 2015) and NuMVC (Cai, Su, Luo and
  // Sattar 2013).
  void exchange(Budget budget, std::int64_t until, int samples, int tenure) {
    const double least_weight = mean_weight() / 1024;
    const auto shed = [&] {
      Choice choice;
      for_sample(failing[kLight], samples, [&](int variable) {
        const VariableState& state = variables[variable];
        const bool barred = state.gain <= 0 || repaired_at_ - state.flipped_at < tenure;
        consider(choice, variable, barred ? -kHuge : state.penalty_gain / state.gain);
      });
      flip(choice.variable);
      return choice.score > -kHuge;
    };
    repeat(budget, until, [&] {
      if ((failing[kHardened].empty() || (costs[kLight] >= target && !failing[kLight].empty())) && shed()) return;
      if (failing[kHardened].empty()) return;
      penalise_hardened();

      Choice choice;
      for (int literal : cnf.clause(random.pick(failing[kHardened]))) {
        const VariableState& state = variables[variable_index(literal)];
        consider(choice, variable_index(literal),
                 state.is_enabled ? state.penalty_gain / std::max(-state.gain, least_weight) : -kHuge);
      }
      flip(choice.variable);
      repaired_at_ = flips;
    });
  }

  // Metropolis steps. A step is a flip and the chain of flips that repairs the hardened clauses it breaks, so variables
  // that hardened clauses define follow their inputs. The temperature is steered so that the share of steps that go
  // uphill falls from `hot` to `cold` over the `length` of work before `until`, whatever the scale of the weights.
  void anneal(Budget budget, std::int64_t until, double length, double hot, double cold, int longest_chain) {
    if (pressure == 0) {
      pressure = 1 / mean_weight();
      temperature_ = kFirstTemperature * mean_weight();
    }
    repeat(budget, until, [&] {
      int steps = 0, uphill = 0;
      for (const std::int64_t end = work + kWorkPerTemperature; work < end; ++steps)
        uphill += metropolis_step(longest_chain);
      const double wanted = steps * cold * std::pow(hot / cold, double(until - work) / length);
      temperature_ *= std::exp(std::clamp(kSteering * (wanted - uphill), -0.1, 0.1));
      temperature_ = std::clamp(temperature_, 0.01, 1e3 * mean_weight());
    });
  }

  // A round begins by simulating the circuit.
  void ripple(Budget budget, std::int64_t until, int deepest, int longest) {
    Ripple move(*this);
    if (pressure == 0) {
      pressure = 1 / mean_weight();
      settled_ = 0;
    }
    for (std::int64_t before = work; settled_ < cnf.variables; improved_at = work) {
      move.settle(settled_++);
      if (budget.spend(work - std::exchange(before, work))) return;
    }
    repeat(budget, until, [&] { move.step(deepest, longest); });
  }

 private:
  // Of equal scores, the variable that has rested longest wins.
  void consider(Choice& choice, int variable, double score) {
    ++work;
    if (score < choice.score) return;
    if (score > choice.score || variables[variable].flipped_at < variables[choice.variable].flipped_at)
      choice = {variable, score};
  }

  // Visits the variables of up to `samples` clauses of the list.
  void for_sample(const std::vector<int>& list, std::size_t samples, auto visit) {
    const bool all = list.size() <= samples;
    for (std::size_t at = 0; at < std::min(samples, list.size()); ++at) {
      for (int literal : cnf.clause(all ? list[at] : random.pick(list))) visit(variable_index(literal));
      ++work;
    }
  }

  // Before: `prepare` is complete. After: `best` is the best assignment that any step reached.
  // Between two crossovers lies a multiple of the work that the first took, which grows while they find nothing.
  void repeat(Budget& budget, std::int64_t until, auto step) {
    record();
    for (std::int64_t before = work; !budget.spend(work - before) && work < until && cost() > 0;) {
      before = work++;
      step();
      record();
      if (work < crossover_at_) continue;
      const std::int64_t began = work;
      pause_ = crossover(budget) ? kShortestPause : std::min(pause_ + 1, kLongestPause);
      crossover_at_ = work + pause_ * (work - began + 100);
    }
  }

  // The list, or a random stretch of it if a pass over all of it would delay a stop.
  Span<int> stretch_of(const std::vector<int>& list) {
    if (list.size() <= kLongestPass) return list;
    return std::span(list).subspan(random.below(list.size() - kLongestPass + 1), kLongestPass);
  }

  // The best of several samples among the variables of positive score (Cai 2015), or -1 if there is none.
  int best_candidate() {
    Choice choice;
    const bool all = std::ssize(candidates) <= kSamples;
    for (int left = all ? int(candidates.size()) : kSamples; left > 0 && !candidates.empty();) {
      if (all) --left;
      const int place = all ? left : random.below(candidates.size());
      const int variable = candidates[place];
      if (const double score = score_of(variable); score > 0) {
        consider(choice, variable, score);
        if (!all) --left;
      } else {
        variables[variable].listed = false;
        candidates[place] = candidates.back();
        candidates.pop_back();
      }
    }
    return choice.variable;
  }

  void penalise_hardened() {
    for (int index : stretch_of(failing[kHardened])) {
      penalise(index, kFirstPenalty);
      if (clauses[index].penalty > kMostPenalty) decay();
    }
  }

  // Additive weighting with periodic smoothing, as in PAWS (Thornton, Pham, Bain and Ferreira 2004).
  void penalise_light(double step, int smoothing) {
    const auto step_of = [&](int index) { return std::ceil(float(step * clauses[index].weight)); };
    for (int index : stretch_of(failing[kLight])) {
      if (clauses[index].penalty == 0) raised_.push_back(index);
      if (clauses[index].penalty < kMostPenalty) penalise(index, step_of(index));
    }
    if (++optima_ % smoothing) return;
    for (int at = int(raised_.size()) - 1, last = std::max(0, at - kLongestPass); at >= last; --at) {
      ++work;
      const int index = raised_[at];
      penalise(index, -std::min(clauses[index].penalty, step_of(index)));
      if (clauses[index].penalty == 0) {
        raised_[at] = raised_.back();
        raised_.pop_back();
      }
    }
  }

  void decay() {
    pressure /= kDecay;
    work += cnf.clauses;
    for (int index = 0; index < cnf.clauses; ++index) {
      const float penalty = clauses[index].penalty;
      if (penalty > kFirstPenalty) penalise(index, std::ceil(float(penalty / kDecay)) - penalty);
    }
  }

  // Says whether the cost rose.
  bool metropolis_step(int longest_chain) {
    const bool focused = light_count < cnf.clauses && !failing[kLight].empty() && random.coin();
    if (++swept_ >= cnf.variables) swept_ = 0;
    const int first = focused ? variable_index(random.pick(cnf.clause(random.pick(failing[kLight])))) : swept_;
    const VariableState& state = variables[first];
    work += 2;
    if (state.penalty_gain <= 0 && state.gain < -kNeverAccepted * temperature_) return false;
    // A heat bath rather than Metropolis' own rule on level ground, where always flipping would go round in circles.
    if (state.penalty_gain == 0 && state.gain == 0 && random.coin()) return false;
    const double allowance = -temperature_ * std::log(float(1 - random.uniform()));
    if (state.penalty_gain <= 0 && state.gain + allowance < 0) return false;
    const Wide before = costs[kLight];
    try_chain(first, allowance, longest_chain);
    record();
    return costs[kLight] > before;
  }

  // No variable is flipped twice in a chain. It is undone unless it ends with no more hardened clauses failing, and at
  // most `allowance` more light weight.
  void try_chain(int variable, double allowance, int longest) {
    const std::int64_t began = flips;
    const std::size_t broken = failing[kHardened].size();
    chain_.clear();
    while (variable >= 0) {
      allowance += variables[variable].gain;
      flip(variable);
      chain_.push_back(variable);
      if (failing[kHardened].size() <= broken || std::ssize(chain_) >= longest) break;
      variable = next_repair(began);
    }
    if (failing[kHardened].size() < broken || (failing[kHardened].size() == broken && allowance >= 0)) return;
    for (; !chain_.empty(); chain_.pop_back()) flip(chain_.back());
  }

  // Forced repairs come first, as in unit propagation. -1 if a clause is beyond repair.
  int next_repair(std::int64_t began) {
    Choice best_choice;
    int fewest = cnf.variables + 1;
    for (int at = int(failing[kHardened].size()) - 1, last = std::max(0, at - kRepairWindow); at >= last && fewest > 1;
         --at) {
      Choice choice;
      int options = 0;
      for (int literal : cnf.clause(failing[kHardened][at])) {
        const VariableState& state = variables[variable_index(literal)];
        if (state.flipped_at > began) continue;
        ++options;
        consider(choice, variable_index(literal),
                 state.penalty_gain / kFirstPenalty + state.gain / mean_weight() + 2 * random.uniform());
      }
      if (options < fewest) {
        fewest = options;
        best_choice = choice;
      }
    }
    return best_choice.variable;
  }
};

}  // namespace satmax
