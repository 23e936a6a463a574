cmake_minimum_required(VERSION 3.18...4.0)
project(satmax LANGUAGES CXX)

option(SATMAX_WERROR "Treat compiler warnings as errors" OFF)
option(SATMAX_SANITIZE "Build with AddressSanitizer and UndefinedBehaviorSanitizer" OFF)
option(SATMAX_COVERAGE "Count the branches that the kernels take, for gcov" OFF)

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_SCAN_FOR_MODULES OFF)  # There are none, and with clang the scan needs a tool that is often missing.

find_package(Python 3.11 REQUIRED COMPONENTS Interpreter Development.Module)
find_package(nanobind CONFIG REQUIRED)

if(SATMAX_SANITIZE)
  add_compile_options(-fsanitize=address,undefined -fno-sanitize-recover=all -O1 -g1 -UNDEBUG -D_GLIBCXX_ASSERTIONS)
  add_link_options(-fsanitize=address,undefined)
endif()

if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU")
  add_compile_options(--param=ggc-min-heapsize=1000000)  # In kB. Below this, the compiler collects no garbage.
endif()

set(warnings -Wall -Wextra $<$<BOOL:${SATMAX_WERROR}>:-Werror>)

# The oracle and its propagators are also compiled without the headers of Python and nanobind, so they cannot use them.
file(GLOB includes CONFIGURE_DEPENDS cpp/core/*.hpp cpp/propagators/*.hpp)
list(TRANSFORM includes REPLACE "(.+)" "#include \"\\1\"\n")
list(JOIN includes "" includes)
file(GENERATE OUTPUT without_python.cpp CONTENT "${includes}")
add_library(without_python OBJECT ${CMAKE_CURRENT_BINARY_DIR}/without_python.cpp)
target_include_directories(without_python PRIVATE cpp)
target_compile_options(without_python PRIVATE ${warnings} -O0 -UNDEBUG)

# Each bindings/KERNEL.cpp becomes the module satmax.kernels._KERNEL, so a run loads only the kernels it uses.
file(GLOB kernels CONFIGURE_DEPENDS cpp/bindings/*.cpp)
foreach(kernel ${kernels})
  get_filename_component(name ${kernel} NAME_WE)
  nanobind_add_module(_${name} NOMINSIZE NB_SUPPRESS_WARNINGS NB_DOMAIN satmax ${kernel})
  set_target_properties(_${name} PROPERTIES DEFINE_SYMBOL "")  # A precompiled header needs the same macros in all.
  target_include_directories(_${name} PRIVATE cpp)
  target_compile_options(_${name} PRIVATE ${warnings})
  if(SATMAX_COVERAGE)
    target_compile_options(_${name} PRIVATE --coverage -Og)
    target_link_options(_${name} PRIVATE --coverage)
  endif()
  if(first_kernel)
    target_precompile_headers(_${name} REUSE_FROM ${first_kernel})
  else()
    target_precompile_headers(_${name} PRIVATE cpp/bindings/python.hpp)
    set(first_kernel _${name})
  endif()
  install(TARGETS _${name} LIBRARY DESTINATION satmax/kernels)
endforeach()

# nanobind's own sources share one long header.
if(TARGET nanobind-static)
  set_target_properties(nanobind-static PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
endif()
