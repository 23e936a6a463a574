#include "vectors/low_rank.hpp"
#include "bindings/python.hpp"

SATMAX_MODULE(_low_rank) {
  Budget::price = 2.3;
  nb::class_<Vectors>(module, "Vectors")
      .def(nb::init<int, Span<float>, Span<int>, Span<int>, Span<double>, std::uint64_t>())
      .def("add_inequalities", &Vectors::add_inequalities)
      .def("add_clauses", &Vectors::add_clauses)
      .def("add_losses", &Vectors::add_losses)
      .def("mix", &Vectors::mix, ReleaseGil())
      .def("descend", &Vectors::descend, ReleaseGil())
      .def("update_multipliers", &Vectors::update_multipliers)
      .def("separate", &Vectors::separate, ReleaseGil())
      .def("lagrangian", &Vectors::lagrangian, ReleaseGil())
      .def("inequalities", &Vectors::inequalities)
      .def("point", &Vectors::point)
      .def_prop_ro("value", &Vectors::value);
}
