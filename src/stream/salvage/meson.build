library_sources += files(
  'account.c',
  'claim.c',
  'nesting.c',
  'probe.c',
  'salvage.c',
  'search.c',
  'window.c',
)
