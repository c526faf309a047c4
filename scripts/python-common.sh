# shellcheck shell=bash
# Shared by the scripts that need Python 3.11 or later.
source "$(dirname "${BASH_SOURCE[0]}")/common.sh"

# enter_venv NAME PACKAGE...: activates a virtual environment that has those packages. It is kept
# under target/, so only the first run downloads them.
enter_venv() {
    local folder=$root/target/venvs/$1
    [[ -x $folder/bin/pip ]] || python3 -m venv "$folder"
    export VIRTUAL_ENV=$folder PATH=$folder/bin:$PATH PIP_DISABLE_PIP_VERSION_CHECK=1
    pip install --quiet "${@:2}"
}

# install_package PROFILE: builds python/ with that Cargo profile, and installs it.
install_package() {
    MATURIN_PEP517_ARGS="--locked --profile $1" \
        pip install --quiet --force-reinstall --no-deps --no-build-isolation "$root/python"
}
