# The Debian packages that the other steps need.
packages=(ffmpeg chromium clang clang-format clang-tidy libclang-rt-dev pkg-config portaudio19-dev)
[ "$(uname -m)" != x86_64 ] || packages+=(qemu-user g++-aarch64-linux-gnu)
if ! dpkg -s "${packages[@]}" >/dev/null 2>&1; then
  apt-get update -qq
  DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${packages[@]}" >/dev/null
fi
