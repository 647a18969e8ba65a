# Each binding carries the library, and keeps its names from any other copy in the process.
binding_settings = {
  'c_args': strict_warnings,
  'gnu_symbol_visibility': 'hidden',
  'link_args': cc.get_supported_link_arguments('-Wl,--exclude-libs,ALL'),
  'override_options': no_unity,
  'install': true,
}

if get_option('python')
  subdir('python')
endif
subdir('hdf5')
