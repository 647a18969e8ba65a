# The calls that bindings rest on. The bindings themselves are tested by `run`.
test(
  'one_shot',
  executable(
    'one_shot',
    'one_shot.c',
    include_directories: include_directories('../lib'),
    dependencies: harness,
  ),
  protocol: 'tap',
  suite: 'lib',
)
