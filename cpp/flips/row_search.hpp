// Local search over rows with dynamic weights, after NuPBO (Chu and others 2023) and Feasibility Jump (Luteberget and
// Sartor 2023). A column jumps to the value that repairs a row. If that breaks another row, a second column may follow
// in the same move, which makes it a swap.
#pragma once

#include "base/budget.hpp"
#include "base/random.hpp"
#include "problem/integer_program.hpp"

namespace satmax {

// Members can be added, removed and drawn in constant time.
struct IndexedSet {
  std::vector<int> members, places;

  void set(int item, bool wanted) {
    if (wanted == (places[item] >= 0)) return;
    if (wanted) {
      places[item] = int(members.size());
      members.push_back(item);
      return;
    }
    const int place = std::exchange(places[item], -1), last = members.back();
    members.pop_back();
    if (last != item) places[members[place] = last] = place;
  }
};

class RowSearch : Pinned {
 public:
  // The last rows are soft: each costs its price when it fails.
  RowSearch(const ProgramArrays& source, Span<Weight> prices, std::uint64_t seed)
      : program_(source),
        random_(seed),
        prices_(prices.begin(), prices.end()),
        first_soft_(program_.height() - int(prices.size())),
        free_from_(program_.width()) {
    double sum = 0, count = 1e-9;
    for (Wide cost : program_.costs) {
      costs_.push_back(double(cost));
      sum += std::abs(double(cost));
      count += cost != 0;
    }
    for (int row = 0; row < program_.height(); ++row) {
      const Constraint& constraint = program_.rows[row];
      double size = 0;
      for (const Entry& entry : constraint.entries) size += std::abs(double(entry.value));
      units_.push_back(double(constraint.entries.size()) / std::max(size, 1.0));
      rows_.push_back(
          {0, constraint.lower, constraint.upper, row < first_soft_ ? 0 : double(prices_[row - first_soft_])});
      sum += rows_.back().weight;
      count += row >= first_soft_;
    }
    cost_unit_ = count / std::max(sum, 1.0);
    violated_.places.assign(program_.height(), -1);
    costly_.places.assign(program_.height() + program_.width(), -1);
  }

  std::int64_t work = 0, moves = 0, solutions = 0;
  std::vector<Whole> best;

  // From this point, with new weights.
  void start(Span<Whole> point) {
    point_.assign(point.begin(), point.end());
    cost_ = program_.cost(point_);
    for (int row = 0; row < program_.height(); ++row) {
      rows_[row].activity = program_.rows[row].activity(point_);
      if (row < first_soft_) rows_[row].weight = units_[row];
      const bool fails = excess(rows_[row], rows_[row].activity) > 0;
      if (row >= first_soft_ && fails) cost_ += prices_[row - first_soft_];
      (row < first_soft_ ? violated_ : costly_).set(row, fails);
    }
    for (int column = 0; column < program_.width(); ++column) update_costly(column);
    step_ = 1;
    cost_weight_ = 0;
  }

  // Keeps each point that costs less than `cutoff` and those before it. Weights decay by `decay` with each raise.
  void search(Wide cutoff, Budget budget, std::int64_t work_limit, double decay) {
    for (std::int64_t counted = work; work < work_limit && !budget.spend(work - std::exchange(counted, work)); ++work) {
      // A copy is made only when the cost is about to rise again.
      const bool is_record = violated_.members.empty() && cost_ < cutoff;
      const Move move = choose();
      if (is_record && (move.gain <= 0 || !move.keeps_rows)) cutoff = keep();
      if (violated_.members.empty() && costly_.members.empty()) break;
      if (move.gain <= 0) raise_weights(decay);
      for (const Jump& jump : {move.first, move.second})
        if (jump.change) apply(jump);
      ++moves;
    }
    if (violated_.members.empty() && cost_ < cutoff) keep();
  }

 private:
  static constexpr int kRowsDrawn = 3, kJumpsPerRow = 12, kCostlyDrawn = 24, kLeaders = 3, kFollowers = 6;
  static constexpr int kLongestScan = 300, kLeastTenure = 2, kTenures = 6;
  static constexpr double kLargestStep = 1e50;

  struct Row {
    Whole activity, lower, upper;
    double weight;  // Of a unit of excess, or the price of a soft row.
  };
  struct Jump {
    int column = 0;
    Whole change = 0;
  };
  struct Move {
    double gain = -std::numeric_limits<double>::infinity();
    Jump first, second;
    int violated = -1;  // The row that the first jump harms most.
    bool keeps_rows = false;
  };

  static Whole excess(const Row& row, Whole activity) {
    return std::max({row.lower - activity, activity - row.upper, Whole{0}});
  }

  Wide keep() {
    best = point_;
    ++solutions;
    work += program_.width() / 8;
    return cost_;
  }

  Move evaluate(Jump jump) {
    Move move{0, jump, {}};
    double rise = costs_[jump.column] * double(jump.change), worst = 0;
    for (const auto [index, value] : program_.columns[jump.column]) {
      const Row& row = rows_[index];
      const Whole before = excess(row, row.activity), after = excess(row, row.activity + value * jump.change);
      if (index >= first_soft_) {
        rise += row.weight * ((after > 0) - (before > 0));
        continue;
      }
      const double harm = row.weight * double(after - before);
      move.gain -= harm;
      if (harm > worst) {
        worst = harm;
        move.violated = index;
      }
    }
    work += 4 + program_.columns[jump.column].size();
    move.gain -= rise * cost_unit_ * cost_weight_;
    move.keeps_rows = move.violated < 0 && rise < 0;
    return move;
  }

  // Calls `visit` with up to `count` jumps that bring the failing row as near to holding as their column can.
  template <class Visit>
  void for_each_repair(int index, int count, Visit visit) {
    const auto& entries = program_.rows[index].entries;
    const Row& row = rows_[index];
    const Whole wanted = row.activity < row.lower ? row.lower - row.activity : row.upper - row.activity;
    const int size = int(entries.size()), scanned = std::min(size, kLongestScan);
    for (int at = random_.below(size), seen = 0; seen < scanned && count > 0; ++seen, at = at + 1 < size ? at + 1 : 0) {
      const auto [column, value] = entries[at];
      const bool upward = (wanted > 0) == (value > 0);
      const Whole room = upward ? program_.high[column] - point_[column] : point_[column] - program_.low[column];
      ++work;
      if (!room || free_from_[column] > moves) continue;
      const Whole steps = room == 1 ? 1 : std::min(room, (std::abs(wanted) - 1) / std::abs(value) + 1);
      visit(Jump{column, upward ? steps : -steps});
      --count;
    }
  }

  // As far as the rows allow towards the cheaper end, but at least one step.
  Jump cheapening(int column) {
    const Whole sign = costs_[column] > 0 ? -1 : 1;
    Whole steps = sign > 0 ? program_.high[column] - point_[column] : point_[column] - program_.low[column];
    for (const auto [index, value] : program_.columns[column]) {
      if (steps <= 1 || index >= first_soft_) break;
      const Row& row = rows_[index];
      steps =
          std::min(steps, (sign * value > 0 ? row.upper - row.activity : row.activity - row.lower) / std::abs(value));
    }
    return {column, sign * std::max<Whole>(steps, 1)};
  }

  Move choose() {
    std::array<Move, kLeaders> leaders;
    const auto consider = [&](Jump jump) {
      Move move = evaluate(jump);
      for (Move& leader : leaders) {
        if (leader.first.change && leader.first.column == move.first.column) return;
        if (move.gain > leader.gain) std::swap(move, leader);
      }
    };
    for (int drawn = 0; drawn < std::min<int>(kRowsDrawn, violated_.members.size()); ++drawn)
      for_each_repair(random_.pick(violated_.members), kJumpsPerRow, consider);
    for (int drawn = 0; violated_.members.empty() && drawn < std::min<int>(kCostlyDrawn, costly_.members.size());
         ++drawn) {
      const int item = random_.pick(costly_.members), column = item - program_.height();
      if (column < 0) {
        for_each_repair(item, 1, consider);
      } else if (free_from_[column] <= moves) {
        consider(cheapening(column));
      }
    }
    Move chosen = leaders[0];
    for (const Move& leader : leaders) {
      if (leader.violated < 0) continue;
      shift(leader.first);
      for_each_repair(leader.violated, kFollowers, [&](Jump jump) {
        if (jump.column == leader.first.column) return;
        if (const double gain = leader.gain + evaluate(jump).gain; gain > chosen.gain)
          chosen = {gain, leader.first, jump};
      });
      shift({leader.first.column, -leader.first.change});
    }
    return chosen;
  }

  // Changes only the activities.
  void shift(Jump jump) {
    for (const auto [index, value] : program_.columns[jump.column]) rows_[index].activity += value * jump.change;
    work += program_.columns[jump.column].size();
  }

  void apply(Jump jump) {
    shift(jump);
    point_[jump.column] += jump.change;
    cost_ += program_.costs[jump.column] * jump.change;
    free_from_[jump.column] = moves + kLeastTenure + random_.below(kTenures);
    update_costly(jump.column);
    for (const auto [index, value] : program_.columns[jump.column]) {
      const bool fails = excess(rows_[index], rows_[index].activity) > 0;
      if (index >= first_soft_) cost_ += Wide{prices_[index - first_soft_]} * (fails - (costly_.places[index] >= 0));
      (index < first_soft_ ? violated_ : costly_).set(index, fails);
    }
  }

  void update_costly(int column) {
    const Whole cheapest = costs_[column] > 0 ? program_.low[column] : program_.high[column];
    costly_.set(program_.height() + column, costs_[column] != 0 && point_[column] != cheapest);
  }

  // The failing rows gain weight, or the cost does if none fails. A growing step stands for the decay of all weights.
  void raise_weights(double decay) {
    for (int row : violated_.members) rows_[row].weight += step_ * units_[row];
    work += violated_.members.size();
    if (violated_.members.empty()) cost_weight_ += step_;
    if ((step_ *= 1 + decay) < kLargestStep) return;
    for (int row = 0; row < first_soft_; ++row) rows_[row].weight /= step_;
    cost_weight_ /= step_;
    step_ = 1;
  }

  const IntegerProgram program_;
  Random random_;
  const std::vector<Weight> prices_;
  const int first_soft_;
  std::vector<std::int64_t> free_from_;  // By column: the move from which it may change again.
  std::vector<double> costs_, units_;    // A row's unit is one over its mean entry.
  double cost_unit_, cost_weight_ = 0, step_ = 1;
  std::vector<Row> rows_;
  std::vector<Whole> point_;
  Wide cost_ = 0;
  IndexedSet violated_;  // The hard rows that fail.
  IndexedSet costly_;    // The soft rows that fail and, after the rows, the columns that could be cheaper.
};

}  // namespace satmax
