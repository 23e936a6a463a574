#include "preprocess/graph_reduction.hpp"
#include "bindings/python.hpp"

SATMAX_MODULE(_graph_reduction) {
  Budget::price = 20;
  nb::class_<Elimination>(module, "Elimination")
      .def(nb::init<int, Ends, Ends, Ends, Budget, std::optional<Span<bool>>>(), nb::arg(), nb::arg(), nb::arg(),
           nb::arg(), nb::arg(), nb::arg().none(), ReleaseGil())
      .def("rest", &Elimination::rest)
      .def("restore", &Elimination::restore);
  module.def("label_blocks", &label_blocks);
  module.def("grow_forest", &grow_forest);
}
