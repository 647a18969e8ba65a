# The faults are preloaded ahead of any sanitizer's run-time library, so they must not need it.
cli_faults = shared_module(
  'faults',
  'faults.c',
  c_args: sanitized_flag,
  override_options: ['b_sanitize=none'],
)

cli_support = static_library(
  'cli-support',
  'follower.c',
  'support.c',
  c_args: [
    '-DPROGRAM_DIR="@0@"'.format(meson.project_build_root()),
    '-DSOURCE_DIR="@0@"'.format(meson.project_source_root()),
    '-DFAULTS_LIBRARY="@0@"'.format(cli_faults.full_path()),
  ],
  dependencies: glib,
)

# The program as it is built on FreeBSD, with a mock of that system's calls for ACLs.
freebsd_exe = executable(
  'hfilter-freebsd',
  'freebsd/acl.c',
  cli_extras_source,
  objects: hfilter_exe.extract_objects(cli_portable_sources),
  include_directories: ['freebsd', cli_include],
  dependencies: cli_dependencies,
  override_options: no_unity,
)

cli_topics = [
  'capture',
  'cpus',
  'explain',
  'failures',
  'files',
  'interface',
  'large',
  'live',
  'manual',
  'permissions',
  'range',
  'rsyncable',
  'safety',
  'salvage',
  'sparse',
  'streams',
  'terminal',
  'trees',
]
foreach topic : cli_topics
  test(
    topic,
    executable(
      'cli-' + topic,
      topic + '.c',
      c_args: sanitized_flag,
      include_directories: public_include,
      link_with: cli_support,
      dependencies: glib,
    ),
    depends: [hfilter_exe, huffcat_exe, freebsd_exe, cli_faults],
    priority: topic in ['capture', 'large', 'terminal'] ? 1 : 0, # The longest start first.
    protocol: 'tap',
    suite: 'cli',
    timeout: 300,
  )
endforeach
