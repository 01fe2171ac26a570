#!/usr/bin/env bash
# Builds the Debian package, installs it, tunes a problem with it outside the checkout, and removes it.
# Without root, or where a vernier package is installed already, it unpacks the package instead.
set -euo pipefail
cd "$(dirname "$0")/.."

work=$(mktemp -d)
installed=false
clean_up() {
	if $installed; then
		dpkg --purge vernier >/dev/null
	fi
	rm -rf "$work"
}
trap clean_up EXIT
set -E
trap 'echo "$0: line $LINENO failed: $BASH_COMMAND" >&2' ERR

packaging/build.sh "linux/$(go env GOHOSTARCH)"
(cd dist && sha256sum --check --quiet SHA256SUMS)
package=$(echo "$PWD"/dist/vernier_*.deb)
version=$(dpkg-deb --field "$package" Version)
dpkg --validate-version "$version"
[[ $version == *".g$(git rev-parse --short=12 HEAD)"* ]]

if ((EUID == 0)) && ! dpkg-query --status vernier &>/dev/null; then
	root='' installed=true
	# Container images often tell dpkg to leave out manual pages.
	dpkg --path-include='/usr/share/*' --install "$package" >/dev/null
else
	root=$work/root
	dpkg-deb --extract "$package" "$root"
fi

vernier() {
	env -i PATH="$root/usr/bin:/usr/bin:/bin" HOME="$work" vernier "$@"
}

cd "$work"
[[ $(vernier --version) == "vernier $version" ]]
[[ $(LC_ALL=C ldd "$root/usr/bin/vernier" 2>&1 || true) == *'not a dynamic executable'* ]]

# The problem that init writes has a limit on the temperature, and starts at a yield of 42 of 95.
vernier init >/dev/null
vernier check problem.yaml >checked
grep -q 'temperature.*180' checked
vernier run problem.yaml --headless --budget 30 --seed 1 --journal run.jsonl
vernier show run.jsonl --json >shown
python3 -c '
import json, sys
run = json.load(sys.stdin)
assert run["method"] == "safe-linebo" and run["evaluations"] == 30, run
assert run["violations"] == 0 and run["best"]["objective"] > 50, run' <shown
vernier report run.jsonl -o run.html
grep -q '<svg\|image/svg' run.html

share=$root/usr/share
vernier completion bash | cmp - "$share/bash-completion/completions/vernier"
vernier completion zsh | cmp - "$share/zsh/vendor-completions/_vernier"
vernier completion fish | cmp - "$share/fish/vendor_completions.d/vernier.fish"
grep -q 'The Vernier authors' "$share/doc/vernier/copyright"
grep -q '^======== gonum.org/v1/gonum' "$share/doc/vernier/copyright"
zcat "$share/man/man1/vernier.1.gz" | groff -man -ww -Tascii -P-cbou >manual 2>warnings
diff /dev/null warnings
grep -q 'vernier run PROBLEM' manual

if $installed; then
	dpkg --purge vernier >/dev/null
	installed=false
	[[ ! -e /usr/bin/vernier && ! -e $share/man/man1/vernier.1.gz ]]
fi
echo "The package of $version works."
