cli_include = include_directories('.')
cli_sources = files(
  'explain/dot.c',
  'explain/explain.c',
  'explain/json.c',
  'explain/table.c',
  'explain/tree.c',
  'explain/view.c',
  'files/draft.c',
  'files/metadata.c',
  'files/output.c',
  'files/signals.c',
  'files/source.c',
  'files/suffix.c',
  'files/walk.c',
  'flags.c',
  'flow/coding.c',
  'flow/endpoints.c',
  'job.c',
  'main.c',
  'options.c',
  'report/escape.c',
  'report/foreign.c',
  'report/list.c',
  'report/message.c',
  'report/print.c',
  'report/progress.c',
  'system/descriptor.c',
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
