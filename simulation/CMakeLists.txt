add_layer(simulation STATIC kernel machine render)
target_link_libraries(troupe_simulation PUBLIC troupe_agents)
