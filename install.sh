#!/bin/sh
# Install linefix into .venv, with the system packages that it needs on Debian or Ubuntu.
#
#   ./install.sh         the program
#   ./install.sh test    and what the tests need from PyPI
#
# Debian packages named in MORE_PACKAGES are installed too.
set -eu
cd "$(dirname "$0")"

# A compiler for the kernels, the libraries that Skia loads, and a font for SVG text.
packages="gcc libc6-dev libegl1 libgl1 libfontconfig1 fonts-liberation ${MORE_PACKAGES:-}"
python3 -c 'import ensurepip, os, sysconfig; os.stat(sysconfig.get_path("include") + "/Python.h")' 2>/dev/null ||
    packages="$packages python3 python3-dev python3-venv"

if command -v apt-get >/dev/null &&
    [ "$(dpkg-query -W -f='${db:Status-Status}\n' $packages 2>&1 | sort -u)" != installed ]; then
    as_root=$([ "$(id -u)" = 0 ] || echo sudo)
    echo "Installing system packages:" $packages
    $as_root apt-get update -qq
    $as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends $packages >/dev/null
fi

echo "Installing linefix into .venv. Compiling it takes a minute or two."
python3 -m venv .venv
.venv/bin/pip install --quiet --disable-pip-version-check --editable ".${1:+[$1]}"
.venv/bin/python -m compileall -q linefix render halftone  # an editable install leaves this to every start
