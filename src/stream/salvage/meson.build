library_sources += files(
  'losses.c',
  'salvage.c',
  'scan.c',
  'select.c',
  'twins.c',
  'window.c',
)
