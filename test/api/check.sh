#!/bin/sh
# Holds the Go API to each release that is stored beside this file. $1 is apidiff.
#
# To add a release, run these in a checkout of it, with GOFLAGS=-trimpath:
#   apidiff -m -w test/api/COMMIT.module MODULE
#   apidiff -allow-internal -w test/api/COMMIT.rows MODULE/stages/internal/results
#   apidiff -allow-internal -w test/api/COMMIT.input MODULE/internal/input
set -eu
module=github.com/selfish-mining/selfish
rows=$module/stages/internal/results
status=0

# apidiff exits 0 whatever it finds, so anything that it prints is the failure.
run() { found=$("$@" 2>&1) || { echo "$found"; status=1; }; }

# apidiff does not follow an alias into another package. So a row type of stages may "change" to
# the type of the same name in results.
for release in test/api/*.module; do
	run "$1" -incompatible -m "$release" $module
	if echo "$found" | sed "s|$rows\.||g" | grep -Ev '^Ignoring internal package|^$|changed from (.*) to \1$'; then
		status=1
	fi
done

# The fields and methods of an aliased type are compared in the internal package that has it.
# The other names of that package are free to change.
compareAliased() {
	apidiff=$1 stored=$2 package=$3 aliases=$4
	run "$apidiff" -incompatible -allow-internal "$stored" "$package"
	names=$(sed -En "s/.* = ${package##*/}\.([A-Za-z]+)\$/\1/p" $aliases | paste -sd '|' -)
	if echo "$found" | grep -E "^- \(?\*?($names)[.):]" | grep -Ev '^- [A-Za-z]+: removed$'; then status=1; fi
}
for release in test/api/*.rows; do compareAliased "$1" "$release" $rows 'stages/*.go'; done
for release in test/api/*.input; do compareAliased "$1" "$release" $module/internal/input 'solver/protocol/*.go'; done

[ $status = 0 ] || echo "this breaks the API of a release"
exit $status
