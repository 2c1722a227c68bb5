# Builds the programs of this folder. First, from the top of the repository:
#
#   hamgen export henon_heiles --fortran
#   hamgen export standard_map --cmake
cmake_minimum_required(VERSION 3.18)
project(hamgen_examples LANGUAGES C CXX)

set(EXPORTS "${CMAKE_CURRENT_SOURCE_DIR}/../../build" CACHE PATH "The folder of the exports")
if(EXISTS "${EXPORTS}/henon_heiles_mod.f90")
  enable_language(Fortran)
endif()
add_subdirectory("${EXPORTS}" models)

add_executable(sali_c sali.c)
target_link_libraries(sali_c hamgen::henon_heiles)

find_package(Threads REQUIRED)
add_executable(threads_cpp threads.cpp)
target_compile_features(threads_cpp PRIVATE cxx_std_11)
target_link_libraries(threads_cpp hamgen::henon_heiles hamgen::standard_map Threads::Threads)

if(TARGET hamgen::henon_heiles-fortran)
  add_executable(sali_fortran sali.f90)
  target_link_libraries(sali_fortran hamgen::henon_heiles-fortran)
endif()
