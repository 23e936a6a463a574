#include "flips/climbing.hpp"
#include "bindings/python.hpp"

SATMAX_MODULE(_climbing) {
  Budget::price = 6;
  module.def("climb", &climb, ReleaseGil());
}
