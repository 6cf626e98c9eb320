#!/bin/sh
# Double-click this on a Mac to open the window. The first time, it installs harvest-xl here.
exec python3 "$(dirname "$0")/run.py" window
