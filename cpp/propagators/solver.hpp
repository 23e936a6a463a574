// The oracle with its propagators, and the way in for clauses, rows and costs. A new kind of constraint over literals
// is one more member, and the earlier ones propagate first. global_loading.hpp adds those over integers.
#pragma once

#include "problem/rows.hpp"
#include "propagators/cost_limit.hpp"
#include "propagators/gauss_jordan.hpp"
#include "propagators/linear.hpp"
#include "propagators/literal_rows.hpp"
#include "propagators/numbers.hpp"
#include "propagators/precedences.hpp"

namespace satmax {

struct Solver : Oracle {
  LiteralRows rows{*this};
  CostLimit cost_limit{*this};
  Numbers numbers{*this};
  Values values{*this};
  Precedences precedences{integers};
  std::optional<GaussJordan> parities;

  // A literal that the oracle made. It says that the conditions hold, and one task comes before the next.
  struct Order {
    Literal literal;
    Term start, next;
    Atoms conditions;
  };
  std::vector<Order> orders;
  // The side is at least the addends less the limit.
  std::optional<std::pair<int, Inequality>> objective;

  Solver() { next_elimination = 4000; }  // Most oracles never meet so many conflicts.

  // Each of these two goes on from `first` until the budget ends, and returns where it stopped.

  // A soft clause's entry of `selectors` becomes a signed literal that implies the clause.
  int load(const Cnf& cnf, int first, std::span<std::int32_t> selectors, Budget budget) {
    constexpr int kWorkPerItem = 2;
    while (variables() < cnf.variables) {
      add_variable();
      if (budget.spend(kWorkPerItem)) return first;
    }
    int clause = first;
    for (Literals literals; clause < cnf.clauses && !budget.spend(kWorkPerItem * literals.size()); ++clause) {
      literals.clear();
      for (int literal : cnf.clause(clause)) literals.push_back(literal_index(literal));
      if (!cnf.is_hard(clause)) {
        const Literal selector = literals.size() == 1 ? literals[0] : 2 * add_variable();
        selectors[clause] = signed_literal(selector);
        restore(std::array{selector}), freeze(selector);
        if (literals.size() == 1) continue;
        set_phase(selector);
        if (witness && witness->satisfies(literals)) witness->make_true(selector);
        literals.push_back(selector ^ 1);
      }
      name(literals);
      add_clause(literals);
    }
    return clause;
  }

  // The rows have the shape of the normal form.
  int add_rows(const Rows& given, int first, Budget budget) {
    constexpr int kWorkPerTerm = 10;
    for (std::size_t at = 0; first == 0 && at < given.literals.size(); ++at)
      if (std::abs(given.literals[at]) + given.widths[at] - 1 > variables())
        throw std::out_of_range("unknown variable");
    pause();
    // Bounds go first, since they show which literals only switch a row on.
    const auto is_bound = [&](int row) { return given.starts[row + 1] - given.starts[row] == 1; };
    for (int row = 0; first == 0 && row < given.size(); ++row)
      if (is_bound(row)) add_row(given, row);
    int row = first;
    while (row < given.size()) {
      if (!is_bound(row++)) add_row(given, row - 1);
      if (budget.spend(kWorkPerTerm * (given.starts[row] - given.starts[row - 1]) + take_uncounted_work())) break;
    }
    if (row == given.size()) resume();
    return row;
  }

  // Only once.
  void add_parities(const Parities& given) {
    pause();
    for (int literal : given.literals) name(std::array{literal_index(literal)});
    parities.emplace(*this, given);
    resume();
  }

  // As `CostLimit::set`. If the cost has digits in the proportions of their number, a row bounds the number itself.
  void limit_cost(const std::vector<CostLimit::Term>& prices, Whole allowance, std::vector<Id> ids) {
    return_to_root();
    if (cost_row_)
      std::erase_if(constraints_, [&](auto& own) { return own.get() == cost_row_ && (cost_row_->remove(), true); });
    cost_row_ = nullptr;
    const auto is_digit = [&](CostLimit::Term price) { return numbers.owner(price.literal >> 1); };
    if (std::ranges::none_of(prices, is_digit)) {
      for (const CostLimit::Term price : prices) name(std::array{price.literal}), freeze(price.literal);
      return cost_limit.set(prices, allowance, std::move(ids));
    }
    cost_limit.set({}, 0, {});
    if (unsatisfiable) return;
    Inequality cost = sum_of(prices);
    cost.limit += allowance;
    if (witness) require(witnessed_excess(cost) <= 0, "the limit on the cost");
    cost_row_ = &add<Linear>(kTrue, std::move(cost));
    resume();
  }

  // Returns the side of a new integer that is at least the cost.
  int add_objective(const std::vector<CostLimit::Term>& prices) {
    pause();
    Inequality cost = sum_of(prices);
    Whole most = 0;
    for (const CostLimit::Term price : prices) most += price.weight;
    const int side = numbers.add_integer(0, most, witness ? witnessed_excess(cost) : 0, Numbers::kLow);
    objective = {side, cost};
    cost.add(-Term{side}, 1);
    add_inequality(std::move(cost), {});
    resume();
    return side;
  }

  // Returns the least value of the sum, and the side of a new integer that is at least its excess over that.
  std::pair<Whole, int> add_sum(Inequality sum) {
    pause();
    Whole least = 0, most = 0;
    for (const auto [side, weight] : sum.addends)
      least += weight * integers.low(side), most -= weight * integers.low(side ^ 1);
    sum.limit = least;
    const int side = numbers.add_integer(0, most - least, witness ? witnessed_excess(sum) : 0, Numbers::kLow);
    sum.add(-Term{side}, 1);
    add_inequality(std::move(sum), {});
    resume();
    return {least, side};
  }

  // Returns a literal under which the first of each pair is at most the second. The one before it turns false.
  Literal restrict_to(Span<std::pair<Term, Term>> pairs) {
    return_to_root();
    if (restriction_ != kNone) add_fact(restriction_ ^ 1);
    precedences.remove_temporary();
    restriction_ = 2 * add_variable();
    work += 3 * pairs.size();
    for (const auto& [before, after] : pairs) precedences.add(before, after, restriction_, true);
    return restriction_;
  }

  // After the phases of the problem's variables were set, gives all that the oracle made the phases that suit them.
  void aim() {
    if (!has_integers()) return;
    numbers.aim(), aim_bound_literals(), values.aim();
    const auto target = [&](int side) { return (side & 1 ? -1 : 1) * integers.targets[side >> 1]; };
    const auto is_aimed_at = [&](Literal literal) {
      return value(literal) ? value(literal) > 0 : phases()[literal >> 1] != (literal & 1);
    };
    for (const Order& order : orders) set_phase(order.literal ^ !is_in_order(order, target, is_aimed_at));
    work += orders.size() / 2 + variables() / 8;
  }
  static bool is_in_order(const Order& order, auto value_of, auto is_true) {
    const auto holds = [&](Atom atom) {
      return atom.is_literal() ? is_true(atom.literal()) : value_of(atom.side) >= atom.value;
    };
    // Two tasks that overlap are in the order of their starts.
    return value_of(order.start.side) + order.start.offset < value_of(order.next.side) + order.next.offset &&
           std::ranges::all_of(order.conditions, holds);
  }
  Whole witnessed(int side) const { return (side & 1 ? -1 : 1) * integers.witnessed[side >> 1]; }

  // Before a clause, an assumption or a row may have these literals.
  void name(Span<Literal> literals) {
    restore(literals);
    numbers.note_named(literals);
    if (!has_integers()) return;
    for (Literal literal : literals) {
      Numbers::Number* number = numbers.owner(literal >> 1);
      if (!number || std::exchange(number->is_tied, true)) continue;
      const bool was_paused = integers.is_paused;
      pause();
      for (const Whole sign : {1, -1}) {
        Inequality tie;
        tie.add(Term{number->side}, -sign);
        for (int place = 0; place < number->width; ++place)
          tie.add(numbers.term_of(2 * (number->first_digit + place)), sign << place);
        add_inequality(std::move(tie), {});
      }
      if (!was_paused) resume();
    }
  }

  // Constraints other than clauses are added between these two, at the root.
  void pause() { return_to_root(), stop_eliminating(), integers.is_paused = true; }
  void resume() {
    integers.is_paused = true;
    name(numbers.take_named_digits());
    if (has_integers()) precedences.start();
    integers.resume();
    unsatisfiable = unsatisfiable || !propagate();
  }

  template <class Kind>
  Kind& add(Atom guard, auto&&... arguments) {
    auto made = std::make_unique<Kind>(IntegerConstraint::Setting{integers, values, guard},
                                       std::forward<decltype(arguments)>(arguments)...);
    return static_cast<Kind&>(*constraints_.emplace_back(std::move(made)));
  }

  // A number as in a row.
  Term term_of(int literal, int width) {
    if (width == 1) return name(std::array{literal_index(literal)}), numbers.term_of(literal_index(literal));
    const Term number{numbers.number_at(variable_index(literal), width).side};
    return literal > 0 ? number : -number + ((Whole{1} << width) - 1);
  }

  // It holds unless one of the `escapes` does.
  void add_inequality(Inequality given, Literals escapes) {
    given.merge();
    auto& [addends, limit] = given;
    Whole most = 0;
    std::erase_if(addends, [&](Addend addend) {
      const Whole high = -integers.low(addend.side ^ 1);
      const bool is_fixed = integers.low(addend.side) == high;
      (is_fixed ? limit : most) += (is_fixed ? -addend.weight : addend.weight) * high;
      return is_fixed;
    });
    if (most <= limit || unsatisfiable) return;
    const auto bound = [&] { return Term{addends[0].side} <= floor_quotient(limit, addends[0].weight); };
    if (addends.size() == 1 && escapes.empty()) {
      unsatisfiable = !integers.enforce(bound(), Span<Atom>());
      return;
    }
    if (addends.size() == 1) escapes.push_back(literal_for(bound()));
    if (addends.size() <= 1) return values.add_clause(std::move(escapes));
    const Literal guard = guard_for(std::move(escapes));
    if (addends.size() == 2 && addends[0].weight == addends[1].weight)
      return precedences.add(Term{addends[0].side, -floor_quotient(limit, addends[0].weight)}, -Term{addends[1].side},
                             guard);
    add<Linear>(guard == integers.truth ? kTrue : Atom::of(guard), std::move(given));
  }

 private:
  void add_row(const Rows& given, int row) {
    if (witness) {
      witness->values.resize(variables());
      require(given.holds(row, witness->values), "a row that the oracle was given");
    }
    for (int negated = 0; negated <= given.equal[row] && !unsatisfiable; ++negated) {
      std::vector<LiteralRows::Weighted> literals;
      Inequality sum;  // Of the negatives of the terms.
      Whole most = 0, least = 0;
      for (std::int64_t at = given.starts[row]; at < given.starts[row + 1]; ++at) {
        const RowTerm term = given.term(at);
        most += term.coefficient * term.top();
        if (term.width == 1) {
          literals.push_back({literal_index(term.literal) ^ negated, term.coefficient});
          name(std::array{literals.back().item});
        } else {
          const Term number = term_of(negated ? -term.literal : term.literal, term.width);
          sum.add(-number, term.coefficient);
          least += term.coefficient * (integers.low(number.side) + number.offset);
        }
      }
      const Whole bound = negated ? most - given.bounds[row] : given.bounds[row];
      if (sum.addends.empty()) {
        rows.add(std::move(literals), bound);
        continue;
      }
      Literals escapes;
      for (const auto [literal, weight] : literals) {
        if (least + weight >= bound) {
          escapes.push_back(literal);
        } else {
          sum.add(-numbers.term_of(literal), weight);
        }
      }
      sum.limit -= bound;
      add_inequality(std::move(sum), std::move(escapes));
    }
  }

  // A literal that is true unless one of these is.
  Literal guard_for(Literals escapes) {
    std::erase_if(escapes, [&](Literal literal) { return value(literal) < 0; });
    if (escapes.size() <= 1) return escapes.empty() ? integers.truth : escapes[0] ^ 1;
    const Literal guard = 2 * add_variable();
    if (witness && !witness->satisfies(escapes)) witness->make_true(guard);
    for (Literal escape : escapes) add_clause(std::array{guard ^ 1, escape ^ 1});
    escapes.push_back(guard);
    values.add_clause(std::move(escapes));
    return guard;
  }

  // "The cost is at most 0", merged.
  Inequality sum_of(const std::vector<CostLimit::Term>& prices) {
    std::unordered_map<int, Whole> weights;  // By variable, for being true.
    std::vector<int> priced;
    Inequality cost;
    for (const auto [literal, weight] : prices) {
      if (!weights.contains(literal >> 1)) priced.push_back(literal >> 1);
      weights[literal >> 1] += literal & 1 ? -weight : weight;
      if (literal & 1) cost.limit -= weight;
    }
    for (int variable : priced) {
      const Numbers::Number* number = numbers.owner(variable);
      if (!number || !weights[variable]) continue;
      const Whole unit = weights[variable] >> (variable - number->first_digit);
      bool is_whole = true;
      for (int place = 0; place < number->width; ++place)
        is_whole &= weights[number->first_digit + place] == Wide{unit} << place;
      if (!is_whole) continue;
      for (int place = 0; place < number->width; ++place) weights[number->first_digit + place] -= unit << place;
      cost.add(Term{number->side}, unit);
      numbers.prefer_low(number->side + (unit < 0));
    }
    for (int variable : priced)
      if (weights[variable]) cost.add(term_of(variable + 1, 1), weights[variable]);
    cost.merge();
    work += 4 * prices.size();
    return cost;
  }

  Whole witnessed_excess(const Inequality& given) const {
    Whole excess = -given.limit;
    for (const auto [side, weight] : given.addends) excess += weight * witnessed(side);
    return excess;
  }

  std::vector<std::unique_ptr<IntegerConstraint>> constraints_;
  Linear* cost_row_ = nullptr;
  Literal restriction_ = kNone;
};

}  // namespace satmax
