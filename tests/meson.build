subdir('e2e/allocation')

test_args = [
  '-DFAIL_EACH_BINARY="@0@"'.format(fail_each.full_path()),
  '-DRDBLENS_BINARY="@0@"'.format(rdblens.full_path()),
  '-DSOURCE_ROOT="@0@"'.format(meson.project_source_root()),
]

support = static_library('support',
  'support/dump.c',
  'support/scanning.c',
  'support/server.c',
  'support/shell.c',
  c_args: test_args,
  dependencies: [criterion, internal_dep],
)

# Each name is a file FOLDER/test_NAME.c.
suites = {
  'base': ['buffer', 'bytes', 'error', 'number', 'text', 'units', 'words'],
  'input': ['crc64', 'decoder', 'folder', 'foreign', 'manifest', 'source'],
  'packed': ['cascade', 'intset', 'listpack', 'random_edits', 'survey', 'ziplist', 'ziplist_edit',
    'zipmap'],
  'rdb': ['errors', 'lzf', 'records'],
  'model': ['parts', 'releases', 'servers'],
  'analysis': ['audit', 'filter', 'itemise', 'prefixes', 'real_text', 'scan'],
  'report': ['budget', 'load', 'reader', 'report', 'saved'],
  'output': ['export_pieces', 'hex_dump', 'html', 'page', 'rows'],
  'e2e': ['allocation', 'check', 'command', 'damage', 'diff', 'docs', 'explain', 'export',
    'fixtures', 'fleets', 'layers', 'live_server', 'merge', 'saved_reports', 'threads', 'views'],
}

foreach suite, names : suites
  sources = []
  foreach name : names
    sources += suite / 'test_' + name + '.c'
  endforeach
  test(suite,
    executable('test-' + suite, sources,
      c_args: test_args,
      link_with: support,
      dependencies: [criterion, internal_dep],
    ),
    depends: [rdblens, fail_each],
    timeout: 900,
  )
endforeach

subdir('fuzz')
