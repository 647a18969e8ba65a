# A reactor is a module that is called into, and has no main().
executable(
  'decoder',
  'decoder.c',
  c_args: strict_warnings,
  dependencies: hfilter_static_dep,
  link_args: ['-mexec-model=reactor', '-Wl,--strip-all'],
)
