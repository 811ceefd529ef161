if(CONFIG_KINEREP)
  zephyr_include_directories(src)
  zephyr_library_named(kinerep)
  zephyr_library_sources(
{% for source in library_sources %}
    src/{{ source }}
{% endfor %}
  )
  zephyr_library_sources_ifdef(CONFIG_KINEREP_RESPONDER src/kr_responder.c)
endif()
