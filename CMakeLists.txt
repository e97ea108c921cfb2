cmake_minimum_required(VERSION 3.20)
project(zolo VERSION 0.1.0 LANGUAGES C CXX)

set(ZOLO_SCALAR "" CACHE STRING "real or complex: which Debian SLEPc to use when SLEPC_DIR is not set")
option(ZOLO_TESTS "Build the tests and the tutorials" OFF)
option(ZOLO_WERROR "Treat compiler warnings as errors" OFF)
option(ZOLO_SANITIZE "Build with AddressSanitizer and UBSan" OFF)

if(NOT CMAKE_BUILD_TYPE AND PROJECT_IS_TOP_LEVEL)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "" FORCE)
endif()
set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
set(CMAKE_VISIBILITY_INLINES_HIDDEN ON)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)

include(cmake/Dependencies.cmake)

add_compile_options(-Wall -Wextra -Wshadow -Wno-psabi -ffp-contract=fast $<$<BOOL:${ZOLO_WERROR}>:-Werror>)
if(ZOLO_SANITIZE)
  add_compile_options(-fsanitize=address,undefined -fno-sanitize-recover=all -fno-omit-frame-pointer)
  add_link_options(-fsanitize=address,undefined)
endif()

# An object library, so that the tests can reach what the plugin hides.
file(GLOB library_sources CONFIGURE_DEPENDS src/*/*.cpp)
list(FILTER library_sources EXCLUDE REGEX "/src/cli/[^/]*$")
add_library(zolo_objects OBJECT ${library_sources})
target_include_directories(zolo_objects PUBLIC src include)
target_link_libraries(zolo_objects PUBLIC zolo_slepc zolo_solvers)
target_precompile_headers(zolo_objects PRIVATE <slepceps.h> <algorithm> <complex> <functional> <memory> <optional> <vector>)

add_library(zolo SHARED)
add_library(zolo::zolo ALIAS zolo)
target_include_directories(zolo PUBLIC include)
target_link_libraries(zolo PUBLIC zolo_slepc PRIVATE zolo_objects)
# Plugins are opened globally; a second variant's calls must not land in the first.
target_link_options(zolo PRIVATE LINKER:-Bsymbolic-functions)
