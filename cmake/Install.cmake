# Each scalar type goes to a folder of its own under lib/zolo; the other files are the same for both.
set(scalar real)
if(petsc_configuration MATCHES "#define PETSC_USE_COMPLEX 1")
  set(scalar complex)
endif()
set(home lib/zolo/${scalar})

set_target_properties(zolo-eigs PROPERTIES INSTALL_RPATH "$ORIGIN/../lib")
if(SLEPC_DIR OR NOT ZOLO_SCALAR)  # Debian's libraries are where the loader looks anyway
  set_target_properties(zolo zolo-eigs PROPERTIES INSTALL_RPATH_USE_LINK_PATH ON)
endif()
install(TARGETS zolo zolo-eigs LIBRARY DESTINATION ${home}/lib COMPONENT binaries RUNTIME DESTINATION ${home}/bin COMPONENT binaries)
install(FILES share/zolo-eigs.1 DESTINATION share/man/man1)
install(DIRECTORY include/ DESTINATION include)
install(DIRECTORY share/fortran share/python DESTINATION share/zolo PATTERN __pycache__ EXCLUDE PATTERN *.egg-info EXCLUDE)
install(FILES share/zolo.mk DESTINATION share/zolo)
install(FILES cmake/zolo-config.cmake DESTINATION lib/cmake/zolo)
install(FILES README.md CHANGELOG.md LICENSE DESTINATION share/doc/zolo)
install(DIRECTORY docs tutorials DESTINATION share/doc/zolo PATTERN __pycache__ EXCLUDE)

# The real zolo-eigs hands complex files to the complex one, so it is the one to have on the path.
install(CODE "
  set(link \"\$ENV{DESTDIR}\${CMAKE_INSTALL_PREFIX}/bin/zolo-eigs\")
  if(${scalar} STREQUAL real OR NOT EXISTS \"\${link}\")
    file(MAKE_DIRECTORY \"\$ENV{DESTDIR}\${CMAKE_INSTALL_PREFIX}/bin\")
    file(CREATE_LINK ../${home}/bin/zolo-eigs \"\${link}\" SYMBOLIC)
  endif()")

# Both scalar types of SLEPc have the pkg-config name slepc, so its flags are written out, not required by name.
list(TRANSFORM MPI_C_INCLUDE_DIRS PREPEND -I OUTPUT_VARIABLE mpi_includes)
list(TRANSFORM SLEPC_LIBRARY_DIRS PREPEND -Wl,-rpath, OUTPUT_VARIABLE slepc_rpaths)
set(slepc_flags ${SLEPC_CFLAGS})
list(FILTER slepc_flags EXCLUDE REGEX "^-W|_FORTIFY_SOURCE")  # a program chooses those itself
string(JOIN " " compile_flags ${slepc_flags} ${mpi_includes} -DOMPI_SKIP_MPICXX -DMPICH_SKIP_MPICXX)
list(TRANSFORM MPI_C_LIBRARIES REPLACE "^(.*)/lib([^/]*)\\.(so|a|dylib)$" "-L\\1 -l\\2" OUTPUT_VARIABLE mpi_libraries)
string(JOIN " " link_flags ${slepc_rpaths} ${SLEPC_LDFLAGS} ${mpi_libraries})
configure_file(cmake/zolo.pc.in zolo-${scalar}.pc @ONLY)
install(FILES ${PROJECT_BINARY_DIR}/zolo-${scalar}.pc DESTINATION lib/pkgconfig)
