if get_option('bench')
  subdir('bench')
endif

kernel_levels = ['portable']
foreach name, set : kernel_sets
  kernel_levels += name
endforeach
kernel_test_flag = '-DBUILT_LEVELS="@0@"'.format(' '.join(kernel_levels))
kernel_test_sources = files(
  'lib/kernels.c',
  'lib/kernel_bytes.c',
  'lib/kernel_codewords.c',
  'lib/kernel_scale.c',
  'lib/kernel_sparse.c',
  'lib/kernel_words.c',
)
libm = cc.find_library('m', required: false)
sanitized_flag = '-DSANITIZED=@0@'.format(get_option('b_sanitize') == 'none' ? 0 : 1)
source_dir_flag = '-DSOURCE_DIR="@0@"'.format(meson.project_source_root())

subdir('support')
subdir('cross')
if get_option('fuzz')
  subdir('fuzz')
endif

needs_glib = '''The tests need GLib (libglib2.0-dev on Debian), dynamic linking,
and -Dtests=auto or enabled.'''
glib = dependency('', required: false)
if not get_option('tests').disabled()
  glib = dependency('glib-2.0', required: false, include_type: 'system')
endif
if not glib.found() or not cc.links('int main(void) { return 0; }', dependencies: glib)
  if get_option('tests').enabled()
    error(needs_glib)
  endif
  # With no test at all, `meson test` would report success.
  test('needs-glib', find_program('sh'), args: ['-c', 'echo "$0" >&2; exit 1', needs_glib])
  subdir_done()
endif

subdir('lib')
subdir('salvage')
if host_machine.cpu_family() == 'x86_64'
  subdir('emulated')
endif
subdir('compat')
subdir('bindings')
if with_programs
  subdir('cli')
endif
