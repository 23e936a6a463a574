// Linear rows, propagated by their slack (Chai and Kuehlmann 2005), and the bounds that they put on their numbers.
// linear_reasons.hpp explains what they force.
#pragma once

#include "propagators/numbers.hpp"

namespace satmax {

class LinearRows final : public Propagator {
 public:
  // A literal, a side of a number, or a row.
  struct Weighted {
    int item;
    std::int64_t weight;
  };

  Numbers numbers;

  explicit LinearRows(Oracle& oracle) : Propagator(oracle), numbers(oracle), oracle_(oracle) {}

  int size() const { return int(rows_.size()); }

  // Before: the row has the shape of the normal form. After: the oracle is at the root, with all facts propagated.
  void add(const Rows& rows, int row) {
    if (oracle_.witness) {
      oracle_.witness->values.resize(trail_.variables());
      require(rows.holds(row, oracle_.witness->values), "a row that the oracle was given");
    }
    oracle_.return_to_root();
    for (int negated = 0; negated <= rows.equal[row]; ++negated) {
      std::vector<Weighted> literals, sides;
      std::int64_t most = 0;
      for (std::int64_t at = rows.starts[row]; at < rows.starts[row + 1]; ++at) {
        const RowTerm term = rows.term(at);
        const Literal lowest = literal_index(term.literal) ^ negated;
        most += term.coefficient * term.top();
        if (term.width == 1) {
          literals.push_back({lowest, term.coefficient});
        } else {
          sides.push_back({side_of(lowest, term.width), term.coefficient});
        }
      }
      add_row(std::move(literals), sides, negated ? most - rows.bounds[row] : rows.bounds[row]);
    }
  }

  // After: the terms add up to `bound` or more, and that is propagated. No number may stand in it with both its sides.
  void add_row(std::vector<Weighted> literals, const std::vector<Weighted>& sides, std::int64_t bound,
               bool ties_digits = false) {
    if (trail_.unsatisfiable) return;
    assert(trail_.level() == 0);
    cover_variables();
    if (std::ranges::any_of(literals, [&](Weighted term) { return numbers.is_step(term.item); }))
      throw std::invalid_argument("a row over a variable that the oracle made for itself");
    const int index = int(rows_.size());
    Row row{-bound, 0, int(literals_.size()), 0, 0, int(sides_.size()), 0, false, ties_digits};
    std::sort(literals.begin(), literals.end(), [](auto& one, auto& other) { return one.weight > other.weight; });
    for (const auto [literal, weight] : literals) {
      assert(weight >= 0);
      if (trail_.value(literal) >= 0) row.slack += weight;
      if (trail_.value(literal) || !weight) continue;
      row.heaviest = std::max(row.heaviest, weight);
      literals_.push_back({literal, weight});
      literal_uses_[literal].push_back({index, weight});
      subscribe(literal ^ 1);
    }
    for (const auto [side, weight] : sides) {
      assert(weight >= 0 && (side_uses_[side ^ 1].empty() || side_uses_[side ^ 1].back().item != index));
      row.slack += weight * numbers.highs[side];
      row.heaviest = std::max(row.heaviest, weight * numbers.range_of(side));
      sides_.push_back({side, weight});
      side_uses_[side].push_back({index, weight});
    }
    row.end = int(literals_.size());
    row.end_side = int(sides_.size());
    losses_.resize(row.end);
    rows_.push_back(row);
    enqueue(index);
    trail_.unsatisfiable = !oracle_.propagate();
  }

  // What the row has forced at the root stays.
  void remove_row(int index) {
    assert(trail_.level() == 0);
    const Row row = rows_[index];
    const auto is_its = [&](const Weighted& use) { return use.item == index; };
    for (int at = row.first; at < row.end; ++at) std::erase_if(literal_uses_[literals_[at].item], is_its);
    for (int at = row.first_side; at < row.end_side; ++at) std::erase_if(side_uses_[sides_[at].item], is_its);
    if (index + 1 < std::ssize(rows_)) return;
    literals_.resize(row.first);
    sides_.resize(row.first_side);
    rows_.pop_back();
  }

  // After: every row has counted the literal, even if one of them failed. Flattening pays for the virtual call.
  [[gnu::flatten]] bool notify(Literal literal) override {
    counted_ = trail_.propagated();
    if (const int index = numbers.number_of[literal >> 1]; index != kNone && numbers.owns[literal >> 1]) {
      --numbers.free_variables;
    } else if (index != kNone) {
      const auto& number = numbers.all[index];
      const int side = 2 * index + (literal & 1), step = (literal >> 1) - number.first_step;
      if (const std::int64_t drop = numbers.highs[side] - (literal & 1 ? number.top - step - 1 : step); drop > 0)
        narrow(side, drop, 1, {});
      return true;  // No row has a step among its literals.
    }
    const auto& uses = literal_uses_[literal ^ 1];
    int failed = kNone;
    trail_.work += uses.size();
    for (const auto [index, weight] : uses) {
      Row& row = rows_[index];
      row.slack -= weight;
      losses_[row.first + row.lost++] = {literal ^ 1, weight};
      if (row.slack >= row.heaviest || failed != kNone) continue;
      if (row.slack < 0) {
        failed = index;
      } else if (row.first_side < row.end_side) {
        enqueue(index);
      } else {
        force_literals(index);
      }
    }
    return failed == kNone || fail_row(failed);
  }

  // Works through the queue until it is empty or a literal waits.
  [[gnu::flatten]] bool propagate() override {
    if (std::exchange(propagation_, trail_.propagations()) != trail_.propagations()) narrowed_ = 0;
    while (!queue_.empty() && trail_.propagated() == std::ssize(trail_.assigned())) {
      const int index = queue_.front();
      queue_.pop_front();
      Row& row = rows_[index];
      row.is_queued = false;
      if (row.slack < 0) return fail_row(index);
      force_literals(index);
      trail_.work += 2 + row.end_side - row.first_side;
      const bool is_creeping = narrowed_ > kLeastNarrowings + kNarrowingsPerNumber * numbers.all.size();
      for (int at = row.first_side; at < row.end_side; ++at) {
        const auto [side, weight] = sides_[at];
        const std::int64_t range = numbers.range_of(side);
        if (weight * range <= row.slack) continue;
        const std::int64_t room = weight == 1 ? row.slack : row.slack / weight;
        assert(room >= 0 && room < range);
        if (is_creeping && !row.ties_digits && range - room < range / kLargeStep + (range > 1)) continue;
        ++narrowed_;
        const std::int64_t surplus = (room + 1) * weight - row.slack - 1;
        const Cause cause{index, row.lost, int(narrowings_.size()), surplus, side};
        narrow(side ^ 1, range - room, weight, cause);
        if (!numbers.has_steps(side)) continue;
        const Literal step = numbers.step_literal(side ^ 1, numbers.highs[side ^ 1]);
        causes_[step >> 1] = cause;
        imply(step);
      }
    }
    if (!queue_.empty()) schedule();
    return true;
  }

  void undo(int size) override {
    for (int index : queue_) rows_[index].is_queued = false;
    queue_.clear();
    for (; !narrowings_.empty() && narrowings_.back().propagated > size; narrowings_.pop_back()) {
      const auto& narrowing = narrowings_.back();
      for (const auto [index, weight] : side_uses_[narrowing.side])
        rows_[index].slack += weight * (narrowing.before - narrowing.after);
      numbers.lower(narrowing.side, narrowing.after - narrowing.before);
      latest_[narrowing.side] = narrowing.previous;
    }
    if (counted_ <= size) return;
    for (Literal literal : trail_.assigned().first(std::exchange(counted_, size)).subspan(size)) {
      if (literal >> 1 >= std::ssize(numbers.owns) || numbers.is_step(literal)) continue;
      for (const auto [index, weight] : literal_uses_[literal ^ 1]) {
        rows_[index].slack += weight;
        --rows_[index].lost;
      }
      if (!numbers.owns[literal >> 1]) continue;
      ++numbers.free_variables;
      numbers.order.release(numbers.number_of[literal >> 1]);
    }
  }

  // linear_reasons.hpp
  void explain(Literal literal, Literals& causes) override;
  bool is_cheap_to_explain(Literal literal) const override;

 private:
  // Rows that form a cycle can narrow a bound by one step for ever. After so many narrowings in one propagation, only
  // those count that remove this part of a range. Deciding the digits does the rest.
  static constexpr std::size_t kLeastNarrowings = 2000, kNarrowingsPerNumber = 50;
  static constexpr std::int64_t kLargeStep = 16;

  struct Row {
    std::int64_t slack;     // How much its sum can still lose. Only propagated literals count.
    std::int64_t heaviest;  // No term can lose more.
    int first, end;         // In `literals_`, heaviest first.
    int lost;               // So many of them are false. They are in `losses_` from `first` on, in the trail's order.
    int first_side, end_side;
    bool is_queued, ties_digits;
  };
  // A row at the moment when it forced something. It would still have, had its terms lost `surplus` less.
  struct Cause {
    int row, lost, narrowings;
    std::int64_t surplus;
    int narrowed = kNone;  // The side that it raised, which is no part of its own reason.
  };
  struct Narrowing {
    int side, previous;  // The narrowing of the same side before this one.
    int propagated;      // It follows from so much of the trail.
    std::int64_t before, after;
    std::int64_t weight;  // Of the term that was narrowed.
    Cause cause;
  };

  void cover_variables() {
    numbers.cover_variables();
    literal_uses_.resize(2 * std::size_t(trail_.variables()));
    causes_.resize(trail_.variables());
  }
  void subscribe_to_variables(int first, int end) {
    for (Literal literal = 2 * first; literal < 2 * end; ++literal) subscribe(literal);
  }

  // The side for the digits from this literal on. A number is made when it is first named.
  int side_of(Literal lowest, int width) {
    cover_variables();
    if (numbers.number_of[lowest >> 1] == kNone) add_number(lowest >> 1, width);
    return 2 * numbers.number_of[lowest >> 1] + (lowest & 1);
  }

  void add_number(int first, int width) {
    assert(trail_.level() == 0);
    const int index = int(numbers.all.size());
    const auto& number = numbers.add(first, width);
    latest_.resize(2 * index + 2, kNone);
    side_uses_.resize(2 * index + 2);
    subscribe_to_variables(first, first + width);
    for (int negated : {0, 1}) {
      std::vector<Weighted> digits;
      for (int place = 0; place < width; ++place)
        digits.push_back({2 * (first + place) + !negated, std::int64_t{1} << place});
      add_row(std::move(digits), {{2 * index + negated, 1}}, number.top, true);
    }
    numbers.add_steps();
    if (number.first_step == kNone) return;
    cover_variables();
    subscribe_to_variables(number.first_step, trail_.variables());
    for (int side : {2 * index, 2 * index + 1})
      if (numbers.highs[side] < number.top) oracle_.add_fact(numbers.step_literal(side, numbers.highs[side]));
  }

  // After: no free literal of the row weighs more than its slack.
  void force_literals(int index) {
    const Row& row = rows_[index];
    assert(row.slack >= 0);
    int at = row.first;
    for (; at < row.end && literals_[at].weight > row.slack; ++at) {
      const auto [literal, weight] = literals_[at];
      if (trail_.value(literal)) continue;
      causes_[literal >> 1] = {index, row.lost, int(narrowings_.size()), weight - row.slack - 1};
      imply(literal);
    }
    trail_.work += (at - row.first) / 4;
  }

  // Lowers the side's bound by `drop`, and queues the rows that may now force something.
  void narrow(int side, std::int64_t drop, std::int64_t weight, Cause cause) {
    assert(drop > 0);  // A step may take it past the other bound, until the clauses between the steps conflict.
    const std::int64_t high = numbers.highs[side];
    if (trail_.level() > 0) {
      const int previous = std::exchange(latest_[side], int(narrowings_.size()));
      narrowings_.push_back({side, previous, trail_.propagated(), high, high - drop, weight, cause});
    }
    numbers.lower(side, drop);
    trail_.work += side_uses_[side].size();
    for (const auto [index, factor] : side_uses_[side]) {
      Row& row = rows_[index];
      row.slack -= factor * drop;
      if (row.slack < row.heaviest && may_force(row)) enqueue(index);
    }
  }

  // A row that holds only under a condition has room for that literal's weight. Until the condition is known, the
  // literal is the only term that it can force, and most such rows need no visit.
  bool may_force(const Row& row) const {
    if (row.slack < 0 || row.end - row.first != 1 || row.end_side - row.first_side > 2) return true;
    const auto [literal, weight] = literals_[row.first];
    if (weight > row.slack && !trail_.value(literal)) return true;
    for (int at = row.first_side; at < row.end_side; ++at)
      if (sides_[at].weight * numbers.range_of(sides_[at].item) > row.slack) return true;
    return false;
  }

  void enqueue(int index) {
    if (!std::exchange(rows_[index].is_queued, true)) queue_.push_back(index), schedule();
  }

  // linear_reasons.hpp
  void explain_cause(const Cause& cause, Literals& causes);
  void explain_row(Cause cause, Literals& causes);
  Literal ask_for_bound(Weighted term, Cause& cause, bool greedy);
  bool fail_row(int index);

  Oracle& oracle_;
  std::vector<Row> rows_;
  std::vector<Weighted> literals_, losses_, sides_;
  std::vector<std::vector<Weighted>> literal_uses_, side_uses_;  // The rows that lose when it is false, or falls.
  int counted_ = 0;                                              // The slacks count so much of the trail.
  std::vector<Cause> causes_;                                    // By variable.
  std::vector<Narrowing> narrowings_;
  std::vector<int> latest_;  // By side: its last narrowing above the root.
  std::deque<int> queue_;    // Rows with numbers wait until the clauses are propagated.
  std::int64_t propagation_ = 0;
  std::size_t narrowed_ = 0;  // In that propagation.

  Literals conflict_;                     // All are false.
  std::priority_queue<int> unexplained_;  // Narrowings.
  std::vector<std::int64_t> needs_;  // By narrowing: the weakest bound that serves, or kNone if it is not in the heap.
};

}  // namespace satmax
