#!/usr/bin/env bash
# Lints the HTML page's files and tests the page in headless Chromium.
# `./dev browser images` makes the pictures in docs/images instead.
# shellcheck source=dev
source "$(dirname "$0")/../dev"
cd "$ROOT"

tools=tests/browser
page=src/view/html

command -v npm >/dev/null || need nodejs npm
[[ -n ${CHROMIUM:-} ]] || need chromium
need fonts-inter fonts-dejavu-core # the tests of the layout measure text
build_command
if ! cmp -s $tools/package.json $tools/node_modules/.installed.json; then
    (cd $tools && npm install) >&2
    cp $tools/package.json $tools/node_modules/.installed.json
fi
PATH=$ROOT/$tools/node_modules/.bin:$PATH

if [[ ${1:-} == images ]]; then
    need pngquant
    mkdir -p docs/images
    node $tools/screenshot.js | pngquant --strip --nofs --speed 1 128 - >docs/images/report.png
    exit
fi

prettier --config $tools/package.json --check $page/*.{css,js} $tools/*.js
html-validate $page/page.html
stylelint --config $tools/package.json $page/*.css
eslint --config $tools/eslint.config.js --max-warnings 0 $page $tools/*.js
node --test --test-reporter spec $tools/*.test.js
