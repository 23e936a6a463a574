// The SAT oracle as Python sees it, with literals signed as in DIMACS. The stub describes each method.
#include <nanobind/stl/optional.h>
#include <nanobind/stl/vector.h>

#include <optional>
#include <stdexcept>

#include "common/python.hpp"
#include "oracle/probing.hpp"

namespace satmax {
namespace {

using Signed = std::vector<std::int32_t>;

Literals indexed(const Solver& solver, std::span<const std::int32_t> literals) {
  Literals indices(literals.size());
  for (std::size_t at = 0; at < literals.size(); ++at) {
    if (!literals[at] || std::abs(literals[at]) > solver.variables()) throw std::out_of_range("unknown variable");
    indices[at] = literal_index(literals[at]);
  }
  return indices;
}
Literals indexed(const Solver& solver, const Input<std::int32_t>& literals) {
  return indexed(solver, to_span(literals));
}

Signed with_signs(Literals literals) {
  for (int& literal : literals) literal = signed_literal(literal);
  return literals;
}

int add_variables(Solver& solver, int count) {
  for (int added = 0; added < count; ++added) solver.add_variable();
  return solver.variables() - count + 1;
}

void add_clauses(Solver& solver, const Signed& closed_by_zeros) {
  for (auto start = closed_by_zeros.begin(); start < closed_by_zeros.end();) {
    const auto end = std::find(start, closed_by_zeros.end(), 0);
    solver.add_clause(indexed(solver, std::span(start, end)));
    start = end + (end != closed_by_zeros.end());
  }
}

int load(Solver& solver, const Cnf& cnf, int clause, nb::ndarray<std::int32_t, nb::ndim<1>, nb::c_contig> selectors,
         Budget budget) {
  constexpr int kWorkPerItem = 20;
  while (solver.variables() < cnf.variables) {
    solver.add_variable();
    if (budget.spend(kWorkPerItem)) return clause;
  }
  for (Literals literals; clause < cnf.clauses && !budget.spend(kWorkPerItem * literals.size()); ++clause) {
    literals.clear();
    for (int literal : cnf.clause(clause)) literals.push_back(literal_index(literal));
    if (!cnf.is_hard(clause)) {
      const Literal selector = literals.size() == 1 ? literals[0] : 2 * solver.add_variable();
      selectors(clause) = signed_literal(selector);
      if (literals.size() == 1) continue;
      solver.set_phase(selector);
      if (solver.witness && solver.witness->satisfies(literals)) solver.witness->make_true(selector);
      literals.push_back(selector ^ 1);
    }
    solver.add_clause(literals);
  }
  return clause;
}

std::optional<bool> solve(Solver& solver, const Input<std::int32_t>& assumptions, Budget budget,
                          std::optional<std::int64_t> conflicts) {
  const Outcome outcome = solver.solve(indexed(solver, assumptions), budget, conflicts.value_or(kUnlimited));
  return outcome == Outcome::kUndecided ? std::nullopt : std::optional(outcome == Outcome::kSatisfiable);
}

void limit_cost(Solver& solver, const Input<std::int32_t>& wishes, const Input<std::int64_t>& weights,
                std::int64_t allowance) {
  if (wishes.size() != weights.size()) throw std::invalid_argument("one weight per literal");
  std::vector<Solver::Term> terms;
  for (Literal literal : indexed(solver, wishes)) terms.push_back({literal ^ 1, weights(terms.size())});
  solver.limit_cost(std::move(terms), allowance);
}

int assume_until(Solver& solver, const Input<std::int32_t>& literals, int free) {
  solver.return_to_root();
  int count = 0;
  for (Literal literal : indexed(solver, literals)) {
    if (solver.unsatisfiable || solver.free_variables() <= free) break;
    if (!solver.assume(literal)) return solver.retract(), count;
    ++count;
  }
  return count;
}

}  // namespace
}  // namespace satmax

NB_MODULE(_sat, module) {
  using namespace satmax;
  using namespace nb::literals;
  using Array = const Input<std::int32_t>&;
  nb::class_<Solver>(module, "Oracle")
      .def(nb::init<>())
      .def_prop_ro("variables", [](const Solver& solver) { return solver.variables(); })
      .def_prop_ro("work", [](const Solver& solver) { return solver.work; })
      .def_ro("conflicts", &Solver::conflicts)
      .def("add_variables", &add_variables)
      .def("add_clauses", &add_clauses)
      .def("load", &load, ReleaseGil())
      .def("solve", &solve, "assumptions"_a, "budget"_a, "conflicts"_a = nb::none(), ReleaseGil())
      .def("core", [](const Solver& solver) { return with_signs(solver.core); })
      .def("model", [](const Solver& solver) { return to_assignment(solver.model); })
      .def("limit_cost", &limit_cost, ReleaseGil())
      .def("assume_until", &assume_until, ReleaseGil())
      .def("order_by_activity", &Solver::order_by_activity)
      .def("set_witness",
           [](Solver& solver, const Input<bool>& assignment, Wide cost) {
             solver.witness.emplace(assignment);
             solver.witness_cost = cost;
           })
      .def_prop_ro(
          "witness_cost",
          [](const Solver& solver) { return solver.witness ? std::optional(solver.witness_cost) : std::nullopt; })
      .def("witness_holds",
           [](const Solver& solver, int literal) { return solver.witness.value().holds(literal_index(literal)); })
      .def("extend_witness",
           [](Solver& solver, int variable, bool value) {
             solver.witness.value().make_true(literal_index(value ? variable : -variable));
           })
      .def("expect_below",
           [](Solver& solver, Wide ceiling) {
             if (solver.witness_cost >= ceiling) solver.witness.reset();
           })
      .def("prefer", [](Solver& solver, Array literals) { solver.prefer(indexed(solver, literals)); })
      .def("set_phases",
           [](Solver& solver, const Input<bool>& values, Array overrides, bool held) {
             if (values.size() > std::size_t(solver.variables())) throw std::out_of_range("unknown variable");
             solver.set_phases({reinterpret_cast<const std::uint8_t*>(values.data()), values.size()}, held);
             for (Literal literal : indexed(solver, overrides)) solver.set_phase(literal);
           })
      .def("values",
           [](const Solver& solver) {
             std::vector<std::int8_t> values(solver.variables());
             for (int variable = 0; variable < solver.variables(); ++variable)
               values[variable] = solver.value(2 * variable);
             return to_array(std::move(values));
           })
      .def(
          "harvest_cores",
          [](Solver& solver, Array assumptions, Budget budget) {
            auto cores = harvest_cores(solver, indexed(solver, assumptions), budget);
            for (auto& core : cores) core = with_signs(std::move(core));
            return cores;
          },
          ReleaseGil())
      .def(
          "minimise_core",
          [](Solver& solver, const Signed& core, Budget budget, std::int64_t conflicts, std::int64_t work) {
            return with_signs(minimise_core(solver, indexed(solver, std::span(core)), budget, conflicts, work));
          },
          ReleaseGil())
      .def(
          "exclusive_groups",
          [](Solver& solver, Array literals, Budget budget, std::int64_t work) {
            return exclusive_groups(solver, indexed(solver, literals), budget, work);
          },
          ReleaseGil());
}
