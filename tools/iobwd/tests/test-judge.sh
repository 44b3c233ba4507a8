#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
exec "$BIN/iobwd-judge-test"
