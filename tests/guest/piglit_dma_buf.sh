#!/bin/sh
# SPDX-License-Identifier: MIT
# Runs piglit's tests of EGL_EXT_image_dma_buf_import, which Debian's package lacks, under ./dev vm.
# Usage: piglit_dma_buf.sh PIGLIT_SOURCE PIGLIT_BUILD
set -eu
export PIGLIT_SOURCE_DIR="$1" PIGLIT_PLATFORM=gbm
sed -n "s/^ *g(\[\('ext_image_dma_buf_import-.*\)\].*/\1/p" "$1/tests/opengl.py" | tr -d "'," | {
    failed=0
    passed=0
    while read -r test; do
        # shellcheck disable=SC2086 # it holds the arguments too
        output=$(timeout 900 "$2"/bin/$test -auto 2>&1 </dev/null) && status=0 || status=$?
        result=$(echo "$output" | sed -n 's/^PIGLIT: {"result": "\(.*\)".*/\1/p')
        echo "${result:-crash} $test"
        case $result.$status in
        pass.0) passed=$((passed + 1)) ;;
        skip.0) echo "$output" | tail -n 3 ;;
        *) echo "$output" | tail -n 20; failed=$((failed + 1)) ;;
        esac
    done
    echo "$passed passed, $failed failed"
    [ $failed = 0 ] && [ $passed != 0 ]
}
