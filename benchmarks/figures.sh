#!/usr/bin/env bash
# Prints every figure of accuracy in the docs. `make figures` runs it; name parts to run only those.
set -euo pipefail
data=$(realpath "$1")
shift
work=$(mktemp -d)
trap 'rm -r "$work"' EXIT

run() {
    echo -e "\n\$ nodoff $*" | sed "s#$data#\$DATA#g; s#$work/##g"
    nodoff "$@" 2>"$work/log" || { cat "$work/log"; exit 1; }
}

# A manifest of the rows of train.csv and external.csv that match a pattern.
manifest() {
    { head -1 "$data/train.csv"; grep -hE "$2" "$data"/{train,external}.csv | sed -E "s#^([^,]*),#$data/\1,$data/#"; } >"$work/$1.csv"
}
manifest night 'ucddb018'
manifest dreams '^dreams'
manifest sleepers 'ucddb018|SC4001-onset|^dreams'
printf 'recording,hypnogram,subject\n%s.edf,%s.stages.csv,3\n' "$data"/dreams/excerpt3{,} >"$work/psg.csv"

detectors() { python -m benchmarks.detectors "$data"; }

headsets() { run evaluate "$data/headsets.csv" --model frontal --details; }

stager() {
    run evaluate "$data/sleep-edf-features" --features night
    run evaluate "$work/night.csv" --model stager
    run evaluate "$work/dreams.csv" --model stager
}

classifiers() {
    run compare "$data/train.csv"
    run compare "$data/train.csv" --shuffled
}

imbef() {
    for scheme in rk6 rk5 rk4 rk3 rk2; do
        run evaluate "$work/night.csv" --features imbef --scheme $scheme --shuffled --folds 10
        run evaluate "$work/night.csv" --features imbef --scheme $scheme --blocks --folds 10
        run evaluate "$work/sleepers.csv" --features imbef --scheme $scheme
    done
    run compare "$work/night.csv" --features imbef --blocks --folds 10
}

psg() {
    options=(--feature-option epoch_s=20 --folds 5)
    run compare "$work/psg.csv" --features psg "${options[@]}" --shuffled
    run compare "$work/psg.csv" --features psg "${options[@]}" --blocks
    run compare "$work/psg.csv" --features psg-epoch "${options[@]}" --blocks
    run compare "$work/psg.csv" --features psg "${options[@]}" --shuffled --selections --classifiers extra-trees
    for scheme in rk5 rk4; do
        run evaluate "$work/psg.csv" --features psg "${options[@]}" --scheme $scheme --classifier extra-trees --shuffled
        run evaluate "$work/psg.csv" --features psg "${options[@]}" --scheme $scheme --classifier extra-trees --blocks
        run evaluate "$work/psg.csv" --features psg-epoch "${options[@]}" --scheme $scheme --classifier extra-trees --blocks
    done
}

(($#)) || set -- detectors headsets stager classifiers imbef psg
for part; do "$part"; done
