add_layer(base STATIC crypto limits sockets text)
target_include_directories(troupe_base PUBLIC "${PROJECT_SOURCE_DIR}" "${PROJECT_SOURCE_DIR}/include")
target_link_libraries(troupe_base
  PUBLIC Boost::headers fmt::fmt nlohmann_json::nlohmann_json pugixml::pugixml Threads::Threads
  PRIVATE OpenSSL::Crypto PkgConfig::re2 PkgConfig::utf8proc tomlplusplus::tomlplusplus ZLIB::ZLIB)

# The project's own calls of operator new, sized delete and fmt::vformat are metered; see
# limits/metering.hpp. The name of the last is that of fmt 9, and the tests fail if it is wrong.
target_link_options(troupe_base INTERFACE
  "LINKER:--wrap=_Znwm,--wrap=_ZnwmSt11align_val_t,--wrap=_ZnwmRKSt9nothrow_t"
  "LINKER:--wrap=_ZdlPvm,--wrap=_ZdlPvmSt11align_val_t,--undefined=__wrap__Znwm"
  "LINKER:--wrap=_ZN3fmt2v97vformatB5cxx11ENS0_17basic_string_viewIcEENS0_17basic_format_argsINS0_20basic_format_contextINS0_8appenderEcEEEE")
