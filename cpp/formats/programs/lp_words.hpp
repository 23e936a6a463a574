// The words of an LP file: where a name ends, and which words start a section.
#pragma once

#include "formats/programs/scanned_program.hpp"

namespace satmax {

enum class LpSection { kMinimize, kMaximize, kRows, kCuts, kBounds, kIntegers, kBinaries, kSemi, kSos, kEnd, kUnread };

struct LpHeader {
  LpSection section;
  std::size_t length;
};

// The header that the text starts with, if any. A space in a spelling stands for any spaces.
inline std::optional<LpHeader> lp_header(std::string_view text) {
  using enum LpSection;
  static constexpr std::pair<std::string_view, LpSection> kHeaders[] = {{"minimize", kMinimize},
                                                                        {"minimise", kMinimize},
                                                                        {"minimum", kMinimize},
                                                                        {"min", kMinimize},
                                                                        {"maximize", kMaximize},
                                                                        {"maximise", kMaximize},
                                                                        {"maximum", kMaximize},
                                                                        {"max", kMaximize},
                                                                        {"subject to", kRows},
                                                                        {"such that", kRows},
                                                                        {"s.t.", kRows},
                                                                        {"st.", kRows},
                                                                        {"st", kRows},
                                                                        {"lazy constraints", kRows},
                                                                        {"general constraints", kRows},
                                                                        {"general constraint", kRows},
                                                                        {"gencons", kRows},
                                                                        {"g.c.", kRows},
                                                                        {"user cuts", kCuts},
                                                                        {"bounds", kBounds},
                                                                        {"bound", kBounds},
                                                                        {"generals", kIntegers},
                                                                        {"general", kIntegers},
                                                                        {"gen", kIntegers},
                                                                        {"integers", kIntegers},
                                                                        {"integer", kIntegers},
                                                                        {"ints", kIntegers},
                                                                        {"int", kIntegers},
                                                                        {"binaries", kBinaries},
                                                                        {"binary", kBinaries},
                                                                        {"bins", kBinaries},
                                                                        {"bin", kBinaries},
                                                                        {"semi-continuous", kSemi},
                                                                        {"semi continuous", kSemi},
                                                                        {"semi integers", kUnread},
                                                                        {"semi integer", kUnread},
                                                                        {"semis", kSemi},
                                                                        {"semi", kSemi},
                                                                        {"sos", kSos},
                                                                        {"end", kEnd},
                                                                        {"partial integers", kUnread},
                                                                        {"pwlobj", kUnread},
                                                                        {"pwl", kUnread},
                                                                        {"scenario", kUnread}};
  if (text.size() < 2 || is_digit(text[1])) return std::nullopt;
  for (const auto& [spelling, section] : kHeaders) {
    if ((text[0] | 32) != spelling[0]) continue;
    std::size_t at = 0;
    const bool matches = std::ranges::all_of(spelling, [&](char wanted) {
      if (at == text.size() || (wanted == ' ' ? !is_space(text[at]) : (text[at] | 32) != wanted)) return false;
      for (++at; wanted == ' ' && at < text.size() && is_space(text[at]) && text[at] != '\n';) ++at;
      return true;
    });
    if (matches && (at == text.size() || is_space(text[at]) || text[at] == '\\' || text[at] == ':'))
      return LpHeader{section, at};
  }
  return std::nullopt;
}

// How long the part in brackets is that the text starts with, or 0 if it is not closed soon, and on its line.
inline std::size_t bracketed_length(std::string_view text) {
  constexpr std::size_t kLongest = 255;  // Of a name, in CPLEX and Gurobi.
  int depth = 0;
  for (std::size_t at = 0; at < std::min(text.size(), kLongest) && text[at] != '\n'; ++at) {
    depth += (text[at] == '[' || text[at] == '(') - (text[at] == ']' || text[at] == ')');
    if (!depth) return at + 1;
    if (is_space(text[at]) && at + 1 < text.size() && (is_sign(text[at + 1]) || is_relation(text[at + 1]))) break;
  }
  return 0;
}

// How long the name is that the text starts with. Within brackets it may hold anything, as x[a-b, -1] does.
template <class Ends>
std::size_t name_length(std::string_view text, Ends ends) {
  std::size_t at = 0;
  while (at < text.size() && (is_digit(text[at]) || static_cast<unsigned char>(text[at]) >= '_'))
    ++at;  // The usual bytes.
  while (at < text.size() && !is_space(text[at]) && text[at] != ':' && text[at] != '\\' && !ends(text[at]))
    at += text[at] == '[' || text[at] == '(' ? std::max<std::size_t>(bracketed_length(text.substr(at)), 1) : 1;
  return at;
}

// Gurobi and SCIP write names such as a-b and 1x, and put spaces around every operator.
inline std::size_t spaced_name_length(std::string_view text) {
  return name_length(text, [](char) { return false; });
}

inline std::size_t plain_name_length(std::string_view text) {
  if (text.empty() || is_digit(text[0]) || text[0] == '[' || text[0] == '/') return 0;
  return name_length(
      text, [](char byte) { return is_sign(byte) || is_relation(byte) || byte == '*' || byte == '^' || byte == ']'; });
}

// The words in the sections that list names.
inline NameTable declared_names(std::string_view text) {
  NameTable names;
  bool is_listing = false;
  for (std::size_t at = 0, end; at < text.size(); at = end + 1) {
    end = std::min(text.find('\n', at), text.size());
    std::string_view line = text.substr(at, end - at);
    for (bool is_first = true; !line.empty() && line[0] != '\\';) {
      if (is_space(line[0])) {
        line.remove_prefix(1);
        continue;
      }
      const auto header = std::exchange(is_first, false) ? lp_header(line) : std::nullopt;
      if (header && header->section != LpSection::kEnd)
        is_listing = header->section >= LpSection::kIntegers && header->section <= LpSection::kSemi;
      if (!is_listing) break;
      const std::size_t length = std::max<std::size_t>(spaced_name_length(line), 1);
      if (names.find(line.substr(0, length)) < 0) names.insert(line.substr(0, length), 0);
      line.remove_prefix(length);
    }
  }
  return names;
}

}  // namespace satmax
