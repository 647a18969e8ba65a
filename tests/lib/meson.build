harness = declare_dependency(
  link_with: static_library(
    'harness',
    'harness.c',
    'specimen.c',
    support_sources,
    thread_watch_source,
    c_args: source_dir_flag,
    include_directories: support_include,
    dependencies: [glib, hfilter_internal_dep],
    override_options: no_unity,
  ),
  compile_args: source_dir_flag,
  include_directories: support_include,
  dependencies: [glib, hfilter_internal_dep],
)
watch_threads = ['-Wl,--wrap=pthread_create', '-Wl,--wrap=pthread_attr_init']

# These go through the public interface, once for each level of kernels.
suite_of = {
  'arrays': 'lib',
  'bad_headers': 'lib',
  'choices': 'lib',
  'codes': 'lib',
  'damage': 'lib',
  'format_page': 'lib',
  'golden': 'lib',
  'guard_pages': 'lib',
  'inspect': 'lib',
  'legal_streams': 'lib',
  'misuse': 'lib',
  'properties': 'lib',
  'round_trips': 'lib',
  'sampling': 'lib',
  'shortages': 'threads',
  'streaming': 'lib',
  'threads': 'threads',
}
foreach topic, suite : suite_of
  program = executable(
    topic,
    topic + '.c',
    dependencies: harness,
    link_args: suite == 'threads' ? watch_threads : [],
  )
  foreach level : kernel_levels
    test(
      topic + '-' + level,
      program,
      env: {'HFILTER_CPU': level},
      protocol: 'tap',
      suite: suite,
      timeout: 300,
    )
  endforeach
endforeach

# These reach the kernels only as the tests above do, so one level is enough.
foreach topic : ['bounds', 'range', 'restarts']
  program = executable(topic, topic + '.c', dependencies: harness)
  test(topic, program, protocol: 'tap', suite: 'lib', timeout: 300)
endforeach

test(
  'kernels',
  executable(
    'kernels',
    kernel_test_sources,
    c_args: kernel_test_flag,
    dependencies: [harness, cc.find_library('m', required: false)],
    override_options: no_unity,
  ),
  protocol: 'tap',
  suite: 'lib',
  timeout: 300,
)
test(
  'pump',
  executable('pump', 'pump.c', dependencies: harness, link_args: watch_threads),
  protocol: 'tap',
  suite: 'threads',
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
