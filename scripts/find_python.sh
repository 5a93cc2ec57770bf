#!/bin/sh
# Prints a Python that hsaudio runs on: python3 if it will do, else the newest there is.
# With "newest", always the newest. With a program's name, that one if it will do.

version_of() {
    "$1" -c 'import ensurepip, sys; v = sys.version_info
assert v >= (3, 11) and v.releaselevel == "final"; print(v[0] * 1000 + v[1])' 2>/dev/null
}

wanted=${1:-python3}
if [ "$wanted" != newest ] && version_of "$wanted" >/dev/null; then
    echo "$wanted"
    exit
fi

best='' best_version=0
if [ "$wanted" = newest ] || [ "$wanted" = python3 ]; then
    IFS=:
    for folder in $PATH "${PYENV_ROOT:-$HOME/.pyenv}"/versions/*/bin \
        "$HOME"/.local/share/uv/python/*/bin /opt/homebrew/bin; do
        for python in "$folder"/python3 "$folder"/python3.[1-9][0-9]; do
            if version=$(version_of "$python") && [ "$version" -gt "$best_version" ]; then
                best=$python best_version=$version
            fi
        done
    done
fi
if [ -z "$best" ]; then
    echo "hsaudio needs Python 3.11 or later, with its venv module, and $wanted is not that." >&2
    echo "Install one from python.org, with 'brew install python' or 'apt install python3-venv'," >&2
    echo "or name it: make PYTHON=/path/to/python" >&2
    exit 1
fi
echo "$best"
