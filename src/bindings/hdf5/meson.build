# HDF5 loads every library in a plugin folder, so in the package the plugin has one to itself.
if get_option('python')
  plugin_dir = python.get_install_dir() / 'hfilter' / 'plugin'
else
  plugin_dir = get_option('libdir') / 'hdf5' / 'plugin'
endif

shared_module(
  'h5hfilter',
  'nczarr.c',
  'plugin.c',
  'settings.c',
  kwargs: binding_settings,
  dependencies: hfilter_static_dep,
  name_prefix: 'lib',
  name_suffix: is_windows ? 'dll' : 'so',
  install_dir: plugin_dir,
  install_tag: get_option('python') ? 'python-runtime' : 'runtime',
)
