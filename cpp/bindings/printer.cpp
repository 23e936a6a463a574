#include "formats/printer.hpp"
#include "bindings/python.hpp"

template <class... Arguments>
static auto returning_bytes(std::string (*print)(Arguments...)) {
  return [print](Arguments... arguments) { return satmax::to_bytes(print(arguments...)); };
}

SATMAX_MODULE(_printer) {
  module.def("print_clauses", returning_bytes(&print_clauses));
  module.def("print_edges", returning_bytes(&print_edges));
}
