# SPDX-License-Identifier: GPL-2.0
"""The parts of scripts/stress. The C files here are run-scene, which runs in the guest."""
