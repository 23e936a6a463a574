#include "preprocess/simplifier.hpp"
#include "bindings/python.hpp"
#include "preprocess/ordering.hpp"

// Python gives an Effort as its last two arguments, after those of the pass's own.
template <class... Own>
static auto with_effort(auto pass) {
  return [pass](satmax::Simplifier& self, Own... own, satmax::Budget budget, std::int64_t work) {
    (self.*pass)(own..., {budget, work});
  };
}

SATMAX_MODULE(_simplifier) {
  Budget::price = 11;
  const auto as_tuple = [](Simplifier::Size size) { return std::tuple(size.variables, size.clauses, size.literals); };
  nb::class_<Simplifier>(module, "Simplifier")
      .def(nb::init<const Cnf&, Span<std::int64_t>, int, int>(), KeepArgument())
      .def("load", &Simplifier::load, ReleaseGil())
      .def("set_witness", &Simplifier::set_witness)
      .def(
          "set_proof", [](Simplifier& self, ProofWriter& writer, const Cnf& cnf) { self.proof.emplace(writer, cnf); },
          KeepArgument())
      .def("finish_proof", &Simplifier::finish_proof)
      .def("reduce", with_effort<unsigned>(&Simplifier::reduce), ReleaseGil())
      .def("harden", with_effort<Wide>(&Simplifier::harden), ReleaseGil())
      .def("solve_components", with_effort<int>(&Simplifier::solve_components), ReleaseGil())
      .def("merge_duplicates", with_effort(&Simplifier::merge_duplicates), ReleaseGil())
      .def("merge_twins", with_effort(&Simplifier::merge_twins), ReleaseGil())
      .def("subsume", with_effort(&Simplifier::subsume), ReleaseGil())
      .def("substitute_equivalents", with_effort(&Simplifier::substitute_equivalents), ReleaseGil())
      .def("eliminate", with_effort(&Simplifier::eliminate), ReleaseGil())
      .def("removed_by", [=](const Simplifier& self, int rule) { return as_tuple(self.removed.at(rule)); })
      .def_prop_ro("size", [=](const Simplifier& self) { return as_tuple(self.size); })
      .def_ro("offset", &Simplifier::offset)
      .def_ro("contradiction", &Simplifier::contradiction)
      .def("finish", &Simplifier::finish, ReleaseGil());
  module.def("take_steps", [](Span<std::int32_t> steps, Span<bool> assignment) {
    Mask values(assignment.begin(), assignment.end());
    take_steps(steps, values.data());
    return values;
  });
  module.def("breadth_first_order", &breadth_first_order, ReleaseGil());
  module.def("component_labels", &component_labels);
}
