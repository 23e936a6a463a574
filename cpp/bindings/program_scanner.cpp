#include "bindings/python.hpp"
#include "formats/programs/lp_scanner.hpp"
#include "formats/programs/mps_scanner.hpp"

namespace satmax {
namespace {

// One bytes object is far cheaper than a string for each.
nb::bytes joined(const std::vector<std::string_view>& words) {
  std::string text;
  for (const std::string_view word : words) text.append(word).push_back('\n');
  return to_bytes(text);
}

nb::tuple to_arrays(Numerals& numerals) {
  return nb::make_tuple(to_array(std::move(numerals.mantissas)), to_array(std::move(numerals.exponents)));
}

nb::tuple scan(nb::bytes content, const char* format, std::int64_t first_line, std::int64_t most_columns,
               std::int64_t longest_token, std::int64_t most_exponent) {
  const std::string_view text(content.c_str(), content.size()), name(format);
  ScannedProgram program({most_columns, longest_token, most_exponent}, text.size());
  program.line = first_line;
  try {
    nb::gil_scoped_release released;
    if (name == "lp") {
      LpScanner(program).scan(text);
    } else {
      MpsScanner(program, name == "fixed").scan(text);
    }
  } catch (const Fault& fault) {
    return nb::make_tuple(program.line, fault.kind, to_bytes(fault.token));
  }
  const auto array = [](auto& items) { return to_array(std::move(items)); };
  return nb::make_tuple(nb::make_tuple(joined(program.column_names), array(program.column_lines),
                                       array(program.column_flags), to_arrays(program.lows), to_arrays(program.highs)),
                        nb::make_tuple(joined(program.row_names), array(program.row_lines), array(program.row_kinds),
                                       array(program.implications), array(program.subjects)),
                        nb::make_tuple(array(program.rows), array(program.columns), array(program.partners),
                                       array(program.halved), to_arrays(program.values)),
                        joined(program.long_numerals), program.objective, program.maximises);
}

}  // namespace
}  // namespace satmax

SATMAX_MODULE(_program_scanner) { module.def("scan", &scan); }
