#!/usr/bin/env bash
# Installs packages from conda-forge into a folder of the user's cache, unless they are there already,
# and prints that folder. Needs micromamba.
#   prefix=$(.ci/conda.sh NAME PACKAGE...)
set -euo pipefail

prefix=${XDG_CACHE_HOME:-$HOME/.cache}/vernier/${1:?name the folder}
shift
if [[ $(cat "$prefix/installed" 2>/dev/null) != "$*" ]]; then
	if ! command -v micromamba >/dev/null; then
		echo "The tests need these packages from conda-forge, and micromamba to install them: $*" >&2
		echo "Install micromamba as its manual says (it is one file), put it on the PATH, and run this again." >&2
		exit 1
	fi
	rm -rf "$prefix"
	if ! micromamba create --yes --quiet --prefix "$prefix" --override-channels --channel conda-forge "$@" >&2; then
		echo "micromamba could not install these packages from conda-forge: $*" >&2
		exit 1
	fi
	echo "$*" >"$prefix/installed"
fi
echo "$prefix"
