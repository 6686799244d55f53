# Each name is a file FOLDER/NAME.c. The library has the engine and the report.
library_names = {
  'base': ['buffer', 'choice', 'error', 'map', 'number', 'spool', 'system', 'text', 'units',
    'version', 'words'],
  'input': ['archive_reader', 'byte_reader', 'codec_bzip2', 'codec_isal', 'codec_lz4', 'codec_xz',
    'codec_zlib', 'codec_zstd', 'crc64', 'decoder', 'folder', 'input', 'layers', 'locate',
    'manifest', 'member_search', 'path', 'probe', 'sniff'],
  'packed': ['append', 'cascade', 'entry', 'intset', 'listpack', 'survey', 'walk', 'ziplist',
    'ziplist_edit', 'zipmap'],
  'text': ['escape', 'grid', 'page', 'width', 'wrap'],
  'rdb': ['blob', 'body', 'chunks', 'framer', 'grammar', 'header_footer', 'item', 'keydb', 'lzf',
    'lzf_batch', 'metadata', 'record', 'records', 'stream_digest', 'stream_node', 'templates',
    'tokens'],
  'json': ['document', 'json', 'load', 'row', 'validate'],
  'model': ['allocator', 'array', 'cluster', 'collection', 'expiry_index', 'key', 'keyspace',
    'keyspace_price', 'layout', 'live', 'meter', 'meter_price', 'model', 'path_hash', 'quicklist',
    'rax', 'runs', 'score', 'settings', 'stream', 'table'],
  'model/modules': ['bloom', 'count_min', 'cuckoo', 'distinct', 'json_array', 'json_cbor',
    'json_cost', 'json_layout', 'json_text', 'json_value', 'label_index', 'lzf_stream',
    'module_meter', 'name_sample', 't_digest', 'table', 'time_series', 'top_k', 'totals',
    'valkey_bloom', 'vector_set'],
  'groups': ['doubt', 'fixed_text', 'grouping', 'grouping_batch', 'groups', 'learn', 'matcher',
    'name_list', 'pattern', 'position', 'prefix_tree', 'redaction', 'star_end', 'sums', 'token'],
  'scan': ['classifier', 'cost_parts', 'elements', 'filter', 'glob', 'heavy_hitters', 'lookahead',
    'pipeline', 'real_text', 'regex_table', 'scan', 'scan_options', 'user_groups', 'worker'],
  'report': ['advice_expiry', 'advice_keys', 'advice_server', 'adviser', 'expiry_minutes', 'gather',
    'history', 'key_rows', 'libraries', 'live', 'live_causes', 'notes', 'prefix_rows', 'regroup',
    'report', 'saved_tree', 'section', 'sections', 'show', 'sum_table', 'summary', 'top',
    'warnings_dump', 'warnings_model', 'warnings_modules'],
  'report/sections': ['advice', 'by_db', 'by_encoding', 'by_group', 'by_module', 'by_prefix',
    'by_type', 'cascade', 'expiry', 'expiry_peaks', 'expiry_timeline', 'filters', 'live_server',
    'model', 'options', 'packed', 'prefix_tree', 'shards', 'source', 'top_keys', 'total',
    'warnings'],
  'api': ['reader', 'visit'],
}

command_names = {
  'listing': ['entries', 'keys', 'rdbtools', 'runs'],
  'export': ['export_json', 'export_resp'],
  'saved': ['comparable', 'saved'],
  'view': ['branches', 'folded', 'html_data', 'ncdu', 'output_page', 'overview', 'prometheus',
    'render'],
  'check': ['baseline', 'budget', 'budget_propose', 'check', 'check_ci', 'check_text', 'rule',
    'rule_totals'],
  'explain': ['blob_view', 'explanation', 'explanation_text', 'hex_dump', 'key_lookup',
    'parse_bytes'],
  'inspect': ['changes', 'compression', 'content', 'duplicates', 'field_rows', 'inspect',
    'inspect_text', 'inspection', 'inspection_sink', 'saving', 'spread', 'values'],
  'slots': ['ranges', 'slot_totals', 'slots', 'slots_text'],
  'diff': ['cause', 'diff', 'diff_page'],
  'merge': ['merge'],
  'cli': ['cascade', 'check', 'command', 'config', 'config_files', 'destination', 'diff', 'entries',
    'explain', 'export', 'flags', 'help', 'inspect', 'invocation', 'keys', 'merge', 'messages',
    'mistakes', 'operand', 'options', 'progress', 'protected', 'report', 'reports', 'slots',
    'terminal'],
}

library_sources = []
command_sources = []
foreach folder, names : library_names + command_names
  foreach name : names
    if folder in library_names
      library_sources += files(folder / name + '.c')
    else
      command_sources += files(folder / name + '.c')
    endif
  endforeach
endforeach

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
