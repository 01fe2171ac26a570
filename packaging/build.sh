#!/usr/bin/env bash
# Builds a release into dist/, which it empties first: a static binary for each target, a Debian package
# for each Linux target, the licences and the checksums. Needs Go and git.
#
#   packaging/build.sh [OS/ARCH...]
set -euo pipefail
cd "$(dirname "$0")/.."
umask 022

nfpm=github.com/goreleaser/nfpm/v2/cmd/nfpm@v2.48.0
all_targets=(linux/amd64 linux/arm64 darwin/amd64 darwin/arm64 windows/amd64)

# Go does not see the commit from a git worktree, so the linker is given the version instead.
build_flags=(-trimpath -buildvcs=false -gcflags=all=-dwarf=false)

refuse() {
	echo "$0: $*" >&2
	exit 2
}

# go_for runs a go command for a target, without cgo and for the target's oldest processors.
go_for() {
	CGO_ENABLED=0 GOOS=${1%/*} GOARCH=${1#*/} GOAMD64=v1 GOARM64=v8.0 go "${@:2}"
}

# copyright prints Vernier's licence, then those of all that is linked into the targets' binaries.
copyright() {
	local target module folder file
	cat LICENSE
	printf '\nThe binaries also hold the following works, under their own licences.\n'
	{
		echo "Go $(go env GOROOT)"
		for target in "$@"; do
			go_for "$target" list -deps -f '{{with .Module}}{{if not .Main}}{{.Path}} {{.Dir}}{{end}}{{end}}' .
		done
	} | LC_ALL=C sort -u | while read -r module folder; do
		printf '\n======== %s\n' "$module"
		for file in "$folder"/{LICEN[CS]E*,COPYING*,NOTICE*,licenses/*,THIRD_PARTY_LICENSES/*}; do
			[[ -f $file ]] || continue
			printf '\n-------- %s\n\n' "${file#"$folder"/}"
			cat "$file"
		done
	done
}

# stage_shared lays out the files that are the same in every package, under the given usr/share.
stage_shared() {
	local share=$1 host
	host=$(go env GOHOSTOS)/$(go env GOHOSTARCH)
	mkdir -p "$share"/{man/man1,doc/vernier,bash-completion/completions,zsh/vendor-completions,fish/vendor_completions.d}
	cp dist/copyright "$share/doc/vernier/"
	# The page's footer has room only for the tag's part of the version.
	go_for "$host" run "${build_flags[@]}" ./packaging/manpage "${version%%+*}" "$day" | gzip -9n >"$share/man/man1/vernier.1.gz"
	go_for "$host" build "${build_flags[@]}" -ldflags "$link_flags" -o "$work/vernier" .
	"$work/vernier" completion bash >"$share/bash-completion/completions/vernier"
	"$work/vernier" completion zsh >"$share/zsh/vendor-completions/_vernier"
	"$work/vernier" completion fish >"$share/fish/vendor_completions.d/vernier.fish"
}

# package makes the Debian package of a binary for a processor.
package() {
	local binary=$1 arch=$2
	[[ -d $work/usr/share ]] || stage_shared "$work/usr/share"
	mkdir -p "$work/usr/bin"
	cp "$binary" "$work/usr/bin/vernier"
	STAGE=$work ARCH=$arch VERSION=$version SOURCE_DATE_EPOCH=$(git log -1 --format=%ct) \
		go run "$nfpm" package --config packaging/nfpm.yaml --packager deb --target dist/ >/dev/null
}

(($#)) || set -- "${all_targets[@]}"
for target in "$@"; do
	[[ " ${all_targets[*]} " == *" $target "* ]] || refuse "there is no target '$target': choose from ${all_targets[*]}"
done
[[ -e .git ]] || refuse "the version comes from git, so build in a clone"

version=$(packaging/version.sh)
day=$(TZ=UTC git log -1 --date=short-local --format=%cd)
link_flags="-s -w -X $(go list -m)/internal/cli.releaseVersion=$version"
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

rm -rf dist
mkdir dist
copyright "$@" >dist/copyright
for target in "$@"; do
	echo "Building $version for $target"
	binary=dist/vernier_${version}_${target/\//_}$(go_for "$target" env GOEXE)
	go_for "$target" build "${build_flags[@]}" -ldflags "$link_flags" -o "$binary" .
	if [[ $target == linux/* ]]; then
		package "$binary" "${target#*/}"
	fi
done
cd dist
sha256sum copyright vernier_* | tee SHA256SUMS
