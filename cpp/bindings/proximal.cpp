#include "lp/proximal.hpp"
#include "bindings/python.hpp"

static satmax::Inequalities read_inequalities(nb::handle source) {
  return satmax::view_of<satmax::Inequalities>(source, "starts", "columns", "values", "lower");
}
template <>
struct nb::detail::type_caster<satmax::Inequalities> : converter<satmax::Inequalities, read_inequalities> {};

SATMAX_MODULE(_proximal) {
  Budget::price = 6.5;
  module.def("ascend", &ascend, ReleaseGil());
}
