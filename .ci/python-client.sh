#!/usr/bin/env bash
# Checks the Python package in clients/python: lints it, installs it, and tests the installed copy against
# a fresh build of the program, gest-api and libEnsemble. Those come from conda-forge, through micromamba,
# and are kept in the user's cache. Arguments go to unittest, as in: .ci/python-client.sh -k ctrl_c
set -euo pipefail
cd "$(dirname "$0")/.."

packages=(python=3.11 pip 'setuptools>=77' gest-api=0.1 libensemble=1.6 flake8=7 mypy=2)
prefix=$(.ci/conda.sh python-client "${packages[@]}")
python=$prefix/bin/python

scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

"$python" -m flake8 clients/python
(cd clients/python && "$python" -m mypy --strict --python-version 3.10 vernier examples benchmarks)

go build -o "$scratch/vernier" .
cp -R clients/python "$scratch/source" # pip builds in place.
"$python" -m pip install --quiet --root-user-action=ignore --no-index --no-build-isolation --target "$scratch/site" "$scratch/source"
cd clients/python/tests
VERNIER=$scratch/vernier PYTHONPATH=$scratch/site "$python" -m unittest "$@"
