# Each binding carries the library, and keeps its names from any other copy in the process.
# Zig's linker lacks the first way to do that.
hiding_flags = cc.get_supported_link_arguments('-Wl,--exclude-libs,ALL')
if hiding_flags.length() == 0 and is_posix
  hiding_flags = cc.get_supported_link_arguments(
    '-Wl,--version-script=' + meson.current_source_dir() / 'private.map',
  )
endif

binding_settings = {
  'c_args': strict_warnings,
  'gnu_symbol_visibility': 'hidden',
  'link_args': hiding_flags,
  'override_options': no_unity,
  'install': true,
}

if get_option('python')
  subdir('python')
endif
subdir('hdf5')
