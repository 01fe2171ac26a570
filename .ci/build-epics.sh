#!/usr/bin/env bash
# Builds softIoc, caget and caput from Debian's source package epics-base, which ships none of them as
# a binary, and prints the folder that holds them. The build takes minutes, and is kept in the user's cache.
#   PATH=$(.ci/build-epics.sh):$PATH
# Needs dpkg-dev, g++, make and perl.
set -euo pipefail

cache=${XDG_CACHE_HOME:-$HOME/.cache}/vernier/epics-base
if [[ -x $cache/programs/softIoc ]]; then
	echo "$cache/programs"
	exit
fi

# source_list names the Debian archive that this machine installs from.
source_list() {
	# shellcheck disable=SC2016 # The fields are apt's.
	apt-get indextargets --format 'deb-src $(REPO_URI) $(RELEASE) main' 'Label: Debian' 'Component: main' | sort -u
}

# fetch unpacks the source into the present folder.
fetch() {
	local apt=(apt-get -qq -o Dir::Etc::SourceList="$PWD/sources.list" -o Dir::Etc::SourceParts=/dev/null
		-o Dir::State::Lists="$PWD/lists" -o Dir::Cache="$PWD/lists" -o APT::Sandbox::User="$(id -un)")
	[[ -n $(source_list) ]] || apt-get -qq update
	source_list >sources.list
	if [[ ! -s sources.list ]]; then
		echo "apt knows no Debian archive: install EPICS base yourself, and put softIoc on the PATH" >&2
		return 1
	fi
	mkdir -p lists/partial
	"${apt[@]}" update
	"${apt[@]}" source --download-only epics-base
	dpkg-source --no-check --extract epics-base_*.dsc source
	rm -r lists epics-base_*
}

# build leaves out the tests and the pvAccess modules, and does not optimise: that saves most of the time.
build() {
	find . -name Makefile -exec sed -i -E '/^ *(DIRS|SUBMODULES) *\+?= *[^ ]*test[^ ]* *$/Id; /^SUBMODULES *\+?=/d' {} +
	make -j"$(nproc)" HOST_OPT=NO COMMANDLINE_LIBRARY=EPICS
}

rm -rf "$cache"
mkdir -p "$cache"
cd "$cache"
fetch >&2
if ! (cd source && build) >build.log 2>&1; then
	tail -n 40 build.log >&2
	exit 1
fi
ln -s "$(dirname "$cache"/source/bin/*/softIoc)" programs
echo "$cache/programs"
