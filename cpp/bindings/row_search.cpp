#include "flips/row_search.hpp"
#include "bindings/integer_program.hpp"

SATMAX_MODULE(_row_search) {
  Budget::price = 6.5;
  nb::class_<RowSearch>(module, "RowSearch")
      .def(nb::init<const ProgramArrays&, Span<Weight>, std::uint64_t>())
      .def("start", &RowSearch::start, ReleaseGil())
      .def("search", &RowSearch::search, ReleaseGil())
      .def("best", [](const RowSearch& search) { return search.best; })
      .def_ro("work", &RowSearch::work)
      .def_ro("moves", &RowSearch::moves)
      .def_ro("solutions", &RowSearch::solutions);
}
