add_layer(forest STATIC model queries render)
target_link_libraries(troupe_forest PUBLIC troupe_grammar PRIVATE PkgConfig::gmp)
