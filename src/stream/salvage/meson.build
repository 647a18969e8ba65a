library_sources += files(
  'doubts.c',
  'losses.c',
  'nested.c',
  'repeats.c',
  'salvage.c',
  'scan.c',
  'twins.c',
  'window.c',
)
