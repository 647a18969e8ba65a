# Each folder has a release's hfilter.h, which is never changed.
foreach release : ['1.0.0', '1.1.0', '1.2.0']
  test(
    'old_header-' + release,
    executable(
      'old_header-' + release.underscorify(),
      'old_header.c',
      c_args: [
        source_dir_flag,
        '-DRELEASE="@0@"'.format(release),
        '-DKNOWS_NUMBERS=@0@'.format(release.version_compare('>=1.2.0').to_int()),
      ],
      include_directories: release,
      link_with: libhfilter,
      dependencies: glib,
    ),
    protocol: 'tap',
    suite: 'lib',
  )
endforeach
