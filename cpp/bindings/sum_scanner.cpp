#include "formats/sum_scanner.hpp"
#include "bindings/scanning.hpp"

SATMAX_RETURN_LISTS(std::int64_t);

SATMAX_MODULE(_sum_scanner) {
  bind_scanner<SumScanner>(module, "SumScanner")
      .def(nb::init<std::int64_t, std::int64_t, std::size_t>())
      .def("release",
           [](SumScanner& scanner) {
             nb::list arrays;
             for (auto* marks : {&scanner.kinds, &scanner.arrows}) arrays.append(to_array(std::move(*marks)));
             for (auto* numbers : {&scanner.lines, &scanner.bounds, &scanner.weights, &scanner.term_starts,
                                   &scanner.coefficients, &scanner.factor_starts})
               arrays.append(to_array(std::move(*numbers)));
             arrays.append(to_array(std::move(scanner.factors)));
             return arrays;
           })
      .def_ro("numerals", &SumScanner::numerals)
      .def_ro("numeral_lines", &SumScanner::numeral_lines)
      .def_ro("names", &SumScanner::names)
      .def_ro("any_closed", &SumScanner::any_closed);
}
