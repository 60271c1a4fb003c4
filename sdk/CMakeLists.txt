add_library(inward_sdk INTERFACE)
add_library(inward::sdk ALIAS inward_sdk)
target_include_directories(inward_sdk INTERFACE ${CMAKE_CURRENT_SOURCE_DIR}/include)
