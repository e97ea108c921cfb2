# Defines zolo_slepc (SLEPc, PETSc and MPI) and zolo_solvers (what the back ends call directly).
find_package(PkgConfig REQUIRED)
find_package(ZLIB REQUIRED)

foreach(name SLEPC_DIR PETSC_DIR PETSC_ARCH)
  if(NOT DEFINED ${name})
    set(${name} "$ENV{${name}}" CACHE STRING "As for SLEPc's own makefiles")
  endif()
endforeach()

if(SLEPC_DIR)
  set(roots ${SLEPC_DIR}/${PETSC_ARCH} ${SLEPC_DIR} ${PETSC_DIR}/${PETSC_ARCH} ${PETSC_DIR})
elseif(ZOLO_SCALAR)
  set(roots /usr/lib/slepcdir/slepc-${ZOLO_SCALAR} /usr/lib/petscdir/petsc-${ZOLO_SCALAR})
endif()
list(TRANSFORM roots APPEND /lib/pkgconfig)
list(JOIN roots ":" search_path)
set(ENV{PKG_CONFIG_PATH} "${search_path}:$ENV{PKG_CONFIG_PATH}")
pkg_check_modules(SLEPC REQUIRED IMPORTED_TARGET slepc>=3.18 petsc)
pkg_get_variable(petsc_libdir petsc libdir)
pkg_get_variable(petsc_includedir petsc includedir)

# The MPI must be the one that PETSc was built with.
pkg_get_variable(petsc_compiler petsc ccompiler)
if(petsc_compiler MATCHES "mpi")
  find_program(MPI_C_COMPILER ${petsc_compiler})
endif()
find_package(MPI REQUIRED COMPONENTS C)

add_library(zolo_slepc INTERFACE)
target_link_libraries(zolo_slepc INTERFACE PkgConfig::SLEPC MPI::MPI_C)
target_compile_definitions(zolo_slepc INTERFACE OMPI_SKIP_MPICXX MPICH_SKIP_MPICXX)

add_library(zolo_solvers INTERFACE)

# Looks beside PETSc first, so that a library that it built for itself is the one we use too.
function(zolo_require header package)
  string(MAKE_C_IDENTIFIER ${header} id)
  find_path(ZOLO_INCLUDE_${id} ${header} HINTS ${petsc_includedir} PATH_SUFFIXES suitesparse)
  if(NOT ZOLO_INCLUDE_${id})
    message(FATAL_ERROR "${header} is missing. Install ${package}, or add its prefix to CMAKE_PREFIX_PATH.")
  endif()
  target_include_directories(zolo_solvers SYSTEM INTERFACE ${ZOLO_INCLUDE_${id}})
  foreach(library ${ARGN})
    find_library(ZOLO_LIBRARY_${library} ${library} HINTS ${petsc_libdir} REQUIRED)
    target_link_libraries(zolo_solvers INTERFACE ${ZOLO_LIBRARY_${library}})
  endforeach()
endfunction()

zolo_require(metis.h libmetis-dev metis)
zolo_require(amd.h libsuitesparse-dev amd)
zolo_require(zmumps_c.h libmumps-dev zmumps dmumps)

# The generic names follow the system's choice of BLAS, as Debian's PETSc does.
if(NOT SLEPC_DIR AND NOT DEFINED BLA_VENDOR)
  set(BLA_VENDOR Generic)
endif()
find_package(LAPACK REQUIRED)
target_link_libraries(zolo_solvers INTERFACE LAPACK::LAPACK)
