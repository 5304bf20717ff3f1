add_library(troupe_grammar STATIC
  analysis.cpp
  builder.cpp
  findings.cpp
  forest/counter.cpp
  forest/enumerator.cpp
  forest/forest.cpp
  forest/inside.cpp
  forest/ranker.cpp
  forest/values.cpp
  grammar.cpp
  language.cpp
  lookahead.cpp
  lr/atlas.cpp
  lr/eagerness.cpp
  lr/horizon.cpp
  lr/items.cpp
  lr/state.cpp
  lr/states.cpp
  lr/table.cpp
  reader.cpp
  render/brackets.cpp
  render/layout.cpp
  render/listing.cpp
  render/pretty.cpp
  render/table_text.cpp
  render/tree_sheet.cpp
  restrictions.cpp
  scanner.cpp
  spelling.cpp
  text/decoder.cpp
  text/escape.cpp
  text/line_reader.cpp
  text/unicode.cpp)
target_include_directories(troupe_grammar PUBLIC "${PROJECT_SOURCE_DIR}" "${PROJECT_SOURCE_DIR}/include")
target_link_libraries(troupe_grammar
  PUBLIC Boost::headers fmt::fmt
  PRIVATE PkgConfig::gmp PkgConfig::utf8proc)
