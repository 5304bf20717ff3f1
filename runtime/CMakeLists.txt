add_layer(runtime STATIC actors tasks)
target_link_libraries(troupe_runtime PUBLIC troupe_simulation PRIVATE CAF::core)

add_protobuf(cluster_schema cluster/cluster.proto)
add_layer(cluster STATIC cluster)
target_link_libraries(troupe_cluster PUBLIC troupe_runtime troupe_cluster_schema
  PRIVATE CAF::openssl CAF::io CAF::core OpenSSL::SSL "${METIS_LIBRARY}")

# The program is linked with these objects, and the shared library is made of them.
add_layer(api OBJECT api)
target_link_libraries(troupe_api PUBLIC troupe_cluster)

# The library shows only the public names, so its users need none of its dependencies' headers.
add_library(troupe_library SHARED)
add_library(troupe::troupe ALIAS troupe_library)
target_link_libraries(troupe_library PRIVATE troupe_api)
target_include_directories(troupe_library INTERFACE
  "$<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>" "$<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>")
target_compile_features(troupe_library INTERFACE cxx_std_20)
target_link_options(troupe_library PRIVATE "LINKER:--version-script=${CMAKE_CURRENT_SOURCE_DIR}/api/exports.map")
# SOVERSION rises whenever a public struct changes its layout, so that programs are compiled again.
set_target_properties(troupe_library PROPERTIES
  OUTPUT_NAME troupe EXPORT_NAME troupe SOVERSION 1
  LINK_DEPENDS "${CMAKE_CURRENT_SOURCE_DIR}/api/exports.map")
