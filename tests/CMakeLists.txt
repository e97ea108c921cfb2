find_package(GTest REQUIRED)
pkg_check_modules(GMP REQUIRED IMPORTED_TARGET gmpxx)  # for the exact eigenvalues in oracle/

# Unoptimized tests compile three times faster, and spend their time in the library anyway.
add_compile_options(-O0)

# The folders mirror those of src, but for support and oracle. Tests of these four run without MPI.
file(GLOB serial_sources CONFIGURE_DEPENDS zolotarev/*.cpp supernodal/*.cpp formats/*.cpp cli/*.cpp)
file(GLOB solver_sources CONFIGURE_DEPENDS */*.cpp)
list(REMOVE_ITEM solver_sources ${serial_sources})
if(ZOLO_SANITIZE STREQUAL thread)
  list(FILTER serial_sources INCLUDE REGEX "parallel_test.cpp$")
  list(FILTER solver_sources INCLUDE REGEX "/support/[^/]*$|threads_test.cpp$")
endif()

add_executable(serial-tests ${serial_sources})
target_link_libraries(serial-tests PRIVATE zolo_base zolo_method zolo_cli GTest::gtest_main)
target_compile_definitions(serial-tests PRIVATE
  ZOLO_BUILD="${PROJECT_BINARY_DIR}" ZOLO_SOURCE="${PROJECT_SOURCE_DIR}" ZOLO_MPIEXEC="${MPIEXEC_EXECUTABLE}")

add_executable(solver-tests ${solver_sources})
target_link_libraries(solver-tests PRIVATE zolo_base zolo_method zolo_cli GTest::gtest PkgConfig::GMP ${CMAKE_DL_LIBS})
target_link_options(solver-tests PRIVATE LINKER:--no-as-needed)  # the tests define MUMPS's entry points, and call on to it
target_link_options(solver-tests PRIVATE LINKER:--export-dynamic-symbol=bli_*,--export-dynamic-symbol=MKL_*)

foreach(target serial-tests solver-tests)
  target_include_directories(${target} PRIVATE .)
  target_precompile_headers(${target} PRIVATE <gtest/gtest.h> <slepceps.h> <complex> <random>)
endforeach()

# A program that knows nothing of the plugin.
add_executable(host host.c)
target_link_libraries(host PRIVATE zolo_slepc)

set(environment
  OPENBLAS_NUM_THREADS=1 OMP_NUM_THREADS=1 OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1
  OMPI_MCA_rmaps_base_oversubscribe=1 OMPI_MCA_mpi_yield_when_idle=1 OMPI_MCA_hwloc_base_binding_policy=none
  OMPI_MCA_ess_singleton_isolated=1 OMPI_MCA_pml=ob1  # each of the many short runs starts sooner
  # MPI leaks by design; the solver's tests look for our own leaks between its start and its end.
  ASAN_OPTIONS=leak_check_at_exit=0:allocator_may_return_null=1
  LSAN_OPTIONS=suppressions=${CMAKE_CURRENT_SOURCE_DIR}/leaks.supp:print_suppressions=0)

# ThreadSanitizer needs addresses that are not randomized, and knows nothing of the locks inside the libraries.
if(ZOLO_SANITIZE STREQUAL thread)
  foreach(part serial solver)
    add_test(NAME ${part}-threads COMMAND setarch -R $<TARGET_FILE:${part}-tests> --gtest_filter=Threads*)
    set_tests_properties(${part}-threads PROPERTIES TIMEOUT 600
                         ENVIRONMENT "${environment};TSAN_OPTIONS=ignore_noninstrumented_modules=1:halt_on_error=1")
  endforeach()
  return()
endif()

add_test(NAME serial COMMAND serial-tests)
set_tests_properties(serial PROPERTIES ENVIRONMENT "${environment}" TIMEOUT 600)

foreach(check layers manual)
  add_test(NAME ${check} COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/${check}.sh ${PROJECT_SOURCE_DIR} $<TARGET_FILE:zolo>)
endforeach()

function(add_solver_test name ranks filter)
  add_test(NAME ${name}
           COMMAND ${MPIEXEC_EXECUTABLE} -n ${ranks} $<TARGET_FILE:solver-tests> --gtest_brief=1 --gtest_color=no
                   --gtest_filter=${filter} -malloc_dump)
  set_tests_properties(${name} PROPERTIES ENVIRONMENT "${environment}" PROCESSORS ${ranks} TIMEOUT 600
                       FAIL_REGULAR_EXPRESSION "\\[ *[0-9]+\\] *[0-9]+ bytes")
endfunction()

# The tests on one rank are in two parts, which can run side by side.
add_solver_test(solver-1 1 -Property*:Rare*:Oracle*)
add_solver_test(solver-1-random 1 Property*:Rare*:Oracle*)
set_tests_properties(solver-1-random PROPERTIES COST 1)  # under the sanitizers it is the longest, so it starts first
add_solver_test(solver-2 2 -Oracle*)  # three ranks run those
# Three ranks may have to share two cores, so they run only the tests to which an odd number matters.
add_solver_test(solver-3 3 Property*:Oracle*:Partitions*:PretendedNodes*:Renumbered*:Poles*:Refusal*:Failure*:Machine*:Threads*:Paths/Hard.Tiny*:-Property.*Ends*:Property.Polynomials*)

# These use both of Debian's builds, so the real one runs them for both.
if(ZOLO_SCALAR STREQUAL real AND NOT SLEPC_DIR AND NOT ZOLO_SANITIZE)
  get_filename_component(builds ${PROJECT_BINARY_DIR} DIRECTORY)
  add_test(NAME python COMMAND /usr/bin/python3 -B -m unittest discover -s ${CMAKE_CURRENT_SOURCE_DIR}/python -p *_test.py)
  set_tests_properties(python PROPERTIES TIMEOUT 600 ENVIRONMENT
                       "${environment};PYTHONPATH=${PROJECT_SOURCE_DIR}/share/python;ZOLO_LIBRARY=$<TARGET_LINKER_FILE:zolo>")
  foreach(mode readme package pip pip-git fetch)
    add_test(NAME ${mode} COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/adoption.sh ${mode} ${PROJECT_SOURCE_DIR} ${builds})
    set_tests_properties(${mode} PROPERTIES ENVIRONMENT "${environment}" RUN_SERIAL ON TIMEOUT 600)
  endforeach()
  set_tests_properties(pip-git fetch PROPERTIES LABELS from-git)
  if(NOT EXISTS ${PROJECT_SOURCE_DIR}/.git)
    set_tests_properties(pip-git fetch PROPERTIES DISABLED ON)
  endif()
endif()
