#include "vectors/cholesky.hpp"
#include "bindings/python.hpp"

SATMAX_MODULE(_cholesky) {
  Budget::price = 2.5;
  nb::class_<Cholesky>(module, "Cholesky")
      .def(nb::init<int, Span<int>, Span<int>, Span<double>>())
      .def("order", &Cholesky::order, ReleaseGil())
      .def_prop_ro("dense_rows", &Cholesky::dense_rows)
      .def_prop_ro("work", &Cholesky::work)
      .def("start", &Cholesky::start, ReleaseGil())
      .def("advance", &Cholesky::advance, ReleaseGil());
}
