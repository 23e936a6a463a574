// The numbers that linear rows are over, and the decisions on them.
//
// A number lives twice: as its digits, which are variables like any other, and as two bounds, which rows read and
// narrow. Two rows of its own tie the one to the other. Learnt clauses name only variables, so a bound is explained by
// the literals that led to it, as in CP-SAT (Perron, Didier and Gay 2023). A small number also has a variable for each
// step, "at most v", so that clauses can be learnt about its bounds (Ohrimenko, Stuckey and Codish 2009).
#pragma once

#include "core/search.hpp"
#include "problem/rows.hpp"

namespace satmax {

inline constexpr int kNone = -1;

// Side 2n is number n, and side 2n + 1 is that number with its digits negated. So a lower bound on one side is an upper
// bound on the other, and only upper bounds are kept.
class Numbers final : public Brancher {
 public:
  struct Number {
    int first_digit, width;
    std::int64_t top;
    int first_step = kNone;  // The variable for "at most 0". That for "at most v" follows v later.

    std::int64_t value_in(const Mask& assignment) const {
      return RowTerm{1, first_digit + 1, width}.number(assignment);
    }
  };

  std::vector<Number> all;
  std::vector<std::int64_t> highs;  // By side. Only `lower` changes them.
  std::vector<int> number_of;       // By variable: the number of which it is a digit or a step. `owns` tells which.
  Vmtf order;

  explicit Numbers(Oracle& oracle) : oracle_(oracle) {}

  std::int64_t range_of(int side) const { return ranges_[side >> 1]; }
  void lower(int side, std::int64_t drop) { highs[side] -= drop, ranges_[side >> 1] -= drop; }
  bool is_step(Literal literal) const { return number_of[literal >> 1] != kNone && !owns[literal >> 1]; }
  bool has_steps(int side) const { return all[side >> 1].first_step != kNone; }
  // The literal for "the side is at most `high`", which is below its top.
  Literal step_literal(int side, std::int64_t high) const {
    const Number& number = all[side >> 1];
    assert(has_steps(side) && high >= 0 && high < number.top);
    return 2 * (number.first_step + int(side & 1 ? number.top - high - 1 : high)) + (side & 1);
  }

  void cover_variables() {
    number_of.resize(oracle_.variables(), kNone);
    owns.resize(oracle_.variables());
  }

  // Its digits must be among the variables that are covered.
  Number& add(int first_digit, int width) {
    oracle_.brancher = this;
    order.add_variable();
    for (int digit = first_digit; digit < first_digit + width; ++digit) {
      number_of[digit] = int(all.size());
      owns[digit] = true;
      free_variables += !oracle_.value(2 * digit);
    }
    const std::int64_t top = (std::int64_t{1} << width) - 1;
    ranges_.push_back(top);
    highs.resize(highs.size() + 2, top);
    return all.emplace_back(Number{first_digit, width, top});
  }

  // Gives the last number its steps, if it is small. Each implies the next.
  void add_steps() {
    constexpr int kWidestStepped = 7, kMostSteps = 200'000;
    Number& number = all.back();
    if (oracle_.unsatisfiable || number.width > kWidestStepped || steps_ > kMostSteps) return;
    number.first_step = oracle_.variables();
    steps_ += int(number.top);
    for (int step = 0; step < number.top; ++step) {
      const Literal literal = 2 * oracle_.add_variable();
      oracle_.set_phase(literal);
      if (oracle_.witness && number.value_in(oracle_.witness->values) <= step) oracle_.witness->make_true(literal);
      if (step) oracle_.add_clause(std::array{literal - 1, literal});
    }
    number_of.resize(oracle_.variables(), int(all.size()) - 1);
  }

  // Gives the steps of each number the phases that suit those of its digits.
  void align_steps() {
    for (const Number& number : all) {
      if (number.first_step == kNone) continue;
      const std::int64_t saved = number.value_in(oracle_.phases());
      for (int step = 0; step < number.top; ++step) oracle_.set_phase(2 * (number.first_step + step) + (saved > step));
    }
  }

  // The highest digit of a number comes first, so that each decision halves a range. The number heads for the value of
  // its saved phases, or for the nearest one within its bounds.
  Literal decide(const Mask& phases) override {
    int digit = 0;
    const int index = order.next([&](int candidate) {
      const Number& number = all[candidate];
      for (digit = number.first_digit + number.width - 1; digit >= number.first_digit; --digit)
        if (!oracle_.value(2 * digit)) return false;
      return true;
    });
    const Number& number = all[index];
    const std::int64_t wanted =
        std::clamp(number.value_in(phases), number.top - highs[2 * index + 1], highs[2 * index]);
    return 2 * digit + !(wanted >> (digit - number.first_digit) & 1);
  }

  void bump(Span<Literal> literals) override {
    for (Literal literal : literals)
      if (literal >> 1 < std::ssize(owns) && owns[literal >> 1]) order.bump(number_of[literal >> 1]);
    order.rewind();
  }

 private:
  Oracle& oracle_;
  std::vector<std::int64_t> ranges_;  // By number: how far apart its bounds are.
  int steps_ = 0;
};

}  // namespace satmax
