# Plugins that are built outside inward's tree, against an installed prefix:
#
#   cmake -S examples/plugins -B out/plugins -DCMAKE_PREFIX_PATH=PREFIX && cmake --build out/plugins
#   inward check out/plugins
#
# Each source opens with a command that runs it; add --plugin-path out/plugins.
cmake_minimum_required(VERSION 3.16)
project(inward_example_plugins LANGUAGES C CXX)

find_package(inward 1 REQUIRED)
inward_add_plugin(anisotropic anisotropic.cpp)
inward_add_plugin(elliptic elliptic.cpp)
inward_add_plugin(midpoints midpoints.cpp)
inward_add_plugin(monge-ampere monge_ampere.cpp)
inward_add_plugin(peeling peeling.cpp)
inward_add_plugin(poisson poisson.cpp)
inward_add_plugin(quadrants quadrants.cpp)
inward_add_plugin(sorted-masses sorted_masses.cpp)
inward_add_plugin(wind wind.c)
