# Each peer is optional. huff0 is internal to zstd: only the static library has it, and
# its signatures are those of the versions checked here.
bench_flags = []
bench_peers = []

zlib = dependency('zlib', required: false)
if zlib.found()
  bench_flags += '-DHAVE_ZLIB'
  bench_peers += zlib
endif

zstd = dependency('libzstd', static: true, required: false)
if zstd.found()
  bench_flags += '-DHAVE_ZSTD'
  bench_peers += zstd
  if (zstd.version().version_compare('>=1.5.4') and zstd.version().version_compare('<=1.5.7')
      and cc.has_function('HUF_compress4X_repeat', dependencies: zstd))
    bench_flags += '-DHAVE_HUFF0'
  endif
endif

executable(
  'bench',
  'bench.c',
  'contenders.c',
  c_args: bench_flags,
  dependencies: [hfilter_static_dep, bench_peers, cc.find_library('m', required: false)],
  override_options: no_unity,
)

# For `estimate`. Static, so that every instruction that it runs is in its own listing.
executable(
  'trace',
  'trace.c',
  include_directories: '../support',
  dependencies: hfilter_internal_dep,
  link_args: '-static',
  build_by_default: false,
)
