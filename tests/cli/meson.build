# The faults are preloaded ahead of any sanitizer's run-time library, so they must not need it.
cli_faults = shared_module(
  'faults',
  'faults.c',
  c_args: sanitized_flag,
  override_options: ['b_sanitize=none'],
)

cli_support = static_library(
  'cli-support',
  'support.c',
  c_args: [
    '-DPROGRAM_DIR="@0@"'.format(meson.project_build_root()),
    '-DSOURCE_DIR="@0@"'.format(meson.project_source_root()),
    '-DFAULTS_LIBRARY="@0@"'.format(cli_faults.full_path()),
  ],
  dependencies: glib,
)

cli_topics = [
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
  'safety',
  'salvage',
  'sparse',
  'streams',
  'terminal',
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
    depends: [hfilter_exe, huffcat_exe, cli_faults],
    protocol: 'tap',
    suite: 'cli',
    timeout: 300,
  )
endforeach
