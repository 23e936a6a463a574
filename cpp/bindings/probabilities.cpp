#include "rounding/probabilities.hpp"
#include "bindings/python.hpp"

SATMAX_MODULE(_probabilities) {
  Budget::price = 6;
  module.def("round", &round_probabilities, ReleaseGil());
  module.def("expected_cost", &expected_cost, ReleaseGil());
}
