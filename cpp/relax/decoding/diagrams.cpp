// The pieces of a formula and their diagrams, as Python sees them. The stub describes each function.
#include <nanobind/stl/optional.h>
#include <nanobind/stl/vector.h>

#include <stdexcept>

#include "contract/python.hpp"
#include "relax/decoding/compiler.hpp"
#include "relax/decoding/network.hpp"
#include "relax/decoding/pieces.hpp"

namespace satmax {
namespace {

nb::list find_pieces(const Cnf& cnf, const Input<bool>& is_helper, bool by_cones, Budget budget) {
  auto pieces = [&] {
    const nb::gil_scoped_release released;
    Pieces search(cnf, to_span(is_helper), by_cones);
    budget.spend(search.work);
    return std::move(search.found);
  }();
  nb::list found;
  for (auto& piece : pieces) found.append(to_array(std::move(piece)));
  return found;
}

std::optional<Diagram> compile(const Cnf& cnf, const Input<std::int32_t>& clauses, const Input<std::int8_t>& roles,
                               bool by_number, Budget budget) {
  if (!Compiler::is_like_a_sum(cnf, to_span(clauses), to_span(roles))) return std::nullopt;
  return Compiler(cnf, to_span(clauses), to_span(roles), by_number).compile(budget);
}

std::vector<Diagram> compile_network(const Cnf& cnf, const Input<std::int32_t>& clauses,
                                     const Input<std::int8_t>& roles, Budget budget) {
  if (!Compiler::is_like_a_sum(cnf, to_span(clauses), to_span(roles))) return {};
  return Network(cnf, to_span(clauses), to_span(roles), budget).compile();
}

Diagram::Weights checked(const Diagram& diagram, const Input<std::int64_t>& weights) {
  if (int(weights.size()) != diagram.size()) throw std::invalid_argument("one weight per variable");
  return to_span(weights);
}

}  // namespace
}  // namespace satmax

NB_MODULE(_diagrams, module) {
  satmax::Budget::price = 7;
  using namespace satmax;
  using Weights = const Input<std::int64_t>&;
  module.attr("NEVER") = Diagram::kNever;
  nb::class_<Diagram>(module, "Diagram")
      .def("variables", [](const Diagram& self) { return to_array(self.variables); })
      .def("nodes", &Diagram::nodes)
      .def("symmetries", [](const Diagram& self) { return to_array(self.symmetries()); })
      .def("least_given",
           [](const Diagram& self, Weights weights) { return to_array(self.least_given(checked(self, weights))); })
      .def("lightest", [](const Diagram& self, Weights weights, bool rejected) {
        return to_assignment(self.lightest(checked(self, weights), rejected));
      });
  module.def("find_pieces", &find_pieces);
  module.def("compile_piece", &compile, ReleaseGil());
  module.def("compile_network", &compile_network, ReleaseGil());
}
