# The library has the engine and the report. Every .c file of a folder is built.
library_folders = ['base', 'sketch', 'input', 'packed', 'text', 'rdb', 'json', 'match', 'model',
  'server', 'groups', 'redact', 'scan', 'values', 'report', 'api']
command_folders = ['listing', 'export', 'saved', 'view', 'check', 'explain', 'inspect', 'slots',
  'diff', 'merge', 'prune', 'verify', 'trend', 'cli']

library_sources = files(run_command(list_sources, library_folders, check: true).stdout().split())
command_sources = files(run_command(list_sources, command_folders, check: true).stdout().split())

subdir('view/html')

# The script is not executable, so that Meson runs it with its own Python.
html_shell = custom_target(
  output: 'html_shell.c',
  input: html_sources,
  command: [find_program('view/html/embed.py', native: true), '@OUTPUT@', '@INPUT@'],
)

# Everything but main(), with internal symbols in reach of the tests.
internal = static_library('internal', library_sources, command_sources, html_shell,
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
