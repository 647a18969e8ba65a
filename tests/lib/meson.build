harness = declare_dependency(
  link_with: static_library(
    'harness',
    'array_kinds.c',
    'harness.c',
    'integer_scale.c',
    'lone_encoder.c',
    'specimen.c',
    'verdicts.c',
    support_sources,
    thread_watch_source,
    c_args: source_dir_flag,
    include_directories: support_include,
    dependencies: [glib, hfilter_internal_dep],
    override_options: no_unity,
  ),
  compile_args: source_dir_flag,
  include_directories: support_include,
  dependencies: [glib, hfilter_internal_dep, libm],
)
watch_threads = ['-Wl,--wrap=pthread_create', '-Wl,--wrap=pthread_attr_init']

# These reach a kernel's edge cases, or its stack, so they run at each level of kernels.
at_every_level = [
  'arrays',
  'bad_headers',
  'bad_numbers',
  'bad_scaled',
  'codes',
  'damage',
  'float_state',
  'golden',
  'guard_pages',
  'inspect',
  'legal_numbers',
  'legal_scaled',
  'legal_streams',
  'numbers',
  'properties',
  'round_trips',
  'sampling',
  'stack',
]
# These reach the kernels only as the tests above do, so one level is enough.
at_one_level = [
  'bounds',
  'choices',
  'contests',
  'float_bits',
  'format_page',
  'looks',
  'misuse',
  'mixes',
  'prices',
  'range',
  'range_moves',
  'restarts',
  'running_crc',
  'scales',
  'sort',
  'streaming',
]
with_threads = ['forks', 'pump', 'rsyncable', 'shortages', 'threads']

foreach topic : at_every_level + at_one_level + with_threads
  program = executable(
    topic,
    topic + '.c',
    c_args: sanitized_flag,
    dependencies: harness,
    link_args: topic in with_threads ? watch_threads : [],
  )
  how = {'protocol': 'tap', 'suite': topic in with_threads ? 'threads' : 'lib', 'timeout': 300}
  if topic in at_every_level
    foreach level : kernel_levels
      test(topic + '-' + level, program, env: {'HFILTER_CPU': level}, kwargs: how)
    endforeach
  else
    test(topic, program, kwargs: how)
  endif
endforeach

test(
  'kernels',
  executable(
    'kernels',
    kernel_test_sources,
    c_args: kernel_test_flag,
    dependencies: harness,
    override_options: no_unity,
  ),
  protocol: 'tap',
  suite: 'lib',
  timeout: 300,
)
test(
  'first_use',
  executable('first_use', 'first_use.c', dependencies: harness),
  protocol: 'tap',
  suite: 'threads',
)
test(
  'symbols',
  find_program('symbols'),
  args: libhfilter_static,
  protocol: 'tap',
  suite: 'lib',
)
