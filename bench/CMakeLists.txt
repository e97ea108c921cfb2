add_library(bench_support OBJECT EXCLUDE_FROM_ALL measure.cpp problems.cpp)
target_link_libraries(bench_support PUBLIC zolo_cli)

function(add_benchmark name)
  add_executable(${name} EXCLUDE_FROM_ALL ${ARGN})
  target_link_libraries(${name} PRIVATE zolo bench_support zolo_cli zolo_base)
endfunction()

add_benchmark(zolo-bench compare.cpp)
add_benchmark(zolo-paper paper.cpp figures.cpp)
add_benchmark(zolo-study studies.cpp)

# These call functions that the plugin hides.
foreach(name forecast kernels projector)
  add_executable(zolo-${name} EXCLUDE_FROM_ALL ${name}.cpp)
  target_link_libraries(zolo-${name} PRIVATE bench_support zolo_cli zolo_base zolo_method)
endforeach()
