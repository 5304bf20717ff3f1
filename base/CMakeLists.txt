add_layer(base STATIC limits sockets text)
target_include_directories(troupe_base PUBLIC "${PROJECT_SOURCE_DIR}" "${PROJECT_SOURCE_DIR}/include")
target_link_libraries(troupe_base
  PUBLIC Boost::headers fmt::fmt nlohmann_json::nlohmann_json pugixml::pugixml Threads::Threads
  PRIVATE PkgConfig::re2 PkgConfig::utf8proc tomlplusplus::tomlplusplus)
