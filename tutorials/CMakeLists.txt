add_executable(hamiltonian hamiltonian.c)
target_link_libraries(hamiltonian PRIVATE zolo::zolo m)
