// Lets a bound function take the arrays of an IntegerProgram.
#pragma once

#include "bindings/python.hpp"
#include "problem/integer_program.hpp"

inline satmax::ProgramArrays read_program(nb::handle source) {
  return satmax::view_of<satmax::ProgramArrays>(source, "starts", "values", "lower", "upper", "low", "high",
                                                "leading_costs", "trailing_costs", "columns");
}
template <>
struct nb::detail::type_caster<satmax::ProgramArrays> : converter<satmax::ProgramArrays, read_program> {};
