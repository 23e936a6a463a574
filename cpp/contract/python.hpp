// What crosses between Python and the kernels. With this header a bound function can take a Cnf, a Budget, a Wide
// or an Input array, and return a Wide, to_array(...), to_assignment(...) or to_cnf(...).
#pragma once

#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>

#include <vector>

#include "base/budget.hpp"
#include "contract/cnf.hpp"

namespace nb = nanobind;

namespace satmax {

template <class Item>
using Input = nb::ndarray<const Item, nb::ndim<1>, nb::c_contig, nb::device::cpu>;
template <class Item>
using Output = nb::ndarray<nb::numpy, Item, nb::ndim<1>>;
using ReleaseGil = nb::call_guard<nb::gil_scoped_release>;

template <class Item>
std::span<const Item> to_span(const Input<Item>& array) {
  return {array.data(), array.size()};
}

// The data of an array attribute, valid while the owner keeps that array.
template <class Item>
std::span<const Item> array_attribute(nb::handle owner, const char* name) {
  return to_span(nb::cast<Input<Item>>(owner.attr(name), false));
}

// Hands the vector's memory to NumPy, as items of type As. Needs the GIL, like the two functions after it.
template <class Item, class As = Item>
Output<As> to_array(std::vector<Item> items) {
  static_assert(sizeof(Item) == sizeof(As));
  items.reserve(1);  // NumPy takes a null pointer as a request to allocate.
  auto* kept = new std::vector<Item>(std::move(items));
  nb::capsule owner(kept, [](void* pointer) noexcept { delete static_cast<std::vector<Item>*>(pointer); });
  return Output<As>(kept->data(), {kept->size()}, owner);
}

// Each value must be 0 or 1.
inline Output<bool> to_assignment(std::vector<std::uint8_t> values) {
  return to_array<std::uint8_t, bool>(std::move(values));
}

inline nb::object to_cnf(CnfBuilder built) {
  return nb::module_::import_("satmax.problem.cnf")
      .attr("Cnf")(built.variables, to_array(std::move(built.literals)), to_array(std::move(built.starts)),
                   to_array(std::move(built.weights)));
}

}  // namespace satmax

namespace nanobind::detail {

// The view borrows the arrays: a class that stores it is bound with nb::keep_alive<1, 2>().
template <>
struct type_caster<satmax::Cnf> {
  NB_TYPE_CASTER(satmax::Cnf, const_name("satmax.problem.cnf.Cnf"))
  bool from_python(handle source, std::uint32_t, cleanup_list*) noexcept try {
    auto weights = satmax::array_attribute<satmax::Weight>(source, "weights");
    value = {nanobind::cast<int>(source.attr("variables")), static_cast<int>(weights.size()),
             satmax::array_attribute<std::int32_t>(source, "literals").data(),
             satmax::array_attribute<std::int64_t>(source, "starts").data(), weights.data()};
    return true;
  } catch (const std::exception&) {
    return false;
  }
};

// Valid for the length of the call.
template <>
struct type_caster<satmax::Budget> {
  NB_TYPE_CASTER(satmax::Budget, const_name("satmax.base.budget.Budget"))
  bool from_python(handle source, std::uint32_t, cleanup_list*) noexcept try {
    // Plain attributes and a built-in only: running Python code here could raise a KeyboardInterrupt and lose it.
    static PyObject* const clock = object(module_::import_("time").attr("monotonic")).release().ptr();
    double seconds = nanobind::cast<double>(source.attr("deadline")) - nanobind::cast<double>(handle(clock)());
    const object meter = source.attr("meter");
    Py_buffer ticks;
    if (PyObject_GetBuffer(meter.attr("ticks").ptr(), &ticks, PyBUF_WRITABLE)) throw python_error();
    auto* const count = static_cast<std::int64_t*>(ticks.buf);  // The array is never resized.
    PyBuffer_Release(&ticks);
    value = satmax::Budget({seconds, nanobind::cast<bytearray>(source.attr("flag")).c_str(), count,
                            nanobind::cast<std::int64_t>(source.attr("until")),
                            nanobind::cast<double>(meter.attr("pace"))});
    return true;
  } catch (const std::exception&) {
    return false;
  }
};

template <>
struct type_caster<satmax::Wide> {
  NB_TYPE_CASTER(satmax::Wide, const_name("int"))
  bool from_python(handle source, std::uint32_t, cleanup_list*) noexcept try {
    if (!PyLong_Check(source.ptr())) return false;
    auto high = nanobind::cast<std::int64_t>(source >> int_(64));
    value = satmax::Wide{high} * (satmax::Wide{1} << 64) + PyLong_AsUnsignedLongLongMask(source.ptr());
    return true;
  } catch (const std::exception&) {
    return false;
  }
  static handle from_cpp(satmax::Wide number, rv_policy, cleanup_list*) noexcept {
    if (number == static_cast<std::int64_t>(number)) return PyLong_FromLongLong(static_cast<std::int64_t>(number));
    object high = int_(static_cast<std::int64_t>(number >> 64)) << int_(64);
    return (high + int_(static_cast<std::uint64_t>(number))).release();
  }
};

}  // namespace nanobind::detail
