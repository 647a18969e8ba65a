if cc.get_id() != 'clang'
  error('-Dfuzz=true needs clang, for libFuzzer.')
endif

# The targets get a copy of the library to themselves, so that the one that can be installed
# never skips a checksum.
unsafe_flag = '-DFUZZING_BUILD_MODE_UNSAFE_FOR_PRODUCTION'
fuzz_include = [public_include, private_include, support_include]
fuzzed_library = []
foreach name, set : kernel_sets + {'baseline': [[], library_sources]}
  fuzzed_library += static_library(
    'fuzzed_' + name,
    set[1],
    c_args: set[0] + [unsafe_flag, '-fsanitize=fuzzer-no-link'],
    include_directories: fuzz_include,
    override_options: no_unity,
  )
endforeach

# Test code is not instrumented, so the coverage that guides the search is the library's.
fuzz_support = static_library(
  'fuzz_support',
  'fuzz.c',
  support_sources,
  c_args: unsafe_flag,
  include_directories: fuzz_include,
  override_options: no_unity,
)

foreach target : ['agree', 'block', 'decode', 'round_trip', 'salvage']
  executable(
    target,
    target + '.c',
    include_directories: fuzz_include,
    link_args: ['-fsanitize=fuzzer', '-Wl,--wrap=hf_kernels'],
    link_with: [fuzz_support, fuzzed_library],
    dependencies: threads,
  )
endforeach

executable(
  'write_seeds',
  'write_seeds.c',
  include_directories: fuzz_include,
  link_args: '-fsanitize=fuzzer-no-link',
  link_with: [fuzz_support, fuzzed_library],
  dependencies: threads,
)
