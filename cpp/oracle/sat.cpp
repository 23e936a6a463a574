// The SAT oracle as Python sees it, with literals signed as in DIMACS. The stub describes each method.
#include <nanobind/stl/optional.h>
#include <nanobind/stl/vector.h>

#include <optional>
#include <stdexcept>

#include "contract/python.hpp"
#include "oracle/assumptions.hpp"
#include "oracle/cost_limit.hpp"
#include "oracle/decisions.hpp"
#include "oracle/learning.hpp"
#include "oracle/probing.hpp"
#include "oracle/proof_steps.hpp"
#include "oracle/reduction.hpp"
#include "oracle/restarts.hpp"
#include "oracle/row_reasons.hpp"
#include "oracle/rows.hpp"
#include "oracle/search.hpp"
#include "oracle/vivification.hpp"

namespace satmax {
namespace {

using Signed = std::vector<std::int32_t>;

Literals indexed(const Oracle& oracle, std::span<const std::int32_t> literals) {
  Literals indices(literals.size());
  for (std::size_t at = 0; at < literals.size(); ++at) {
    if (!literals[at] || std::abs(literals[at]) > oracle.variables()) throw std::out_of_range("unknown variable");
    indices[at] = literal_index(literals[at]);
  }
  return indices;
}
Literals indexed(const Oracle& oracle, const Input<std::int32_t>& literals) {
  return indexed(oracle, to_span(literals));
}

Signed with_signs(Literals literals) {
  for (int& literal : literals) literal = signed_literal(literal);
  return literals;
}

int add_variables(Oracle& oracle, int count) {
  for (int added = 0; added < count; ++added) oracle.add_variable();
  return oracle.variables() - count + 1;
}

void add_clauses(Oracle& oracle, const Signed& closed_by_zeros) {
  for (auto start = closed_by_zeros.begin(); start < closed_by_zeros.end();) {
    const auto end = std::find(start, closed_by_zeros.end(), 0);
    oracle.add_clause(indexed(oracle, std::span(start, end)));
    start = end + (end != closed_by_zeros.end());
  }
}

int load(Oracle& oracle, const Cnf& cnf, int clause, nb::ndarray<std::int32_t, nb::ndim<1>, nb::c_contig> selectors,
         Budget budget) {
  constexpr int kWorkPerItem = 2;
  while (oracle.variables() < cnf.variables) {
    oracle.add_variable();
    if (budget.spend(kWorkPerItem)) return clause;
  }
  for (Literals literals; clause < cnf.clauses && !budget.spend(kWorkPerItem * literals.size()); ++clause) {
    literals.clear();
    for (int literal : cnf.clause(clause)) literals.push_back(literal_index(literal));
    if (!cnf.is_hard(clause)) {
      const Literal selector = literals.size() == 1 ? literals[0] : 2 * oracle.add_variable();
      selectors(clause) = signed_literal(selector);
      if (literals.size() == 1) continue;
      oracle.set_phase(selector);
      if (oracle.witness && oracle.witness->satisfies(literals)) oracle.witness->make_true(selector);
      literals.push_back(selector ^ 1);
    }
    oracle.add_clause(literals);
  }
  return clause;
}

int add_rows(Oracle& oracle, const Rows& rows, int row, Budget budget) {
  constexpr int kWorkPerTerm = 10;
  for (std::size_t at = 0; row == 0 && at < rows.literals.size(); ++at)
    if (std::abs(rows.literals[at]) + rows.widths[at] - 1 > oracle.variables())
      throw std::out_of_range("unknown variable");
  while (row < rows.size()) {
    oracle.add_row(rows, row++);
    if (budget.spend(kWorkPerTerm * (rows.starts[row] - rows.starts[row - 1]) + oracle.take_uncounted_work())) break;
  }
  return row;
}

std::optional<bool> solve(Oracle& oracle, const Input<std::int32_t>& assumptions, Budget budget,
                          std::optional<std::int64_t> conflicts) {
  const Outcome outcome = oracle.solve(indexed(oracle, assumptions), budget, conflicts.value_or(kUnlimited));
  budget.spend(oracle.take_uncounted_work() + assumptions.size() + oracle.variables() / 16);
  return outcome == Outcome::kUndecided ? std::nullopt : std::optional(outcome == Outcome::kSatisfiable);
}

void limit_cost(Oracle& oracle, const Input<std::int32_t>& selectors, const Input<std::int64_t>& weights,
                std::int64_t allowance, std::vector<Id> ids) {
  if (selectors.size() != weights.size()) throw std::invalid_argument("one weight per literal");
  std::vector<Oracle::Term> terms;
  for (Literal literal : indexed(oracle, selectors)) terms.push_back({literal ^ 1, weights(terms.size())});
  oracle.limit_cost(std::move(terms), allowance, std::move(ids));
}

int assume_until(Oracle& oracle, const Input<std::int32_t>& literals, int free) {
  oracle.return_to_root();
  int count = 0;
  for (Literal literal : indexed(oracle, literals)) {
    if (oracle.unsatisfiable || oracle.free_variables() <= free) break;
    if (!oracle.assume(literal)) {
      oracle.retract();
      break;
    }
    ++count;
  }
  return count;
}

}  // namespace
}  // namespace satmax

NB_MODULE(_sat, module) {
  satmax::Budget::price = 24;
  using namespace satmax;
  using namespace nb::literals;
  using Array = const Input<std::int32_t>&;
  nb::class_<Oracle>(module, "Oracle")
      .def(nb::init<>())
      .def_prop_ro("variables", [](const Oracle& oracle) { return oracle.variables(); })
      .def_prop_ro("work", [](const Oracle& oracle) { return oracle.work; })
      .def_ro("conflicts", &Oracle::conflicts)
      .def_rw("exported_variables", &Oracle::exported_variables)
      .def_prop_ro("proof", [](const Oracle& oracle) { return oracle.proof ? nb::find(oracle.proof) : nb::none(); })
      .def(
          "set_proof", [](Oracle& oracle, ProofWriter& proof) { oracle.proof = &proof; }, nb::keep_alive<1, 2>())
      .def("take_exports", [](Oracle& oracle) { return std::exchange(oracle.exports, {}); })
      .def("add_variables", &add_variables)
      .def("add_clauses", &add_clauses)
      .def("load", &load, ReleaseGil())
      .def("add_rows", &add_rows, ReleaseGil())
      .def("solve", &solve, "assumptions"_a, "budget"_a, "conflicts"_a = nb::none(), ReleaseGil())
      .def("core", [](const Oracle& oracle) { return with_signs(oracle.core); })
      .def("model", [](const Oracle& oracle) { return to_assignment(oracle.model); })
      .def("limit_cost", &limit_cost, "selectors"_a, "weights"_a, "allowance"_a, "ids"_a = std::vector<Id>(),
           ReleaseGil())
      .def("assume_until", &assume_until, ReleaseGil())
      .def("order_by_activity", &Oracle::order_by_activity)
      .def("set_witness",
           [](Oracle& oracle, const Input<bool>& assignment, Wide cost) {
             oracle.witness.emplace(assignment);
             oracle.witness_cost = cost;
           })
      .def_prop_ro(
          "witness_cost",
          [](const Oracle& oracle) { return oracle.witness ? std::optional(oracle.witness_cost) : std::nullopt; })
      .def("witness_holds",
           [](const Oracle& oracle, int literal) { return oracle.witness.value().holds(literal_index(literal)); })
      .def("extend_witness",
           [](Oracle& oracle, int variable, bool value) {
             oracle.witness.value().make_true(literal_index(value ? variable : -variable));
           })
      .def("expect_below",
           [](Oracle& oracle, Wide cutoff) {
             if (oracle.witness_cost >= cutoff) oracle.witness.reset();
           })
      .def("prefer", [](Oracle& oracle, Array literals) { oracle.prefer(indexed(oracle, literals)); })
      .def("set_phases",
           [](Oracle& oracle, const Input<bool>& values, Array overrides, bool held) {
             if (values.size() > std::size_t(oracle.variables())) throw std::out_of_range("unknown variable");
             oracle.set_phases({reinterpret_cast<const std::uint8_t*>(values.data()), values.size()}, held);
             for (Literal literal : indexed(oracle, overrides)) oracle.set_phase(literal);
             oracle.align_steps();
           })
      .def("values",
           [](const Oracle& oracle) {
             std::vector<std::int8_t> values(oracle.variables());
             for (int variable = 0; variable < oracle.variables(); ++variable)
               values[variable] = oracle.value(2 * variable);
             return to_array(std::move(values));
           })
      .def(
          "harvest_cores",
          [](Oracle& oracle, Array assumptions, Budget budget) {
            auto cores = harvest_cores(oracle, indexed(oracle, assumptions), budget);
            for (auto& core : cores) core = with_signs(std::move(core));
            return cores;
          },
          ReleaseGil())
      .def(
          "sweep_cores",
          [](Oracle& oracle, Array base, Array others, Budget budget) {
            auto cores = sweep_cores(oracle, indexed(oracle, base), indexed(oracle, others), budget);
            for (auto& core : cores) core = with_signs(std::move(core));
            return cores;
          },
          ReleaseGil())
      .def(
          "minimise_core",
          [](Oracle& oracle, const Signed& core, Budget budget, std::int64_t conflicts, std::int64_t work) {
            return with_signs(minimise_core(oracle, indexed(oracle, std::span(core)), budget, conflicts, work));
          },
          ReleaseGil())
      .def(
          "exclusive_groups",
          [](Oracle& oracle, Array literals, Budget budget, std::int64_t work) {
            return exclusive_groups(oracle, indexed(oracle, literals), budget, work);
          },
          ReleaseGil());
}
