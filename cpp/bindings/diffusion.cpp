#include "flips/diffusion.hpp"
#include "bindings/python.hpp"

SATMAX_MODULE(_diffusion) { module.def("diffuse", &diffuse, ReleaseGil()); }
