project(
  'hfilter',
  'c',
  version: '1.3.0',
  meson_version: '>=0.61',
  default_options: ['c_std=c11', 'buildtype=release', 'warning_level=3'],
)

cc = meson.get_compiler('c')
is_windows = host_machine.system() == 'windows'
is_wasi = host_machine.system() == 'wasi'
is_posix = not is_windows and not is_wasi

# The kernels need GNU C's vectors. gcc has those, but on Windows it misaligns them on the stack.
# HDF5 frees memory that the plugin allocates, so both must have the same C runtime.
if is_windows
  has_ucrt = cc.get_id() == 'clang' and cc.has_header_symbol('stdlib.h', '_UCRT')
  if not has_ucrt
    error(
      'On Windows, hfilter needs clang and the Universal C Runtime, and cannot use MSVC or gcc.',
      'Zig 0.14 has both: set CC to "zig cc", with a recent Meson.',
    )
  endif
endif

threads = is_posix ? dependency('threads') : declare_dependency()
public_include = include_directories('include')

add_project_arguments('-D_GNU_SOURCE', '-D_FILE_OFFSET_BITS=64', '-D_TIME_BITS=64', language: 'c')

# For the library and the programs. CI turns these into errors.
strict_warnings = cc.get_supported_arguments(
  '-Wcast-qual',
  '-Wconversion',
  '-Wformat=2',
  '-Wmissing-prototypes',
  '-Wshadow',
  '-Wstrict-prototypes',
  '-Wundef',
  '-Wvla',
  '-Wno-pass-failed', # An unrolling hint that a debug or sanitizer build does not take.
)

# Each file names its static functions as it likes, so none may be joined to another.
no_unity = ['unity=off']

subdir('src')

programs = get_option('programs')
with_programs = programs == 'enabled' or (programs == 'auto' and is_posix and not meson.is_subproject())
if with_programs and not is_posix
  error('The programs need a POSIX system. The library and the bindings do not.')
endif
if with_programs
  subdir('src/cli')
  subdir('man')

  # The programs carry the library, so they run from any prefix and start sooner.
  cli_dependencies = [hfilter_static_dep, cc.find_library('m', required: false)]
  hfilter_exe = executable(
    'hfilter',
    cli_sources,
    include_directories: cli_include,
    c_args: strict_warnings,
    dependencies: cli_dependencies,
    override_options: no_unity,
    install: true,
  )

  # Only main.c differs between the two.
  cli_common_sources = []
  foreach source : cli_sources
    cli_common_sources += import('fs').name(source) == 'main.c' ? [] : source
  endforeach
  huffcat_exe = executable(
    'huffcat',
    'src/cli/main.c',
    objects: hfilter_exe.extract_objects(cli_common_sources),
    include_directories: cli_include,
    c_args: strict_warnings + '-DHUFFCAT',
    dependencies: cli_dependencies,
    override_options: no_unity,
    install: true,
  )
endif

if get_option('hdf5') or get_option('python')
  subdir('src/bindings')
endif

if is_wasi
  subdir('src/bindings/javascript')
endif

install_headers('include/hfilter.h')
import('pkgconfig').generate(libhfilter, description: 'Fast, lossless Huffman compression')

if get_option('default_library') == 'static'
  hfilter_dep = hfilter_static_dep
else
  hfilter_dep = declare_dependency(link_with: libhfilter, include_directories: public_include)
endif
meson.override_dependency('hfilter', hfilter_dep)

if not meson.is_subproject()
  subdir('tests')
endif
