// The SAT oracle as Python sees it, with literals signed as in DIMACS. The stub describes each method.

#include "bindings/parities.hpp"
#include "core/probing.hpp"
#include "propagators/global_loading.hpp"
#include "propagators/linearisation.hpp"

SATMAX_RETURN_LISTS(int);

static satmax::Globals read_globals(nb::handle source) {
  return satmax::view_of<satmax::Globals>(source, "starts", "offsets", "literals", "guards", "widths", "kinds");
}
template <>
struct nb::detail::type_caster<satmax::Globals> : converter<satmax::Globals, read_globals> {};

namespace satmax {
namespace {

using Signed = Span<std::int32_t>;

Literals indices_of(const Solver& oracle, Signed literals) {
  Literals indices(literals.size());
  for (std::size_t at = 0; at < literals.size(); ++at) {
    if (!literals[at] || std::abs(literals[at]) > oracle.variables()) throw std::out_of_range("unknown variable");
    indices[at] = literal_index(literals[at]);
  }
  return indices;
}

// For literals that are to be assumed.
Literals indexed(Solver& oracle, Signed literals) {
  Literals indices = indices_of(oracle, literals);
  oracle.name(indices);
  for (Literal literal : indices) oracle.freeze(literal);
  return indices;
}

int checked_side(const Solver& oracle, Whole side) {
  if (side < 0 || side >= 2 * oracle.integers.size()) throw std::out_of_range("unknown integer");
  return int(side);
}

Literals with_signs(Literals literals) {
  for (int& literal : literals) literal = signed_literal(literal);
  return literals;
}

std::vector<Literals> with_signs(std::vector<Literals> cores) {
  for (Literals& core : cores) core = with_signs(std::move(core));
  return cores;
}

int add_variables(Solver& oracle, int count) {
  for (int added = 0; added < count; ++added) oracle.add_variable();
  return oracle.variables() - count + 1;
}

void add_clauses(Solver& oracle, Signed closed_by_zeros) {
  for (auto start = closed_by_zeros.begin(); start < closed_by_zeros.end();) {
    const auto end = std::find(start, closed_by_zeros.end(), 0);
    const Literals clause = indices_of(oracle, std::span(start, end));
    oracle.name(clause), oracle.add_clause(clause);
    start = end + (end != closed_by_zeros.end());
  }
}

std::optional<bool> solve(Solver& oracle, Signed assumptions, Budget budget, std::optional<std::int64_t> conflicts) {
  const Outcome outcome = oracle.solve(indexed(oracle, assumptions), budget, conflicts.value_or(kUnlimited));
  budget.spend(oracle.take_uncounted_work() + assumptions.size() + oracle.variables() / 16);
  return outcome == Outcome::kUndecided ? std::nullopt : std::optional(outcome == Outcome::kSatisfiable);
}

std::vector<CostLimit::Term> prices(const Solver& oracle, Signed selectors, Span<std::int64_t> weights) {
  if (selectors.size() != weights.size()) throw std::invalid_argument("one weight per literal");
  std::vector<CostLimit::Term> terms;
  for (Literal literal : indices_of(oracle, selectors)) terms.push_back({literal ^ 1, weights[terms.size()]});
  return terms;
}

void limit_cost(Solver& oracle, Signed selectors, Span<std::int64_t> weights, std::int64_t allowance,
                std::vector<Id> ids) {
  oracle.limit_cost(prices(oracle, selectors, weights), allowance, std::move(ids));
}

std::vector<Whole> take_bound_clauses(Solver& oracle) {
  std::vector<Whole> numbers;
  for (Atom atom : std::exchange(oracle.shared_clauses, {})) numbers.insert(numbers.end(), {atom.side, atom.value});
  return numbers;
}

void add_bound_clauses(Solver& oracle, Span<Whole> numbers) {
  constexpr int kLbd = 4;  // They last for as long as they help.
  Literals clause;
  for (std::size_t at = 0; at + 1 < numbers.size() && !oracle.unsatisfiable; at += 2) {
    const Atom atom{int(numbers[at]), numbers[at + 1]};
    if (atom.is_literal() ? atom.literal() >= 2 * oracle.variables() : atom.side >= 2 * oracle.integers.size())
      throw std::out_of_range("unknown atom");
    oracle.return_to_root();
    clause.push_back(oracle.literal_for(atom));
    if (!atom.side) oracle.values.add_clause(std::exchange(clause, {}), kLbd);
  }
}

int restrict_to(Solver& oracle, Span<Whole> before, Span<Whole> offsets, Span<Whole> after) {
  if (before.size() != offsets.size() || before.size() != after.size()) throw std::invalid_argument("unequal lengths");
  std::vector<std::pair<Term, Term>> orders;
  for (std::size_t at = 0; at < before.size(); ++at)
    orders.emplace_back(Term{checked_side(oracle, before[at]), offsets[at]}, Term{checked_side(oracle, after[at])});
  return signed_literal(oracle.restrict_to(orders));
}

}  // namespace
}  // namespace satmax

SATMAX_MODULE(_sat) {
  Budget::price = 24;
  nb::class_<Solver>(module, "Oracle")
      .def(nb::init<>())
      .def_prop_ro("variables", &Solver::variables)
      .def_prop_ro("eliminated", &Solver::eliminated)
      .def_ro("work", &Solver::work)
      .def_ro("conflicts", &Solver::conflicts)
      .def_rw("exported_variables", &Solver::exported_variables)
      .def_prop_ro("proof", [](const Solver& oracle) { return oracle.proof ? nb::find(oracle.proof) : nb::none(); })
      .def(
          "set_proof", [](Solver& oracle, ProofWriter& proof) { oracle.proof = &proof; }, KeepArgument())
      .def("take_exports", [](Solver& oracle) { return std::exchange(oracle.exports, {}); })
      .def("add_variables", &add_variables)
      .def("add_clauses", &add_clauses)
      .def("load", &Solver::load, ReleaseGil())
      .def("add_parities", &Solver::add_parities, ReleaseGil())
      .def("add_rows", &Solver::add_rows, ReleaseGil())
      .def("solve", &solve, "assumptions"_a, "budget"_a, "conflicts"_a = nb::none(), ReleaseGil())
      .def("core", [](const Solver& oracle) { return with_signs(oracle.core); })
      .def("model", [](const Solver& oracle) { return oracle.numbers.with_digits(oracle.model); })
      .def(
          "add_globals",
          [](Solver& oracle, const Globals& globals, Budget budget) {
            GlobalLoader(oracle).load(globals);
            budget.spend(oracle.take_uncounted_work());
          },
          ReleaseGil())
      .def("add_objective",
           [](Solver& oracle, Signed selectors, Span<Whole> weights) {
             return oracle.add_objective(prices(oracle, selectors, weights));
           })
      .def("side_of",
           [](Solver& oracle, int lowest) { return oracle.numbers.find(indices_of(oracle, {&lowest, 1})[0] >> 1); })
      .def("at_least",
           [](Solver& oracle, int side, Whole value) {
             oracle.return_to_root();
             return signed_literal(oracle.lasting_literal_for({checked_side(oracle, side), value}));
           })
      .def(
          "lows",
          [](const Solver& oracle, Span<Whole> sides, bool assumed) {
            std::vector<Whole> lows;
            for (Whole side : sides)
              lows.push_back(assumed ? oracle.integers.low(checked_side(oracle, side))
                                     : oracle.integers.root_low(checked_side(oracle, side)));
            return lows;
          },
          "sides"_a, "assumed"_a = false)
      .def(
          "add_relaxation",
          [](Solver& oracle, const Cnf& cnf, Signed selectors, const Rows& rows, const Globals& globals,
             Budget budget) {
            const bool has_values = Linearisation(oracle).add(cnf, selectors, rows, globals);
            return budget.spend(oracle.take_uncounted_work()), has_values;
          },
          ReleaseGil())
      .def(
          "relax",
          [](Solver& oracle, Budget budget) {
            auto* relaxation = static_cast<Relaxation*>(oracle.advisor);
            oracle.return_to_root();
            while (relaxation && !oracle.unsatisfiable && relaxation->go_on()) {
              oracle.unsatisfiable = !oracle.propagate();
              if (budget.spend(oracle.take_uncounted_work())) return false;
            }
            return true;
          },
          ReleaseGil())
      .def("share_bounds",
           [](Solver& oracle) {
             oracle.shared_integers = oracle.integers.size(), oracle.shared_variables = oracle.variables();
           })
      .def("take_bound_clauses", &take_bound_clauses)
      .def("add_bound_clauses", &add_bound_clauses, ReleaseGil())
      .def("cost_terms",
           [](const Solver& oracle) {
             const Inequality& cost = oracle.objective.value().second;
             std::vector<Whole> sides, weights;
             for (const auto [side, weight] : cost.addends) sides.push_back(side), weights.push_back(weight);
             return std::tuple(sides, weights, -cost.limit);
           })
      .def("add_sum",
           [](Solver& oracle, Span<Whole> sides) {
             Inequality sum;
             for (Whole side : sides) sum.add(Term{checked_side(oracle, side)}, 1);
             return oracle.add_sum(std::move(sum));
           })
      .def("restrict_to", &restrict_to)
      .def("limit_cost", &limit_cost, "selectors"_a, "weights"_a, "allowance"_a, "ids"_a = nb::list(), ReleaseGil())
      .def(
          "assume_until",
          [](Solver& oracle, Signed literals, int free) {
            return assume_until(oracle, indexed(oracle, literals), free);
          },
          ReleaseGil())
      .def("order_by_activity", &Solver::order_by_activity)
      .def("set_witness",
           [](Solver& oracle, Span<bool> assignment, Wide cost) {
             oracle.witness.emplace(assignment);
             oracle.witness_cost = cost;
           })
      .def_prop_ro(
          "witness_cost",
          [](const Solver& oracle) { return oracle.witness ? std::optional(oracle.witness_cost) : std::nullopt; })
      .def("witness_holds",
           [](const Solver& oracle, int literal) { return oracle.witness.value().holds(literal_index(literal)); })
      .def("extend_witness",
           [](Solver& oracle, int variable, bool value) {
             oracle.witness.value().make_true(literal_index(value ? variable : -variable));
           })
      .def("expect_below",
           [](Solver& oracle, Wide cutoff) {
             if (oracle.witness_cost >= cutoff) oracle.witness.reset();
           })
      .def("prefer", [](Solver& oracle, Signed literals) { oracle.prefer(indices_of(oracle, literals)); })
      .def("set_phases",
           [](Solver& oracle, Span<bool> values, Signed overrides, bool held) {
             if (values.size() > std::size_t(oracle.variables())) throw std::out_of_range("unknown variable");
             oracle.set_phases(values, held);
             for (Literal literal : indices_of(oracle, overrides)) oracle.set_phase(literal);
             oracle.aim();
           })
      .def("values",
           [](const Solver& oracle) {
             std::vector<std::int8_t> values(oracle.variables());
             for (int variable = 0; variable < oracle.variables(); ++variable)
               values[variable] = oracle.is_eliminated(variable) ? 0 : oracle.value(2 * variable);
             return values;
           })
      .def(
          "harvest_cores",
          [](Solver& oracle, Signed assumptions, Budget budget) {
            return with_signs(harvest_cores(oracle, indexed(oracle, assumptions), budget));
          },
          ReleaseGil())
      .def(
          "sweep_cores",
          [](Solver& oracle, Signed base, Signed others, Budget budget) {
            return with_signs(sweep_cores(oracle, indexed(oracle, base), indexed(oracle, others), budget));
          },
          ReleaseGil())
      .def(
          "minimise_core",
          [](Solver& oracle, Signed core, Budget budget, std::int64_t conflicts, std::int64_t work) {
            return with_signs(minimise_core(oracle, indexed(oracle, core), budget, conflicts, work));
          },
          ReleaseGil())
      .def(
          "exclusive_groups",
          [](Solver& oracle, Signed literals, Budget budget, std::int64_t work) {
            return exclusive_groups(oracle, indexed(oracle, literals), budget, work);
          },
          ReleaseGil());
}
