#!/bin/sh
# -ts_relax_monitor_draw, through PETSc's image output: each curve passes through the points of the table.
. test/support/check.sh

# misses IMAGE COLUMN: the rows of the table that have no ink near them. The frame, found by its long lines, spans the range of the data.
misses() {
  size=$(sed -n '2p; 2q' "$1")
  tail -n +4 "$1" | od -An -v -tu1 -w3 | awk -v width="${size% *}" -v height="${size#* }" -v column="$2" '
    function scale(v, low, high, from, to) { return int(from + (v - low) / (high - low) * (to - from) + 0.5) }
    NR == FNR { if (FNR > 1) { split($0, cell, ","); n++; t[n] = cell[2] + 0; v[n] = cell[column] + 0 } next }
    $1 + $2 + $3 < 700 { x = (FNR - 1) % width; y = int((FNR - 1) / width); ink[x, y] = 1; across[y]++; down[x]++ }
    END {
      for (x = 0; x < width; x++) if (down[x] > 0.7 * height) { if (!left) left = x; right = x }
      for (y = 0; y < height; y++) if (across[y] > 0.7 * width) { if (!top) top = y; bottom = y }
      if (n < 10 || left == right || top == bottom) { print "no frame"; exit }
      low = high = v[1]
      for (i = 1; i <= n; i++) { if (v[i] < low) low = v[i]; if (v[i] > high) high = v[i] }
      for (i = 1; i <= n; i++) {
        x = scale(t[i], t[1], t[n], left, right); y = scale(v[i], low, high, bottom, top); near = 0
        for (dx = -2; dx <= 2; dx++) for (dy = -2; dy <= 2; dy++) near += (x + dx, y + dy) in ink
        missed += !near
      }
      print missed
    }' table.csv -
}

compile_linked "$scratch/app" share/app.c
for ranks in 1 2; do
  mkdir "$scratch/$ranks" && cd "$scratch/$ranks" || exit
  # The step grows from a small one, so that gamma varies; without relaxation the entropy does.
  set -- "$ranks" ../app -ts_dt 0.01 -ts_max_time 5 -ts_rtol 1e-3 -ts_atol 1e-3 -ts_adapt_clip 0.5,1.5 -ts_relax_monitor ascii:table.csv:ascii_csv \
    -ts_relax_monitor_draw -draw_type image -draw_save .ppm
  last() { echo "$1/$1_$(($(wc -l <table.csv) - 2)).ppm"; }
  capture "$@"
  check "[$ranks] the graph of gamma has every point" [ "$(misses "$(last gamma)" 3)" = 0 ]
  rm -r gamma entropy
  capture "$@" -ts_relax_mode none
  check "[$ranks] the graph of the entropy has every point" [ "$(misses "$(last entropy)" 4)" = 0 ]
  check "[$ranks] and is not that of another column" holds "$(misses "$(last entropy)" 7)" "x > 3"
done
