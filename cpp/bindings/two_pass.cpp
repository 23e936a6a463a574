#include "rounding/two_pass.hpp"
#include "bindings/python.hpp"

SATMAX_MODULE(_two_pass) {
  Budget::price = 6;
  module.def("first_pass", &first_pass, ReleaseGil());
}
