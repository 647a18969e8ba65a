# system.h chooses its types to match.
if is_windows
  library_sources += files('windows/locks.c', 'windows/memory.c', 'windows/thread.c')
elif is_wasi
  # Its C library has POSIX's calls for memory.
  library_sources += files('threadless/locks.c', 'posix/memory.c', 'threadless/thread.c')
else
  library_sources += files('posix/locks.c', 'posix/memory.c', 'posix/thread.c')
endif
if host_machine.cpu_family() == 'aarch64'
  library_sources += files('arm_features.c')
endif
