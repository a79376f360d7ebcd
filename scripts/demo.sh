#!/usr/bin/env bash
# Scatters sensors, plans, and drives the mission. Arguments are passed on to `robot-assist run`.
set -euo pipefail
source "$(dirname "$0")/setup.sh" ros
exec robot-assist run --count 9 --dim 2 --capacity 3 --seed 1 "$@"
