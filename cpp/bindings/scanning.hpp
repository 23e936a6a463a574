// What the scanners that are fed a block at a time have in common.
#pragma once

#include "bindings/python.hpp"
#include "formats/text.hpp"

template <class Scanner>
nb::class_<Scanner> bind_scanner(nb::module_& module, const char* name) {
  const auto feed = [](Scanner& scanner, nb::bytes block) -> const char* {
    const std::string_view text(block.c_str(), block.size());
    nb::gil_scoped_release released;
    try {
      text.empty() ? scanner.finish() : scanner.feed(text);
    } catch (const satmax::Fault& fault) {
      return fault.kind;
    }
    return "";
  };
  return nb::class_<Scanner>(module, name)
      .def("feed", feed)
      .def_prop_ro("token", [](const Scanner& scanner) { return satmax::to_bytes(scanner.token); })
      .def_ro("line", &Scanner::line)
      .def_ro("unclosed_line", &Scanner::unclosed_line);
}
