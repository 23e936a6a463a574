// Which column to branch on: by pseudo-costs, which start from a few pivots of each child (reliability branching:
// Achterberg, Koch and Martin 2005).
#pragma once

#include "lp/box.hpp"
#include "lp/simplex.hpp"

namespace satmax {

// The free column whose range moves the cost and the rows most, or -1.
inline int widest_column(const IntegerProgram& program, const Box& box) {
  int chosen = -1;
  double most = -1;
  for (int column = 0; column < program.width(); ++column) {
    if (box.low[column] == box.high[column]) continue;
    double size = std::abs(double(program.costs[column]));
    for (const Entry& entry : program.columns[column]) size += std::abs(double(entry.value));
    size *= double(box.high[column] - box.low[column]);
    if (size > most) std::tie(most, chosen) = std::pair(size, column);
  }
  return chosen;
}

class Brancher {
 public:
  struct Choice {
    int column = -1;
    std::array<double, 2> gains{};  // Expected of the lower child and the upper one.
    bool is_probed = false;
  };

  explicit Brancher(int width) : records_(width) {}

  std::int64_t probing_work = 0;

  // The objective rose by `gain` when the column moved by `distance`.
  void learn(int column, bool upward, double distance, double gain) {
    for (Mean* mean : {&records_[column][upward], &all_[upward]}) {
      mean->sum += std::max(gain, 0.0) / distance;
      ++mean->count;
    }
  }

  // Before: the relaxation is solved, and these columns are fractional. No column if the budget ends first.
  Choice choose(const std::vector<int>& fractional, Simplex& simplex, double limit, double largest_gain,
                Budget& budget) {
    ranked_.clear();
    for (int column : fractional) ranked_.emplace_back(-merit(estimate(column, simplex.value(column))), column);
    std::sort(ranked_.begin(), ranked_.end());
    const bool may_probe = fractional.size() > 1 && probing_work < kProbingShare * double(simplex.work) + kFreeWork;
    Choice best;
    int probes = 0, fruitless = 0;
    for (const auto& [rank, column] : ranked_) {
      Choice choice = estimate(column, simplex.value(column));
      if (may_probe && std::min(records_[column][0].count, records_[column][1].count) < kReliable) {
        if (probes && budget.expired()) return {};
        if (!probes++) simplex.prepare_probes();
        choice = probe(column, simplex, limit, largest_gain);
        if (simplex.objective() + std::max(choice.gains[0], choice.gains[1]) > limit ||
            std::isinf(choice.gains[0] + choice.gains[1]))
          return choice;
      }
      if (best.column < 0 || merit(choice) > merit(best)) {
        best = choice;
        fruitless = 0;
      } else if (!may_probe || ++fruitless >= kLookAhead) {
        break;
      }
    }
    return best;
  }

 private:
  static constexpr int kReliable = 2, kLookAhead = 8, kProbingPivots = 15;
  static constexpr double kProbingShare = 0.5, kFreeWork = 1e6, kLeastGain = 1e-6;

  struct Mean {
    double sum = 0;
    int count = 0;
  };

  static double merit(const Choice& choice) {
    return std::max(choice.gains[0], kLeastGain) * std::max(choice.gains[1], kLeastGain);
  }
  static double distance(double value, bool upward) {
    return upward ? std::ceil(value) - value : value - std::floor(value);
  }

  Choice estimate(int column, double value) const {
    Choice choice{column};
    for (bool upward : {false, true}) {
      const Mean& mean = records_[column][upward].count ? records_[column][upward] : all_[upward];
      choice.gains[upward] = distance(value, upward) * (mean.count ? mean.sum / mean.count : 1);
    }
    return choice;
  }

  Choice probe(int column, Simplex& simplex, double limit, double largest_gain) {
    const double value = simplex.value(column), base = simplex.objective();
    const std::int64_t before = simplex.work;
    Choice choice{column, {}, true};
    for (bool upward : {false, true}) {
      const double end = upward ? std::ceil(value) : std::floor(value);
      choice.gains[upward] = simplex.probe(column, upward, end, limit, kProbingPivots) - base;
      learn(column, upward, distance(value, upward), std::min(choice.gains[upward], largest_gain));
    }
    probing_work += simplex.work - before;
    return choice;
  }

  std::vector<std::array<Mean, 2>> records_;
  std::array<Mean, 2> all_;
  std::vector<std::pair<double, int>> ranked_;
};

}  // namespace satmax
