cmake_minimum_required(VERSION 3.20)
project(zolo VERSION 0.3.0 LANGUAGES C CXX)

set(ZOLO_SCALAR "" CACHE STRING "real or complex: which Debian SLEPc to use when SLEPC_DIR is not set")
option(ZOLO_TESTS "Build the tests" OFF)
option(ZOLO_WERROR "Treat compiler warnings as errors" OFF)
option(ZOLO_UNITY "Compile each folder as one file, which shortens a whole build" ON)
set(ZOLO_SANITIZE OFF CACHE STRING "ON for AddressSanitizer and UBSan, or thread for ThreadSanitizer")

# Also inside a parent project that names no build type: unoptimized kernels are of no use.
if(NOT CMAKE_BUILD_TYPE)
  add_compile_options(-O3)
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
  set(sanitizers address,undefined)
  if(ZOLO_SANITIZE STREQUAL thread)
    set(sanitizers thread)
  endif()
  add_compile_options(-O1 -g1 -fsanitize=${sanitizers} -fno-sanitize-recover=all -fno-omit-frame-pointer)
  add_link_options(-fsanitize=${sanitizers})
endif()

# These take long to compile: they are not united, and are spared the checks that UBSan adds to each unrolled access.
file(GLOB kernels src/*/panel_*.cpp src/supernodal/update.cpp src/dense/skinny.cpp)
set_source_files_properties(${kernels} PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON
                            COMPILE_OPTIONS $<$<BOOL:${ZOLO_SANITIZE}>:-fno-sanitize=undefined>)

# Object libraries, so that zolo-eigs and the tests can reach what the plugin hides.
function(zolo_add_objects name)
  list(TRANSFORM ARGN REPLACE "(.+)" "src/\\1/*.cpp" OUTPUT_VARIABLE patterns)
  file(GLOB sources CONFIGURE_DEPENDS ${patterns})
  list(FILTER sources EXCLUDE REGEX "/main.cpp$")
  add_library(${name} OBJECT ${sources})
  set_target_properties(${name} PROPERTIES UNITY_BUILD ${ZOLO_UNITY} UNITY_BUILD_MODE GROUP)
  foreach(source ${sources})
    string(REGEX REPLACE ".*/([a-z]+)/[^/]*" "\\1" folder ${source})
    set_source_files_properties(${source} PROPERTIES UNITY_GROUP ${folder})
  endforeach()
  target_include_directories(${name} PUBLIC src include)
  target_link_libraries(${name} PUBLIC zolo_slepc zolo_solvers)
endfunction()

zolo_add_objects(zolo_base dense zolotarev petsc)
zolo_add_objects(zolo_method supernodal pencil ranks factor spectrum plan preconditioner st ksp filter extraction
                 form certificate solver eps)
zolo_add_objects(zolo_cli formats cli)
target_link_libraries(zolo_cli PUBLIC zolo_containers)
target_compile_definitions(zolo_cli PRIVATE ZOLO_VERSION="${PROJECT_VERSION}")
target_precompile_headers(zolo_cli PRIVATE <algorithm> <complex> <deque> <filesystem> <functional> <map> <memory> <optional>)
target_precompile_headers(zolo_method PRIVATE <slepceps.h> <algorithm> <complex> <functional> <memory> <optional> <vector>)

add_library(zolo SHARED)
add_library(zolo::zolo ALIAS zolo)
set_target_properties(zolo PROPERTIES VERSION ${PROJECT_VERSION} SOVERSION 0)
target_include_directories(zolo PUBLIC include)
target_link_libraries(zolo PUBLIC zolo_slepc PRIVATE zolo_base zolo_method)
# Plugins are opened globally; a second variant's calls must not land in the first.
target_link_options(zolo PRIVATE LINKER:-Bsymbolic-functions)

add_executable(zolo-eigs src/cli/main.cpp)
target_link_libraries(zolo-eigs PRIVATE zolo zolo_cli zolo_base)

if(PROJECT_IS_TOP_LEVEL)
  include(cmake/Install.cmake)
  add_subdirectory(tutorials)
  add_subdirectory(bench)
endif()
if(ZOLO_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
