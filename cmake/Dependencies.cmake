# Defines zolo_slepc (SLEPc, PETSc and MPI), zolo_solvers (what the back ends call directly) and zolo_containers
# (what zolo-eigs opens files with).
find_package(PkgConfig REQUIRED)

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
find_path(petsc_conf petscconf.h PATHS ${SLEPC_INCLUDE_DIRS} NO_DEFAULT_PATH NO_CACHE REQUIRED)

# Other libraries are looked for beside PETSc first.
if(SLEPC_DIR)
  pkg_get_variable(petsc_prefix petsc prefix)
  list(APPEND CMAKE_PREFIX_PATH ${petsc_prefix})
endif()
find_package(ZLIB REQUIRED)

# The MPI must be the one that PETSc was built with.
pkg_get_variable(petsc_compiler petsc ccompiler)
if(petsc_compiler MATCHES "mpi")
  find_program(MPI_C_COMPILER ${petsc_compiler})
endif()
find_package(MPI REQUIRED COMPONENTS C)

add_library(zolo_slepc INTERFACE)
target_link_libraries(zolo_slepc INTERFACE PkgConfig::SLEPC MPI::MPI_C)
target_compile_definitions(zolo_slepc INTERFACE OMPI_SKIP_MPICXX MPICH_SKIP_MPICXX)

file(READ ${petsc_conf}/petscconf.h petsc_configuration)
if(NOT petsc_configuration MATCHES "PETSC_FUNCTION_NAME_CXX")  # it was configured without a C++ compiler
  target_compile_definitions(zolo_slepc INTERFACE PETSC_FUNCTION_NAME_CXX=__func__ PETSC_CXX_RESTRICT=__restrict)
endif()

add_library(zolo_solvers INTERFACE)

# The kernels do not read PETSc's headers, and a real build has no use for some of them.
if(petsc_configuration MATCHES "#define PETSC_USE_COMPLEX 1")
  target_compile_definitions(zolo_solvers INTERFACE ZOLO_COMPLEX=1)
endif()

find_package(OpenMP REQUIRED COMPONENTS CXX)
target_link_libraries(zolo_solvers INTERFACE OpenMP::OpenMP_CXX ${CMAKE_DL_LIBS})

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


zolo_require(amd.h libsuitesparse-dev amd camd)

# A back end's libraries are the ones that PETSc links, under the names and folders that it gives them.
function(zolo_back_end feature name header)
  option(ZOLO_WITH_${feature} "Use ${name} if PETSc has it" ON)
  string(MAKE_C_IDENTIFIER ${header} id)
  find_path(ZOLO_INCLUDE_${id} ${header} HINTS ${SLEPC_INCLUDE_DIRS} PATH_SUFFIXES superlu-dist)
  set(libraries)
  foreach(stem ${ARGN})
    set(names ${SLEPC_STATIC_LIBRARIES})
    list(FILTER names INCLUDE REGEX "^${stem}")
    find_library(ZOLO_LIBRARY_${stem} NAMES ${names} ${stem} HINTS ${SLEPC_STATIC_LIBRARY_DIRS})
    list(APPEND libraries ${ZOLO_LIBRARY_${stem}})
  endforeach()

  if(NOT ZOLO_WITH_${feature})
    set(lack "ZOLO_WITH_${feature} is off")
  elseif(NOT petsc_configuration MATCHES "#define PETSC_HAVE_${feature} 1")
    set(lack "this PETSc was configured without it")
  elseif(NOT ZOLO_INCLUDE_${id})
    set(lack "${header} was not found")
  elseif(libraries MATCHES "NOTFOUND")
    set(lack "one of the libraries ${ARGN} was not found")
  endif()
  if(lack)
    message(NOTICE "zolo: no ${name} back end, since ${lack}.")
    target_compile_definitions(zolo_solvers INTERFACE ZOLO_HAVE_${feature}=0)
    return()
  endif()
  target_compile_definitions(zolo_solvers INTERFACE ZOLO_HAVE_${feature}=1)
  target_include_directories(zolo_solvers SYSTEM INTERFACE ${ZOLO_INCLUDE_${id}})
  target_link_libraries(zolo_solvers INTERFACE ${libraries})
  if(libraries MATCHES "\\.a(;|$)")
    target_link_libraries(zolo_solvers INTERFACE ${SLEPC_STATIC_LDFLAGS})
  endif()
endfunction()

zolo_back_end(MUMPS MUMPS zmumps_c.h zmumps dmumps)
zolo_back_end(SUPERLU_DIST SuperLU_DIST superlu_zdefs.h superlu_dist)

# zolo passes 32-bit integers, and a BLAS that PETSc has loaded takes our calls too.
if(petsc_configuration MATCHES "#define PETSC_HAVE_64BIT_BLAS_INDICES 1")
  message(FATAL_ERROR "This PETSc uses a BLAS with 64-bit integers, which zolo cannot call. "
                      "Configure PETSc without --with-64-bit-blas-indices; --with-64-bit-indices may stay.")
endif()
set(BLA_SIZEOF_INTEGER 4)

# The generic names follow the system's or the environment's choice of BLAS, as the PETSc of Debian and conda does.
if(NOT DEFINED BLA_VENDOR AND (NOT SLEPC_DIR OR blas IN_LIST SLEPC_STATIC_LIBRARIES))
  set(BLA_VENDOR Generic)
elseif(NOT DEFINED BLA_VENDOR AND openblas IN_LIST SLEPC_STATIC_LIBRARIES)
  set(BLA_VENDOR OpenBLAS)
endif()
find_package(LAPACK REQUIRED)
target_link_libraries(zolo_solvers INTERFACE LAPACK::LAPACK)
include(${CMAKE_CURRENT_LIST_DIR}/SameLibraries.cmake)

add_library(zolo_containers INTERFACE)
target_link_libraries(zolo_containers INTERFACE ZLIB::ZLIB)

# iconv is in the C library, but conda puts the header of GNU's libiconv beside PETSc's, where it comes first.
find_library(ZOLO_LIBRARY_iconv iconv HINTS ${petsc_libdir})
if(ZOLO_LIBRARY_iconv)
  target_link_libraries(zolo_containers INTERFACE ${ZOLO_LIBRARY_iconv})
endif()

function(zolo_container feature module formats)
  pkg_check_modules(${feature} QUIET IMPORTED_TARGET ${module})
  if(${feature}_FOUND)
    target_link_libraries(zolo_containers INTERFACE PkgConfig::${feature})
  else()
    message(NOTICE "zolo: zolo-eigs will not read ${formats}, since ${module} was not found.")
  endif()
  target_compile_definitions(zolo_containers INTERFACE ZOLO_HAVE_${feature}=$<BOOL:${${feature}_FOUND}>)
endfunction()

zolo_container(ARCHIVE libarchive ".npz, tar, zip, bzip2, xz or zstd")
zolo_container(MATIO matio "MATLAB files")
