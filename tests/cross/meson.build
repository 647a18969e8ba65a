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
