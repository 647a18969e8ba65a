if get_option('bench')
  subdir('bench')
endif

subdir('support')
subdir('cross')
if get_option('fuzz')
  subdir('fuzz')
endif

glib = dependency('glib-2.0', required: get_option('tests'), include_type: 'system')
if not glib.found()
  # With no test at all, `meson test` would report success.
  test('needs-glib', find_program('sh'), args: ['-c', 'echo "$0" >&2; exit 1',
    'The tests need GLib (libglib2.0-dev on Debian) and -Dtests=auto or enabled.'])
  subdir_done()
endif

subdir('lib')

if import('fs').exists('cli/meson.build')
  subdir('cli')
endif
