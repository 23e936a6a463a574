#include "preprocess/search_formula.hpp"
#include "bindings/python.hpp"

SATMAX_RETURN_LISTS(int);

SATMAX_MODULE(_search_formula) {
  Budget::price = 8;
  using Formula = SearchFormula;
  module.attr("INFINITE") = kInfinite;
  nb::class_<Formula>(module, "SearchFormula")
      .def(nb::init<const Cnf&>(), KeepArgument())
      .def("load", &Formula::load, ReleaseGil())
      .def_prop_ro("cost", &Formula::cost)
      .def_prop_ro("steps", [](const Formula& self) { return self.steps.size(); })
      .def("set_witness", &Formula::set_witness)
      .def("witness_cost", &Formula::witness_cost)
      .def("save", &Formula::save)
      .def("undo", &Formula::undo)
      .def("restrict", &Formula::restrict_to)
      .def("reduce", &Formula::reduce_fully, ReleaseGil())
      .def("lower_bound", &Formula::lower_bound, ReleaseGil())
      .def("components", &Formula::components, ReleaseGil())
      .def("measure", &Formula::measure)
      .def("of_greatest_degree", &Formula::of_greatest_degree)
      .def("clauses_with", &Formula::clauses_with)
      .def("dive", &Formula::dive, ReleaseGil())
      .def("shuffle", &Formula::shuffle)
      .def("leans_true", &Formula::leans_true)
      .def("most_frequent", &Formula::most_frequent)
      .def("entangled", &Formula::entangled)
      .def("settle_units", &Formula::settle_units)
      .def("longer_than", &Formula::longer_than)
      .def("literals_of", &Formula::literals_of)
      .def("replace_by_hard", &Formula::replace_by_hard)
      .def("solution",
           [](Formula& self, Scope scope, std::size_t since) { return to_array(self.solution(scope, since)); })
      .def("adopt", &Formula::adopt)
      .def("assignment", &Formula::assignment);
}
