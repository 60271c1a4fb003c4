# Sourced by the scripts that need a small Debian tree of their own.

# unpack_debian FOLDER ARCHITECTURE PACKAGE...
# Unpacks these packages and all that they depend on into FOLDER/root, from this machine's package sources. It needs
# no root, and apt keeps its lists in FOLDER, so the machine's own packages are untouched.
unpack_debian() {
  local folder=$1 architecture=$2 archive link
  shift 2
  [ "$(cat "$folder/packages" 2>/dev/null)" != "$*" ] || return 0
  rm -rf "$folder"
  mkdir -p "$folder"/{root,apt/lists/partial,apt/archives/partial}
  touch "$folder/apt/status"
  local apt=(apt-get -qq -y -o "APT::Architecture=$architecture" -o "APT::Architectures=$architecture"
    -o "Dir::State=$folder/apt" -o "Dir::State::status=$folder/apt/status" -o "Dir::Cache=$folder/apt"
    -o Debug::NoLocking=1)
  "${apt[@]}" update
  "${apt[@]}" install --download-only --no-install-recommends "$@"
  for archive in "$folder"/apt/archives/*.deb; do dpkg-deb --extract "$archive" "$folder/root"; done
  # Seen from outside, an absolute link would lead out of the tree.
  find "$folder/root" -type l -lname '/*' | while read -r link; do
    ln -sfnr "$folder/root$(readlink "$link")" "$link"
  done
  rm -r "$folder/apt"
  echo "$*" >"$folder/packages"
}
