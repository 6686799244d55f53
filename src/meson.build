library_sources = files(run_command('find', 'base', 'input', 'packed', 'rdb', 'model', 'analysis',
  'report', '-name', '*.c', check: true).stdout().split())
command_sources = files(run_command('find', 'output', 'cli', '-name', '*.c', '!', '-name', 'main.c',
  check: true).stdout().split())

# The script is not executable, so that Meson runs it with its own Python.
html_shell = custom_target(
  output: 'html_shell.c',
  input: [
    'output/html/page.html',
    'output/html/page.css', 'output/html/table.css', 'output/html/charts.css',
    'output/html/format.js', 'output/html/parts.js', 'output/html/table.js',
    'output/html/treemap.js', 'output/html/packed.js', 'output/html/report.js',
    'output/html/diff.js', 'output/html/main.js',
  ],
  command: [find_program('output/html/embed.py', native: true), '@OUTPUT@', '@INPUT@'],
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
