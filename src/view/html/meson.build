# embed.py joins these in order, so a script comes after those that it imports from.
html_sources = files(
  'page.html',
  'page.css', 'table.css', 'charts.css', 'trend.css', 'print.css',
  'format.js', 'parts.js', 'commands.js', 'table.js', 'memory.js', 'treemap.js', 'packed.js',
  'server.js', 'timeline.js', 'report.js', 'diff.js', 'trend.js', 'main.js',
)
