add_layer(grammar STATIC features formats lattices lexer logs model precedence)
target_link_libraries(troupe_grammar PUBLIC troupe_base PRIVATE PkgConfig::re2 "${CSV_LIBRARY}")
