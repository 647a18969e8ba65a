# hfilter.h here is release 1.0.0's, and is never changed.
test(
  'old_header',
  executable(
    'old_header',
    'old_header.c',
    c_args: source_dir_flag,
    link_with: libhfilter,
    dependencies: glib,
  ),
  protocol: 'tap',
  suite: 'lib',
)
