#include "problem/evaluation.hpp"
#include "bindings/python.hpp"

SATMAX_MODULE(_evaluation) { module.def("evaluate_clauses", &evaluate_clauses, ReleaseGil()); }
