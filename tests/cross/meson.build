# Static, so that qemu-user needs none of the other machine's libraries.
executable(
  'probe',
  'probe.c',
  support_sources,
  include_directories: support_include,
  dependencies: hfilter_static_dep,
  link_args: '-static',
  override_options: no_unity,
  build_by_default: false,
)

# The tests that bear on the kernels, with a stand-in for GLib.
if meson.is_cross_build()
  bare_harness = static_library(
    'bare_harness',
    'glib/glib.c',
    '../lib/harness.c',
    support_sources,
    c_args: source_dir_flag,
    include_directories: ['glib', support_include],
    dependencies: hfilter_internal_dep,
    override_options: no_unity,
    build_by_default: false,
  )
  foreach topic, sources : {
    'damage': '../lib/damage.c',
    'guard_pages': '../lib/guard_pages.c',
    'kernels': kernel_test_sources,
  }
    executable(
      topic,
      sources,
      c_args: [kernel_test_flag, source_dir_flag],
      include_directories: ['glib', support_include],
      dependencies: [hfilter_internal_dep, cc.find_library('m', required: false)],
      link_with: bare_harness,
      link_args: '-static',
      override_options: no_unity,
      build_by_default: false,
    )
  endforeach
endif
