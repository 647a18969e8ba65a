python = import('python').find_installation(pure: false)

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
  'extension/write.c',
  kwargs: binding_settings,
  dependencies: [hfilter_static_dep, python.dependency(version: '>=3.11').as_system()],
  name_prefix: '',
  name_suffix: 'abi3.so',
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
