python = import('python').find_installation(pure: false)

# A cross file names a folder with the other system's Python, or at least with its `include`.
python_folder = meson.get_external_property('python_folder', '')
if python_folder == '' and is_windows
  python_folder = python.get_variable('installed_base')
endif
is_free_threaded = python.get_variable('Py_GIL_DISABLED', 0) == 1

if python_folder == ''
  python_dep = python.dependency(version: '>=3.11').as_system()
else
  # On Windows, an extension on the stable ABI links to python3.dll, and to no one version's DLL.
  if is_windows and is_free_threaded
    error('On Windows, hfilter does not build for free-threaded Python.')
  endif
  python_dep = declare_dependency(
    compile_args: ['-isystem', python_folder / 'include'],
    link_args: is_windows ? python_folder / 'libs' / 'python3.lib' : [],
  )
endif

if is_free_threaded
  extension_suffix = python.get_variable('EXT_SUFFIX').substring(1)
else
  extension_suffix = is_windows ? 'pyd' : 'abi3.so'
endif

# extension.h selects the stable ABI. Meson's own way to say so needs its release 1.3.
shared_module(
  '_hfilter',
  'extension/buffers.c',
  'extension/channel.c',
  'extension/guard.c',
  'extension/module.c',
  'extension/read.c',
  'extension/run.c',
  'extension/source.c',
  'extension/stream.c',
  'extension/system.c',
  'extension/write.c',
  kwargs: binding_settings,
  dependencies: [hfilter_static_dep, python_dep],
  name_prefix: '',
  name_suffix: extension_suffix,
  install_dir: python.get_install_dir() / 'hfilter',
  install_tag: 'python-runtime',
)

python.install_sources(
  'hfilter/__init__.py',
  'hfilter/__main__.py',
  'hfilter/_coders.py',
  'hfilter/_file.py',
  'hfilter/_hfilter.pyi',
  'hfilter/_plugin.py',
  'hfilter/_settings.py',
  'hfilter/fsspec.py',
  'hfilter/hdf5.py',
  'hfilter/netcdf.py',
  'hfilter/numcodecs.py',
  'hfilter/py.typed',
  'hfilter/zarr.py',
  subdir: 'hfilter',
)
