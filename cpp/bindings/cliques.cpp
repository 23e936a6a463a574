#include "preprocess/cliques.hpp"
#include "bindings/python.hpp"

SATMAX_MODULE(_cliques) {
  Budget::price = 4.5;
  nb::class_<Conflicts>(module, "Conflicts")
      .def(nb::init<int, Span<std::int64_t>, Span<std::int64_t>>(), ReleaseGil())
      .def("cover", &Conflicts::cover, ReleaseGil())
      .def("separate", &Conflicts::separate, ReleaseGil());
}
