// A move for circuits: it sets one wire against its gate, and lets the gates that follow take their new values.
//
// Encoders number a gate after its inputs, so a clause is taken to define its last variable. The wire is found by
// tracing a failing clause back along the inputs that decide it (Abramovici, Menon and Miller 1983).
#pragma once

#include "flips/flip_state.hpp"

namespace satmax {

class Ripple {
 public:
  explicit Ripple(FlipState& state) : state_(state) {}

  // Before: some clause fails. After: the cost is no higher, and `longest` flips were tried at most.
  void step(int deepest, int longest) {
    const Wide before = state_.cost();
    flipped_.clear();
    due_ = {};
    for (int variable = suspect(deepest); variable >= 0 && std::ssize(flipped_) < longest; variable = next_gate())
      flip(variable);
    if (state_.cost() <= before) return;
    for (; !flipped_.empty(); flipped_.pop_back()) state_.flip(flipped_.back());
  }

  // Gives the gate its value, whatever that costs. Done for all in order, this simulates the circuit.
  void settle(int gate) {
    if (is_pulled(gate)) state_.flip(gate);
  }

 private:
  FlipState& state_;
  std::vector<int> flipped_;
  std::priority_queue<int, std::vector<int>, std::greater<>> due_;

  int last_variable(int clause) {
    int last = 0;
    for (int literal : state_.cnf.clause(clause)) last = std::max(last, variable_index(literal));
    state_.work += 1 + std::ssize(state_.cnf.clause(clause)) / 4;
    return last;
  }
  int true_literal(int variable) const { return 2 * variable + !state_.variables[variable].value; }
  int any_variable(int clause) { return variable_index(state_.random.pick(state_.cnf.clause(clause))); }

  int suspect(int deepest) {
    int variable = any_variable(state_.any_failing());
    for (int steps = state_.random.below(1 + state_.random.below(deepest)); steps > 0; --steps) {
      const int clause = sole_reason(variable);
      if (clause < 0 || state_.cnf.clause(clause).size() == 1) break;
      for (const int gate = variable; variable == gate;) variable = any_variable(clause);
    }
    return variable;
  }

  // The clause that alone holds the gate at its value, or -1.
  int sole_reason(int variable) {
    int reason = -1;
    for (int clause : state_.occurrences(true_literal(variable))) {
      ++state_.work;
      if (state_.clauses[clause].true_count > 1 || last_variable(clause) != variable) continue;
      if (reason >= 0) return -1;
      reason = clause;
    }
    return reason;
  }

  void flip(int variable) {
    state_.flip(variable);
    flipped_.push_back(variable);
    for (int clause : state_.occurrences(true_literal(variable) ^ 1)) {
      if (state_.clauses[clause].true_count) continue;
      if (const int gate = last_variable(clause); gate > variable) due_.push(gate);
    }
  }

  // The first gate after the last flip that would rather have its other value, or -1.
  int next_gate() {
    for (; !due_.empty(); due_.pop()) {
      const int gate = due_.top();
      if (gate > flipped_.back() && is_pulled(gate)) return gate;
    }
    return -1;
  }

  bool is_pulled(int gate) { return pull(gate, true_literal(gate) ^ 1, 0) > pull(gate, true_literal(gate), 1); }

  // The weight of the gate's own clauses with this literal that have so many true ones.
  Wide pull(int gate, int literal, int true_count) {
    Wide weight = 0;
    for (int clause : state_.occurrences(literal)) {
      ++state_.work;
      if (state_.clauses[clause].true_count == true_count && last_variable(clause) == gate)
        weight += state_.cnf.weights[clause];
    }
    return weight;
  }
};

}  // namespace satmax
