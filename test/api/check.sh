#!/bin/sh
# Holds the Go API to each release that is stored beside this file. $1 is apidiff.
#
# To add a release, run these in a checkout of it, with GOFLAGS=-trimpath:
#   apidiff -m -w test/api/COMMIT.module MODULE
#   apidiff -allow-internal -w test/api/COMMIT.rows MODULE/stages/internal/results
set -eu
module=github.com/selfish-mining/selfish
rows=$module/stages/internal/results
status=0

# apidiff exits 0 whatever it finds, so anything that it prints is the failure.
compare() {
	harmless=$1
	shift
	found=$("$@" 2>&1) || status=1
	if echo "$found" | sed "s|$rows\.||g" | grep -Ev "^Ignoring internal package|^$|$harmless"; then status=1; fi
}

# apidiff does not follow an alias into another package. So a row type of stages may "change" to
# the type of the same name in results, and its fields and methods are compared there.
for release in test/api/*.module; do
	compare 'changed from (.*) to \1$' "$1" -incompatible -m "$release" $module
	compare '^- [A-Za-z]+: removed$' "$1" -incompatible -allow-internal "${release%.module}.rows" $rows
done
[ $status = 0 ] || echo "this breaks the API of a release"
exit $status
