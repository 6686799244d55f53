library_sources = files(run_command('find', 'base', 'input', 'packed', 'rdb', 'model', 'analysis',
  'report', '-name', '*.c', check: true).stdout().split())
command_sources = files(run_command('find', 'output', 'cli', '-name', '*.c', '!', '-name', 'main.c',
  check: true).stdout().split())

# Everything but main(), with internal symbols in reach of the tests.
internal = static_library('internal', library_sources, command_sources,
  c_args: strict_args,
  dependencies: deps,
  include_directories: includes,
  gnu_symbol_visibility: 'hidden',
)
internal_dep = declare_dependency(link_with: internal, dependencies: deps,
  include_directories: includes)

rdblens = executable('rdblens', 'cli/main.c',
  c_args: strict_args,
  dependencies: internal_dep,
  install: true,
)
