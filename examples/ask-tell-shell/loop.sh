#!/bin/sh
# Ask, solve elsewhere, tell. Here awk stands in for the queue, the lab or MATLAB.
set -eu
cd "$(dirname "$0")"

for round in 1 2 3 4; do
    asktell ask shaft.toml -n 8 > designs.csv
    LC_ALL=C awk -F, 'NR == 1 { print $0 ",mass,stress"; next }
        { outer = $2; inner = outer - 2 * $3
          print $0 "," 6.165e-3 * (outer^2 - inner^2) "," 5.093e6 * outer / (outer^4 - inner^4) }
    ' designs.csv > results.csv
    asktell tell shaft.toml results.csv
done
asktell status shaft.toml
