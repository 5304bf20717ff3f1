# scripts/packages.sh names the Debian package of each.

find_package(Boost 1.81 REQUIRED)
find_package(CAF 0.17...<0.18 REQUIRED COMPONENTS core)
find_package(CLI11 REQUIRED)
find_package(fmt REQUIRED)
find_package(nlohmann_json REQUIRED)
find_package(PkgConfig REQUIRED)
find_package(Threads REQUIRED)
find_package(tomlplusplus REQUIRED)
pkg_check_modules(libedit REQUIRED IMPORTED_TARGET libedit)
pkg_check_modules(gmp REQUIRED IMPORTED_TARGET gmp)
pkg_check_modules(utf8proc REQUIRED IMPORTED_TARGET libutf8proc)
