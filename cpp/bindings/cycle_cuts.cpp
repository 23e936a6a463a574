#include "lp/cycle_cuts.hpp"
#include "bindings/python.hpp"

SATMAX_MODULE(_cycle_cuts) {
  Budget::price = 10;
  nb::class_<CycleSeparator>(module, "Separator")
      .def(nb::init<int, Span<std::int64_t>, Span<std::int64_t>, std::uint64_t>())
      .def("exclude", &CycleSeparator::exclude, ReleaseGil())
      .def("separate", &CycleSeparator::separate, ReleaseGil());
}
