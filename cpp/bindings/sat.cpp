// The SAT oracle as Python sees it, with literals signed as in DIMACS. The stub describes each method.

#include "bindings/python.hpp"
#include "core/probing.hpp"
#include "propagators/solver.hpp"

SATMAX_RETURN_LISTS(int);

namespace satmax {
namespace {

using Signed = Span<std::int32_t>;

Literals indexed(const Solver& oracle, Signed literals) {
  Literals indices(literals.size());
  for (std::size_t at = 0; at < literals.size(); ++at) {
    if (!literals[at] || std::abs(literals[at]) > oracle.variables()) throw std::out_of_range("unknown variable");
    indices[at] = literal_index(literals[at]);
  }
  return indices;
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
    oracle.add_clause(indexed(oracle, std::span(start, end)));
    start = end + (end != closed_by_zeros.end());
  }
}

std::optional<bool> solve(Solver& oracle, Signed assumptions, Budget budget, std::optional<std::int64_t> conflicts) {
  const Outcome outcome = oracle.solve(indexed(oracle, assumptions), budget, conflicts.value_or(kUnlimited));
  budget.spend(oracle.take_uncounted_work() + assumptions.size() + oracle.variables() / 16);
  return outcome == Outcome::kUndecided ? std::nullopt : std::optional(outcome == Outcome::kSatisfiable);
}

void limit_cost(Solver& oracle, Signed selectors, Span<std::int64_t> weights, std::int64_t allowance,
                std::vector<Id> ids) {
  if (selectors.size() != weights.size()) throw std::invalid_argument("one weight per literal");
  std::vector<CostLimit::Term> terms;
  for (Literal literal : indexed(oracle, selectors)) terms.push_back({literal ^ 1, weights[terms.size()]});
  oracle.cost_limit.set(terms, allowance, std::move(ids));
}

}  // namespace
}  // namespace satmax

SATMAX_MODULE(_sat) {
  Budget::price = 24;
  nb::class_<Solver>(module, "Oracle")
      .def(nb::init<>())
      .def_prop_ro("variables", &Solver::variables)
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
      .def("add_rows", &Solver::add_rows, ReleaseGil())
      .def("solve", &solve, "assumptions"_a, "budget"_a, "conflicts"_a = nb::none(), ReleaseGil())
      .def("core", [](const Solver& oracle) { return with_signs(oracle.core); })
      .def("model", [](const Solver& oracle) { return oracle.model; })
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
      .def("prefer", [](Solver& oracle, Signed literals) { oracle.prefer(indexed(oracle, literals)); })
      .def("set_phases",
           [](Solver& oracle, Span<bool> values, Signed overrides, bool held) {
             if (values.size() > std::size_t(oracle.variables())) throw std::out_of_range("unknown variable");
             oracle.set_phases(values, held);
             for (Literal literal : indexed(oracle, overrides)) oracle.set_phase(literal);
             oracle.rows.numbers.align_steps();
           })
      .def("values",
           [](const Solver& oracle) {
             std::vector<std::int8_t> values(oracle.variables());
             for (int variable = 0; variable < oracle.variables(); ++variable)
               values[variable] = oracle.value(2 * variable);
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
