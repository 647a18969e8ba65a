# These run on other machines and systems: under qemu-user, Wine, or Node's WASI.
# They are static, so that qemu-user needs none of the other machine's libraries.
bare_settings = {
  'include_directories': ['glib', support_include],
  'override_options': no_unity,
  'build_by_default': false,
}
bare_link_flags = is_posix ? ['-static'] : []

# WASI has one thread, and clang 14 crashes on a thread-local variable there.
bare_support = static_library(
  'bare_support',
  support_sources,
  c_args: is_wasi ? ['-D_Thread_local='] : [],
  dependencies: hfilter_static_dep.partial_dependency(includes: true),
  kwargs: bare_settings,
)
executable(
  'probe',
  'probe.c',
  dependencies: hfilter_static_dep,
  link_with: bare_support,
  link_args: bare_link_flags,
  kwargs: bare_settings,
)
if is_windows and get_option('default_library') != 'static'
  executable(
    'probe-dll',
    'probe.c',
    dependencies: hfilter_dep,
    link_with: bare_support,
    kwargs: bare_settings,
  )
endif
if not meson.is_cross_build()
  subdir_done()
endif

# The tests that bear on the kernels or the system, with a stand-in for GLib.
bare_tests = {'kernels': kernel_test_sources}
if is_posix
  bare_tests += {
    'damage': '../lib/damage.c',
    'float_state': '../lib/float_state.c',
    'guard_pages': '../lib/guard_pages.c',
  }
elif is_windows
  foreach topic : ['pump', 'shortages', 'threads']
    bare_tests += {topic: ['../lib' / topic + '.c', thread_watch_source]}
  endforeach
  bare_tests += {'damage': '../lib/damage.c'}
endif

bare_harness = static_library(
  'bare_harness',
  'glib/glib.c',
  '../lib/harness.c',
  '../lib/integer_scale.c',
  c_args: source_dir_flag,
  dependencies: hfilter_internal_dep,
  kwargs: bare_settings,
)
foreach topic, sources : bare_tests
  executable(
    topic,
    sources,
    c_args: [kernel_test_flag, source_dir_flag, sanitized_flag],
    dependencies: [hfilter_internal_dep, libm],
    link_with: [bare_harness, bare_support],
    link_args: bare_link_flags,
    kwargs: bare_settings,
  )
endforeach
