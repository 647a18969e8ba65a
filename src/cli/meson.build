cli_include = include_directories('.')
cli_portable_sources = files(
  'explain/dot.c',
  'explain/explain.c',
  'explain/json.c',
  'explain/table.c',
  'explain/tree.c',
  'explain/view.c',
  'files/claims.c',
  'files/draft.c',
  'files/holes.c',
  'files/metadata.c',
  'files/outdir.c',
  'files/output.c',
  'files/signals.c',
  'files/source.c',
  'files/sparse.c',
  'files/suffix.c',
  'files/walk.c',
  'flags.c',
  'flow/coding.c',
  'flow/cursor.c',
  'flow/endpoints.c',
  'flow/gauge.c',
  'job.c',
  'main.c',
  'options.c',
  'report/escape.c',
  'report/foreign.c',
  'report/list.c',
  'report/loss.c',
  'report/message.c',
  'report/print.c',
  'report/progress.c',
  'system/cpus.c',
  'system/descriptor.c',
)
cli_extras_source = files('system/extras.c')
cli_sources = cli_portable_sources + cli_extras_source

# What system/extras.c may use beyond POSIX: a header, and an expression that must link with it.
cli_extras = {
  'F_FULLFSYNC': ['fcntl.h', 'F_FULLFSYNC'],
  'F_RDAHEAD': ['fcntl.h', 'F_RDAHEAD'],
  'F_SETPIPE_SZ': ['fcntl.h', 'F_SETPIPE_SZ'],
  'FIONREAD': ['sys/ioctl.h', 'ioctl(0, FIONREAD, &(int){0})'],
  'FREEBSD_ACL': ['sys/acl.h', 'acl_is_trivial_np(acl_get_fd_np(0, ACL_TYPE_NFS4), 0)'],
  'MACOS_ACL': ['sys/acl.h', '!acl_get_fd_np(0, ACL_TYPE_EXTENDED)'],
  'MALLOPT': ['malloc.h', 'mallopt(M_MMAP_THRESHOLD, 0)'],
  'O_PATH': ['fcntl.h', 'O_PATH'],
  'POSIX_FADVISE': ['fcntl.h', 'posix_fadvise(0, 0, 0, POSIX_FADV_RANDOM)'],
  'RENAMEAT2': ['stdio.h', 'renameat2(0, "", 0, "", RENAME_NOREPLACE)'],
  'RENAMEATX_NP': ['stdio.h', 'renameatx_np(0, "", 0, "", RENAME_EXCL)'],
  'SCHED_GETAFFINITY': ['sched.h', 'sched_getaffinity(0, 0, &(cpu_set_t){0})'],
  'SEEK_DATA': ['unistd.h', 'SEEK_DATA'],
  'SYNCFS': ['unistd.h', 'syncfs(0)'],
  'TIOCGWINSZ': ['sys/ioctl.h', 'ioctl(0, TIOCGWINSZ, &(struct winsize){0})'],
}
if host_machine.system() in ['linux', 'android']
  cli_extras += {'XATTR_ACL': ['sys/xattr.h', 'fremovexattr(0, "")']}
endif

extras_found = configuration_data({'HAVE_XATTR_ACL': 0})
foreach name, probe : cli_extras
  code = '#include <sys/types.h>\n#include <@0@>\nint main(void) { return @1@; }'
  found = get_option('extras') and cc.links(
    code.format(probe[0], probe[1]),
    args: ['-D_GNU_SOURCE', '-Werror=implicit-function-declaration'],
    name: name,
  )
  extras_found.set10('HAVE_' + name, found)
endforeach
extras_found.set10(
  'HAVE_ST_MTIMESPEC',
  cc.has_member('struct stat', 'st_mtimespec', prefix: '#include <sys/stat.h>'),
)
extras_found.set10('SYSTEM_LACKS_ACLS', host_machine.system() in ['dragonfly', 'openbsd'])
configure_file(output: 'extras_found.h', configuration: extras_found)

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
