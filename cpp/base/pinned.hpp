// The base of a kernel's state, which is large and never copied. nanobind would otherwise compile a copy and a move.
#pragma once

namespace satmax {

struct Pinned {
  Pinned() = default;
  Pinned(const Pinned&) = delete;
  Pinned& operator=(const Pinned&) = delete;
};

}  // namespace satmax
