enable_language(C)
add_compile_options(-std=c99 -Wall -Wextra -Werror)
include_directories(${CMAKE_CURRENT_LIST_DIR}/include)
add_executable(app)

file(STRINGS ${CMAKE_SOURCE_DIR}/prj.conf settings)
foreach(setting ${settings})
  string(REPLACE "=" ";" pair ${setting})
  set(${pair})
endforeach()

function(zephyr_include_directories folder)
  target_include_directories(app PRIVATE ${folder})
endfunction()

function(zephyr_library_named name)
endfunction()

function(zephyr_library_sources)
  target_sources(app PRIVATE ${ARGN})
endfunction()

function(zephyr_library_sources_ifdef option)
  if(${${option}})
    zephyr_library_sources(${ARGN})
  endif()
endfunction()

add_subdirectory(${EXTRA_ZEPHYR_MODULES} module)
