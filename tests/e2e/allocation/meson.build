command_main = static_library('command-main', '../../../src/cli/main.c',
  c_args: '-Dmain=command_main',
  dependencies: internal_dep,
)

fail_each = executable('fail-each', 'fail_each.c', 'allocator.c',
  # Or the compiler would take this malloc for one that cannot touch the file's variables.
  c_args: ['-fno-builtin', '-D_GNU_SOURCE'],
  link_args: ['-Wl,--wrap=regcomp,--wrap=json_loadb,--wrap=archive_read_next_header2',
    '-Wl,--wrap=framer_new,--wrap=json_set_alloc_funcs'],
  link_with: command_main,
  dependencies: internal_dep,
)
