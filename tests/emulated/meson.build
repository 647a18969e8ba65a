# Every x86 kernel once more, on SIMDe's plain C, so that it runs whatever this CPU lacks.
if not cc.has_header('simde/x86/avx512.h', required: get_option('simde'))
  test(
    'emulated',
    find_program('sh'),
    args: ['-c', 'echo "1..0 # SKIP needs SIMDe (libsimde-dev on Debian)"'],
    protocol: 'tap',
    suite: 'emulated',
  )
  subdir_done()
endif

emulated_sources = cpu_source
foreach name, set : kernel_sets
  emulated_sources += set[1]
endforeach

# Linked whole, so that the library's own copies of these files are left out.
emulated_kernels = static_library(
  'emulated_kernels',
  emulated_sources,
  c_args: ['-Wno-psabi', cc.get_supported_arguments('-Wno-pass-failed')],
  include_directories: ['include', private_include],
  override_options: no_unity + ['optimization=2'],
)
emulated = {
  'link_whole': emulated_kernels,
  'dependencies': harness,
  'override_options': no_unity,
}
emulated_test = {'protocol': 'tap', 'suite': 'emulated', 'timeout': 300}

kernels = executable('kernels', kernel_test_sources, c_args: kernel_test_flag, kwargs: emulated)
golden = executable('golden', '../lib/golden.c', kwargs: emulated)
foreach level : ['avx2', 'avx512']
  test('emulated-kernels-' + level, kernels, args: ['-p', '/kernels/' + level], kwargs: emulated_test)
  test('emulated-golden-' + level, golden, env: {'HFILTER_CPU': level}, kwargs: emulated_test)
endforeach
test(
  'emulated-same-bytes',
  find_program('same_bytes'),
  args: executable('probe', '../cross/probe.c', kwargs: emulated),
  kwargs: emulated_test,
)
