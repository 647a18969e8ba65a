library_sources += files(
  'buffers.c',
  'compress.c',
  'crew.c',
  'cutter.c',
  'decode_team.c',
  'decompress.c',
  'landmarks.c',
  'memory.c',
  'options.c',
  'pool.c',
  'pump.c',
  'queries.c',
  'range.c',
  'restart.c',
  'stream.c',
)
subdir('salvage')
