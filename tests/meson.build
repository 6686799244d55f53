subdir('e2e/allocation')

fs = import('fs')
test_args = [
  '-D_GNU_SOURCE',
  '-DCOMMAND_PATH="\'@0@:@1@\'"'.format(fs.parent(rdblens.full_path()),
    fs.parent(fail_each.full_path())),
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

# Each name is a file SUITE/test_NAME.c.
suites = {
  'api': ['reader', 'visit'],
  'base': ['buffer', 'bytes', 'error', 'number', 'system', 'text', 'units', 'words'],
  'check': ['budget', 'rule_totals'],
  'cli': ['config', 'progress'],
  'e2e': ['allocation', 'archives', 'check', 'command', 'config', 'damage', 'dialects', 'diff',
    'docs', 'expiry', 'explain', 'export', 'flags', 'fleets', 'groups', 'inspect', 'live_bytes',
    'live_server', 'merge', 'modules', 'output', 'priced_values', 'saved_reports', 'sections',
    'slots', 'threads', 'views', 'views_tools'],
  'explain': ['cost_parts', 'hex_dump'],
  'export': ['export_pieces'],
  'groups': ['grouping', 'matcher'],
  'input': ['archive', 'byte_reader', 'crc64', 'decoder', 'folder', 'manifest', 'probe', 'sniff'],
  'inspect': ['content', 'inspection', 'sketches'],
  'json': ['load'],
  'listing': ['rows'],
  'model': ['large_tables', 'parts', 'releases', 'runs', 'servers'],
  'model/modules': ['json', 'modules'],
  'packed': ['cascade', 'intset', 'listpack', 'random_edits', 'survey', 'ziplist', 'ziplist_edit',
    'zipmap'],
  'project': ['docs', 'layers'],
  'rdb': ['cuts_and_flips', 'errors', 'fixtures', 'framer', 'lzf', 'records', 'stream_digest'],
  'report': ['report', 'show'],
  'saved': ['saved'],
  'scan': ['filter', 'heavy_hitters', 'real_text', 'regex_table', 'scan', 'user_groups'],
  'slots': ['ranges'],
  'support': ['shell'],
  'text': ['page'],
  'view': ['html'],
}

foreach suite, names : suites
  sources = []
  foreach name : names
    sources += suite / 'test_' + name + '.c'
  endforeach
  test(fs.name(suite),
    executable('test-' + fs.name(suite), sources,
      c_args: test_args,
      link_with: support,
      dependencies: [criterion, internal_dep],
    ),
    depends: [rdblens, fail_each],
    timeout: 900,
  )
endforeach

executable('stages', 'bench/stages.c', link_args: '-Wl,--wrap=pipeline_new',
  dependencies: internal_dep)

subdir('fuzz')
