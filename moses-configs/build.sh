#!/usr/bin/env bash
# Builds the built-in model from the public data, repeatably: docs/models.md describes the data folder.
#
#     moses-configs/build.sh DATA WORK [LANG...]
#
# Synthetic pairs and finished languages stay in WORK and are not made again. Dutch comes first, because the others
# borrow its real confusions and its gate.
set -euo pipefail
data=$1 work=$2
shift 2
languages=("${@:-nl en de fr}")
root=$(cd "$(dirname "$0")/.." && pwd)

pairs=()
real() { pairs+=(--ocr "$1/ocr" --gt "$1/gt"); }
synthetic() { # LANG TEXT YEAR WORDS SEED [OPTION...]
    local folder=$work/$1-$3
    [ -d "$folder" ] || hybridocr synth --lang "$1" "$data/text/$1/$2" --year "$3" --words "$4" --seed "$5" "${@:6}" -o "$folder"
    real "$folder"
}

for lang in ${languages[*]}; do
    pairs=()
    options=(--model "$work/nl" --text "$data/text/$lang/eltec")
    case $lang in
    nl)
        options=(--from-scratch)
        for text in gutenberg openboek bibles dracor dbnl-1600s modern; do options+=(--text "$data/text/nl/$text"); done
        for set in novels 1800s 1700s 1600s; do real "$data/pairs/nl-$set/train"; done
        synthetic nl gutenberg 1780 40000 1
        synthetic nl gutenberg 1960 20000 2 --cer 3%
        ;;
    en) synthetic en eltec 1860 40000 1 --cer 6% && synthetic en eltec 1780 10000 2 ;;
    de) synthetic de eltec 1860 40000 1 --cer 5% && synthetic de eltec 1790 10000 2 ;;
    fr) synthetic fr eltec 1880 40000 1 --cer 4% && synthetic fr eltec 1780 10000 2 ;;
    esac
    [ -d "$work/$lang" ] || hybridocr train --lang "$lang" "${options[@]}" "${pairs[@]}" --seed 1 -o "$work/$lang"
    for part in lexicons lm moses-configs; do
        rm -rf "${root:?}/$part/$lang"
        cp -r "$work/$lang/$part/$lang" "$root/$part/"
    done
done
