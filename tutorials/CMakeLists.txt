foreach(name hamiltonian matrix_free)
  add_executable(${name} ${name}.c)
  target_link_libraries(${name} PRIVATE zolo::zolo m)
endforeach()
