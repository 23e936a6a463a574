#include "formats/sum_scanner.hpp"

#include <nanobind/stl/string.h>
#include <nanobind/stl/vector.h>

#include "contract/python.hpp"

NB_MODULE(_sum_scanner, module) {
  using namespace satmax;
  nb::class_<SumScanner>(module, "SumScanner")
      .def(nb::init<std::int64_t, std::int64_t, std::size_t>())
      .def("feed",
           [](SumScanner& scanner, nb::bytes block) -> const char* {
             const std::string_view text(block.c_str(), block.size());
             nb::gil_scoped_release released;
             try {
               if (text.empty()) {
                 scanner.finish();
               } else {
                 scanner.feed(text);
               }
             } catch (const SumFault& fault) {
               return fault.kind;
             }
             return "";
           })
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
      .def_prop_ro("token",
                   [](const SumScanner& scanner) { return nb::bytes(scanner.token.data(), scanner.token.size()); })
      .def_ro("numerals", &SumScanner::numerals)
      .def_ro("numeral_lines", &SumScanner::numeral_lines)
      .def_ro("names", &SumScanner::names)
      .def_ro("line", &SumScanner::line)
      .def_ro("unclosed_line", &SumScanner::unclosed_line)
      .def_ro("any_closed", &SumScanner::any_closed);
}
