cli_sources = files(
  'draft.c',
  'escape.c',
  'explain.c',
  'explain_dot.c',
  'explain_json.c',
  'explain_table.c',
  'explain_tree.c',
  'explain_view.c',
  'flags.c',
  'foreign.c',
  'io.c',
  'job.c',
  'list.c',
  'main.c',
  'message.c',
  'metadata.c',
  'options.c',
  'output.c',
  'print.c',
  'progress.c',
  'pump.c',
  'signals.c',
  'source.c',
  'suffix.c',
  'transfer.c',
  'walk.c',
)

# Each shell finds a completion by the name of its file. Only zsh lets one file name two commands.
cli_datadir = get_option('datadir')
foreach program : ['hfilter', 'huffcat']
  install_data(
    'completions/hfilter.bash',
    rename: program,
    install_dir: cli_datadir / 'bash-completion/completions',
  )
endforeach
install_data('completions/_hfilter', install_dir: cli_datadir / 'zsh/site-functions')
install_data(
  'completions/hfilter.fish',
  'completions/huffcat.fish',
  install_dir: cli_datadir / 'fish/vendor_completions.d',
)
