#!/bin/sh
# Finds or installs a Chromium for the browser tests. Takes the Python that has Playwright.
debian() {
  [ "$(id -u)" = 0 ] && command -v apt-get >/dev/null && apt-get update -qq &&
    DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "$@"
}

# One test starts a Redis of its own. Without the program it is skipped, or under CI=true it fails.
command -v redis-server >/dev/null || debian redis-server

for name in chromium chromium-browser google-chrome; do
  command -v "$name" >/dev/null && exit 0
done
debian chromium fonts-dejavu-core && exit 0
"$1" -m playwright install chromium && exit 0
echo "*** NO CHROMIUM COULD BE FOUND OR INSTALLED: THE BROWSER TESTS CANNOT RUN. ***" >&2
[ "$CI" != true ]
