# None of these needs GLib, so the fuzzers and the cross builds use them too.
support_include = include_directories('.')
support_sources = files(
  'agreement.c',
  'blob.c',
  'builder.c',
  'builder_words.c',
  'decimals.c',
  'drive.c',
  'fence.c',
  'ledger.c',
  'random_blocks.c',
  'random_extended.c',
  'random_numbers.c',
  'random_scaled.c',
  'reference_decoder.c',
  'reference_numbers.c',
  'reference_planes.c',
  'reference_scaled.c',
  'salvaging.c',
  'samples.c',
)

# With POSIX threads, this one needs the linker's --wrap.
thread_watch_source = files('thread_watch.c')
