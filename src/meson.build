private_include = include_directories('.')

library_sources = files(
  'block/body.c',
  'block/decode.c',
  'block/frame.c',
  'block/header.c',
  'block/numbers.c',
  'block/numbers_header.c',
  'block/plane.c',
  'block/report.c',
  'block/running_crc.c',
  'block/scaled.c',
  'block/scaled_header.c',
  'block/write.c',
  'encode/arrays.c',
  'encode/candidates/choose.c',
  'encode/candidates/planes.c',
  'encode/candidates/scaled.c',
  'encode/candidates/steps.c',
  'encode/candidates/table.c',
  'encode/candidates/words.c',
  'encode/chunk.c',
  'encode/effort.c',
  'encode/greedy.c',
  'encode/look/factor.c',
  'encode/look/form.c',
  'encode/look/lags.c',
  'encode/look/lively.c',
  'encode/look/places.c',
  'encode/look/repeats.c',
  'encode/look/rhythm.c',
  'encode/look/rows.c',
  'encode/look/scale.c',
  'encode/look/seams.c',
  'encode/price/estimate.c',
  'encode/price/price.c',
  'encode/price/sample.c',
  'encode/search.c',
  'encode/write/delta.c',
  'encode/write/emit.c',
  'encode/write/integers.c',
  'encode/write/numbers.c',
  'encode/write/plan.c',
  'encode/write/ranks.c',
  'encode/write/segment.c',
  'encode/write/sort.c',
  'encode/write/sparse.c',
  'huffman/code.c',
  'huffman/lengths.c',
  'huffman/package_merge.c',
  'huffman/tree.c',
  'kernels/dispatch.c',
  'kernels/portable/marks.c',
  'kernels/portable/count.c',
  'kernels/portable/crc32c.c',
  'kernels/portable/pack.c',
  'kernels/portable/planes.c',
  'kernels/portable/scan.c',
  'kernels/portable/sort.c',
  'kernels/portable/sparse.c',
  'kernels/portable/statistics.c',
  'kernels/portable/unpack.c',
  'kernels/portable/words.c',
)
subdir('stream')
subdir('system')

# Only these files are compiled for more than the baseline CPU, each set with its own
# flags. They run only after the family's cpu.c has found those features.
kernel_sets = {}
if host_machine.cpu_family() == 'x86_64'
  cpu_source = files('kernels/x86/cpu.c')
  avx2_flags = ['-mavx2', '-mbmi', '-mbmi2', '-mlzcnt', '-mmovbe', '-mpclmul', '-mpopcnt']
  avx512_flags = avx2_flags + [
    '-mavx512bitalg',
    '-mavx512bw',
    '-mavx512dq',
    '-mavx512f',
    '-mavx512vbmi',
    '-mavx512vbmi2',
    '-mavx512vl',
    '-mgfni',
    '-mprefer-vector-width=512',
    '-mvpclmulqdq',
  ]
  # Other compilers imply these two features, but Zig's does not. Only clang 18 to 20 has the second.
  crc_flags = ['-msse4.2'] + cc.get_supported_arguments('-mcrc32')
  avx2_flags += crc_flags
  avx512_flags += crc_flags
  if cc.get_id() == 'clang' and cc.version().split('.')[0] in ['18', '19', '20']
    avx512_flags += cc.get_supported_arguments('-mevex512')
  endif
  kernel_sets = {
    'crc': [crc_flags, files('kernels/x86/crc/crc32c.c')],
    'avx2': [
      avx2_flags,
      files(
        'kernels/x86/avx2/marks.c',
        'kernels/x86/avx2/count.c',
        'kernels/x86/avx2/crc32c.c',
        'kernels/x86/avx2/pack.c',
        'kernels/x86/avx2/planes.c',
        'kernels/x86/avx2/scan.c',
        'kernels/x86/avx2/sort.c',
        'kernels/x86/avx2/sparse.c',
        'kernels/x86/avx2/statistics.c',
        'kernels/x86/avx2/unpack.c',
        'kernels/x86/avx2/words.c',
      ),
    ],
    'avx512': [
      avx512_flags,
      files(
        'kernels/x86/avx512/count.c',
        'kernels/x86/avx512/crc32c.c',
        'kernels/x86/avx512/pack.c',
        'kernels/x86/avx512/planes.c',
        'kernels/x86/avx512/scan.c',
        'kernels/x86/avx512/sort.c',
        'kernels/x86/avx512/sparse.c',
        'kernels/x86/avx512/statistics.c',
        'kernels/x86/avx512/unpack.c',
        'kernels/x86/avx512/words.c',
      ),
    ],
  }
elif host_machine.cpu_family() == 'aarch64'
  cpu_source = files('kernels/arm/cpu.c')
  kernel_sets = {
    'crc': [['-march=armv8-a+crc'], files('kernels/arm/crc/crc32c.c')],
    'neon': [
      [],
      files(
        'kernels/arm/neon/pack.c',
        'kernels/arm/neon/planes.c',
        'kernels/arm/neon/scan.c',
        'kernels/arm/neon/sparse.c',
        'kernels/arm/neon/unpack.c',
        'kernels/arm/neon/words.c',
      ),
    ],
  }
elif host_machine.cpu_family() == 'wasm32' and cc.get_define('__wasm_simd128__') != ''
  cpu_source = files('kernels/wasm/cpu.c')
  kernel_sets = {
    'simd128': [
      [],
      files(
        'kernels/wasm/simd128/planes.c',
        'kernels/wasm/simd128/sparse.c',
        'kernels/wasm/simd128/words.c',
      ),
    ],
  }
else
  cpu_source = files('kernels/portable/cpu.c')
endif
library_sources += cpu_source

# The kernels count on unrolling and vectorising, which a distribution's -O2 leaves out.
library_flags = strict_warnings
if get_option('optimization') in ['2', 'plain']
  library_flags += '-O3'
endif

# A subproject takes its parent's build type, and Meson's default is debug, which is many times
# slower. An -O flag in the parent's c_args still has the last word.
library_options = no_unity
if meson.is_subproject() and get_option('buildtype') == 'debug' and get_option('optimize')
  library_options += get_option('optimization') == '0' ? ['optimization=3'] : []
endif

kernel_objects = []
foreach name, set : kernel_sets
  kernel_objects += static_library(
    'kernels_' + name,
    set[1],
    c_args: library_flags + set[0],
    include_directories: [public_include, private_include],
    gnu_symbol_visibility: 'hidden',
    override_options: library_options,
    pic: true,
  ).extract_all_objects(recursive: false)
endforeach

library_settings = {
  'sources': library_sources,
  'objects': kernel_objects,
  'c_args': library_flags,
  'include_directories': [public_include, private_include],
  'dependencies': threads,
  'gnu_symbol_visibility': 'hidden',
  'override_options': library_options,
  'install': true,
}
if get_option('default_library') == 'static'
  libhfilter = static_library('hfilter', kwargs: library_settings)
  libhfilter_static = libhfilter
elif is_windows
  # A DLL has no symbol versions. It exports the same names, and the static library exports none.
  exported = []
  foreach line : import('fs').read('hfilter.map').split('\n')
    exported += line.strip().startswith('hf_') ? line.strip().strip(';') : []
  endforeach
  libhfilter = both_libraries(
    'hfilter',
    kwargs: library_settings,
    vs_module_defs: configure_file(
      input: 'hfilter.def.in',
      output: 'hfilter.def',
      configuration: {'symbols': '\n'.join(exported)},
    ),
    soversion: 1,
  )
  libhfilter_static = libhfilter.get_static_lib()
else
  version_script = '-Wl,--version-script=' + meson.current_source_dir()
  has_versions = cc.has_link_argument(version_script / 'probe.map')
  if not has_versions
    message('The linker takes no version script, so the symbols will have no versions.')
  endif
  libhfilter = both_libraries(
    'hfilter',
    kwargs: library_settings,
    link_args: has_versions ? version_script / 'hfilter.map' : [],
    link_depends: 'hfilter.map',
    version: meson.project_version(),
    soversion: 1,
  )
  libhfilter_static = libhfilter.get_static_lib()
endif

hfilter_static_dep = declare_dependency(
  link_with: libhfilter_static,
  include_directories: public_include,
  dependencies: threads,
)

# For tests that look inside.
hfilter_internal_dep = declare_dependency(
  dependencies: hfilter_static_dep,
  include_directories: private_include,
)
