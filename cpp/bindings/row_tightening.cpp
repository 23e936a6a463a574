#include "preprocess/row_tightening.hpp"
#include "bindings/python.hpp"

SATMAX_MODULE(_row_tightening) {
  Budget::price = 30;
  module.def("tighten", &tighten, ReleaseGil());
}
