install_man('hfilter.1', 'huffcat.1', 'hfilter.3', 'hfilter.5')

foreach function : [
  'hf_build_code',
  'hf_compress',
  'hf_compress_bound',
  'hf_compress_buffer',
  'hf_compress_buffer_msg',
  'hf_compress_init',
  'hf_decoded_size',
  'hf_decompress',
  'hf_decompress_buffer',
  'hf_decompress_buffer_msg',
  'hf_decompress_init',
  'hf_end',
  'hf_inspect_init',
  'hf_kernels_name',
  'hf_pump',
  'hf_range_init',
  'hf_range_known_size',
  'hf_range_move',
  'hf_reset',
  'hf_salvage_init',
  'hf_status_text',
  'hf_version',
]
  install_symlink(
    function + '.3',
    pointing_to: 'hfilter.3',
    install_dir: get_option('mandir') / 'man3',
  )
endforeach
