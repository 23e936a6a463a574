#include "trees/enumeration.hpp"
#include "bindings/python.hpp"

SATMAX_MODULE(_enumeration) { module.def("enumerate", &enumerate); }
