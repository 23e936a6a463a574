// What the propagator holds for linear constraints. rows.hpp propagates them, and row_reasons.hpp explains.
//
// A number lives twice: as its digits, which are variables like any other, and as two bounds, which rows read and
// narrow. Two rows of its own tie the one to the other. Learnt clauses name only variables, so a bound is explained by
// the literals that led to it, as in CP-SAT (Perron, Didier and Gay 2023). A small number also has a variable for each
// step, "at most v", so that clauses can be learnt about its bounds (Ohrimenko, Stuckey and Codish 2009).
#pragma once

#include <deque>

#include "oracle/order.hpp"

namespace satmax {

struct RowState {
  static constexpr int kNone = -1;

  // A literal, or a side of a number: side 2n is number n, and side 2n + 1 is that number with its digits negated.
  // So a lower bound on one side is an upper bound on the other, and only upper bounds are kept.
  struct Weighted {
    int item;
    std::int64_t weight;
  };
  struct Row {
    std::int64_t slack;     // How much its sum can still lose. Only propagated literals count.
    std::int64_t heaviest;  // No term can lose more.
    int first, end;         // In `literals`, heaviest first.
    int lost;               // So many of them are false. They are in `losses` from `first` on, in the trail's order.
    int first_side, end_side;
    bool is_queued, ties_digits;
  };
  struct Number {
    int first_digit, width;
    std::int64_t top;
    int first_step = kNone;  // The variable for "at most 0". That for "at most v" follows v later.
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

  std::vector<Row> rows;
  std::vector<Weighted> literals, losses, sides;
  std::vector<std::vector<Weighted>> literal_uses, side_uses;  // The rows that lose when it is false, or falls.
  std::vector<Cause> causes;                                   // By variable.
  int cost_row = kNone;

  std::vector<Number> numbers;
  std::vector<int> number_of;       // By variable.
  std::vector<int> stepper_of;      // By variable: the number of which it is a step.
  std::vector<std::int64_t> highs;  // By side.
  std::vector<int> latest;          // By side: its last narrowing above the root.
  std::vector<Narrowing> narrowings;
  std::deque<int> queue;  // Rows with numbers wait until the clauses are propagated.
  RecencyOrder number_order;
  int free_digits = 0, steps = 0;

  std::vector<int> conflict;        // False literals.
  std::vector<int> unexplained;     // A heap of narrowings.
  std::vector<std::int64_t> needs;  // By narrowing: the weakest bound that serves, or kNone if it is not in the heap.

  void resize(int variables) {
    literal_uses.resize(2 * std::size_t(variables));
    causes.resize(variables);
    number_of.resize(variables, kNone);
    stepper_of.resize(variables, kNone);
  }
  bool has_steps(int side) const { return numbers[side >> 1].first_step != kNone; }
  // The literal for "the side is at most `high`", which is below its top.
  int step_literal(int side, std::int64_t high) const {
    const Number& number = numbers[side >> 1];
    return 2 * (number.first_step + int(side & 1 ? number.top - high - 1 : high)) + (side & 1);
  }
};

}  // namespace satmax
