# The bundle unpan.lv2. It holds its own copy of the library, so it works wherever it is copied.

# The headers are copied, since a cross build may borrow them from /usr/include, whose other
# headers are not the target's.
set(headers ${CMAKE_CURRENT_BINARY_DIR}/include)
foreach(name core/lv2 core/lv2_util log/log log/logger urid/urid)
  configure_file(${UNPAN_LV2_HEADERS}/lv2/${name}.h ${headers}/lv2/${name}.h COPYONLY)
endforeach()
add_library(lv2_headers INTERFACE)
target_include_directories(lv2_headers SYSTEM INTERFACE ${headers})

add_library(unpan_plugins OBJECT plugins.cpp)
target_include_directories(unpan_plugins PRIVATE ${PROJECT_SOURCE_DIR}/cpp/include)
target_link_libraries(unpan_plugins PRIVATE lv2_headers)

set(bundle ${PROJECT_BINARY_DIR}/lv2/unpan.lv2)
add_library(unpan_lv2 MODULE $<TARGET_OBJECTS:unpan_plugins> ${UNPAN_LIBRARY_OBJECTS})
# The generator expression keeps Visual Studio from adding a folder for the configuration.
set_target_properties(unpan_lv2 PROPERTIES OUTPUT_NAME unpan PREFIX ""
                      LIBRARY_OUTPUT_DIRECTORY $<1:${bundle}>)
export_only(unpan_lv2 lv2_descriptor ${CMAKE_CURRENT_SOURCE_DIR}/exports.map)

configure_file(unpan.lv2/manifest.ttl.in ${bundle}/manifest.ttl @ONLY)
foreach(name position stems presets)
  configure_file(unpan.lv2/${name}.ttl ${bundle}/${name}.ttl COPYONLY)
endforeach()

set(destination ${CMAKE_INSTALL_LIBDIR}/lv2/unpan.lv2)
install(TARGETS unpan_lv2 DESTINATION ${destination})
install(DIRECTORY ${bundle}/ DESTINATION ${destination} FILES_MATCHING PATTERN *.ttl)
