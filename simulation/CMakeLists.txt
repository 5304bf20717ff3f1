add_layer(simulation STATIC kernel machine shards render)
target_link_libraries(troupe_simulation PUBLIC troupe_agents)
