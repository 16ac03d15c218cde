#!/bin/sh
# scripts/plot reads the monitor's table in the forms that it reaches users in, and names what it cannot read. requires: time
. test/support/check.sh

python=$(python_with matplotlib) || { skip "scripts/plot" "missing matplotlib" && exit 0; }
compile_linked "$scratch/app" share/app.c
cd "$scratch" || exit
capture 1 ./app -ts_relax_mode none -ts_rk_type 2a -ts_adapt_type none -ts_dt 0.5 -ts_max_time 2 -ts_relax_monitor ::ascii_csv
cp out mixed.csv
grep , out >plain.csv
sed 's/,/;/g; s/\./,/g; s/$/\r/' plain.csv >german.csv
"$python" -c "open('windows.csv', 'w', encoding='utf-16', newline='\r\n').write(open('plain.csv').read())"
{ cat plain.csv && printf '5,2.5e+00,1.0'; } >running.csv
cat plain.csv plain.csv >twice.csv
sed '3s/plain/kept/' plain.csv >kept.csv

# Heun's method multiplies the energy of an oscillator by 1 + h^4 / 4 at each step.
expected="5 rows, time 0 to 2, entropy change $(awk 'BEGIN { printf "%.3e", (1 + 0.5 ^ 4 / 4) ^ 4 - 1 }'), gamma 1.000000 to 1.000000"
capture 1 "$root/scripts/plot" plain.csv mixed.csv german.csv windows.csv running.csv twice.csv kept.csv -o plot.svg
for name in plain.csv mixed.csv german.csv windows.csv running.csv "twice.csv, run 1" "twice.csv, run 2"; do
  check "$name: $expected" [ "$(field "$name")" = "$expected, 0 kept" ]
done
check "a kept step is counted" [ "$(field kept.csv)" = "$expected, 1 kept" ]
for text in "gamma - 1" "entropy change since the start" "kept unrelaxed" german.csv; do check "the picture says $text" grep -qF "$text" plot.svg; done

echo "0 TS relax time 0. gamma 1.000000000000" >text.txt
sed '3s/^1,[^,]*/1,soon/' plain.csv >bad.csv
check_error "the text monitor is not a table" "ascii:FILE:ascii_csv" 1 "$root/scripts/plot" text.txt
check_error "a bad number is located" "bad.csv: line 3: the time 'soon' is not a number" 1 "$root/scripts/plot" bad.csv
sed '2s/^0/#REF!/' plain.csv >bad.csv
check_error "a row with a bad step is not passed over" "line 2: the step" 1 "$root/scripts/plot" bad.csv
check_error "an absent file is named" "absent.csv: No such file" 1 "$root/scripts/plot" absent.csv
