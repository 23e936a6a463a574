#include "problem/normal_form.hpp"
#include "bindings/python.hpp"

SATMAX_MODULE(_normal_form) { module.def("normalise", &normalise, ReleaseGil()); }
