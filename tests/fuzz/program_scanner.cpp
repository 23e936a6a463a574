// Fuzzes the scanners of LP and MPS files. A text must give sound arrays, or a fault on one of its lines.
#include "formats/programs/lp_scanner.hpp"
#include "formats/programs/mps_scanner.hpp"
#include "fuzzing.hpp"

using namespace satmax;

static void check(const ScannedProgram& program) {
  const auto rows = std::ssize(program.row_names), columns = std::ssize(program.column_names);
  CHECK(program.objective >= 0 && program.objective < rows);
  for (const int row : program.rows) CHECK(row >= 0 && row < rows);
  for (const int column : program.columns) CHECK(column >= ScannedProgram::kUpper && column < columns);
  for (const int partner : program.partners) CHECK(partner >= -1 && partner < columns);
  for (const int subject : program.subjects) CHECK(std::abs(subject) <= columns);
  for (const auto* names : {&program.row_names, &program.column_names})
    for (const std::string_view name : *names) CHECK(name.find('\n') == name.npos);
  for (const std::string_view name : program.column_names) CHECK(!name.empty());
}

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  const std::string_view text(reinterpret_cast<const char*>(data), size);
  for (int layout = 0; layout < 3; ++layout) {
    ScannedProgram program({100, 40, 400}, size);
    try {
      layout ? MpsScanner(program, layout == 2).scan(text) : LpScanner(program).scan(text);
      check(program);
    } catch (const Fault&) {
      CHECK(program.line <= 1 + std::ranges::count(text, '\n'));
    }
  }
  return 0;
}
