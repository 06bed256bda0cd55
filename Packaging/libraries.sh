#!/usr/bin/env bash
# libraries.sh TRIPLET FOLDER: cross-compiles Debian's sources of GSL, Voro++ and cmocka into
# FOLDER/TRIPLET, unless that is done, and leaves a toolchain file for CMake there.
set -euo pipefail
triplet=$1
sources=$(realpath -m "$2")/sources
prefix=$(realpath -m "$2")/$triplet
[[ ! -f $prefix/toolchain.cmake || ! -f $prefix/lib/libvoro++.a ]] || exit 0

if [[ ! -f $sources/complete ]]; then
  mkdir -p "$sources"/{parts,lists/partial,cache}
  cd "$sources"
  sed -n '/bookworm main/s/^deb /deb-src /p' /etc/apt/sources.list >parts/own.list 2>/dev/null || true
  sed 's/^Types:.*/Types: deb-src/' /etc/apt/sources.list.d/debian.sources >parts/own.sources || true
  apt=(apt-get -qq -o Dir::Etc::SourceList=/dev/null -o "Dir::Etc::SourceParts=$sources/parts"
    -o "Dir::State::Lists=$sources/lists" -o "Dir::Cache=$sources/cache")
  "${apt[@]}" update
  "${apt[@]}" source gsl voro++ cmocka
  touch complete
fi

if [[ $triplet == *mingw32 ]]; then
  system=Windows processor=AMD64 suffix=-posix emulator=wine
else
  system=Linux processor=aarch64 suffix='' emulator="qemu-aarch64;-L;/usr/$triplet"
fi
mkdir -p "$prefix"/{lib,include/voro++,work/gsl,work/voro}
cat >"$prefix/toolchain.cmake" <<END
set(CMAKE_SYSTEM_NAME $system)
set(CMAKE_SYSTEM_PROCESSOR $processor)
set(CMAKE_C_COMPILER $triplet-gcc$suffix)
set(CMAKE_CXX_COMPILER $triplet-g++$suffix)
set(CMAKE_CROSSCOMPILING_EMULATOR $emulator)
set(CMAKE_FIND_ROOT_PATH "$prefix" /usr/$triplet /usr/lib/gcc/$triplet /usr/lib/gcc-cross/$triplet)
set(CMAKE_PREFIX_PATH "$prefix")
set(CMAKE_FIND_ROOT_PATH_MODE_PROGRAM NEVER)
set(CMAKE_FIND_ROOT_PATH_MODE_LIBRARY ONLY)
set(CMAKE_FIND_ROOT_PATH_MODE_INCLUDE ONLY)
set(ENV{PKG_CONFIG_LIBDIR} "$prefix/lib/pkgconfig")
END

cd "$prefix/work"
cmake -S "$sources"/cmocka-*/ -B cmocka -G Ninja --toolchain "$prefix/toolchain.cmake" \
  -DCMAKE_INSTALL_PREFIX="$prefix" -DCMAKE_INSTALL_LIBDIR=lib \
  -DWITH_EXAMPLES=OFF -DPICKY_DEVELOPER=OFF >log
cmake --build cmocka --target install >>log

cd gsl
sh "$sources"/gsl-*/configure --host="$triplet" --prefix="$prefix" --disable-shared --with-pic \
  --disable-dependency-tracking CC="$triplet-gcc$suffix" CFLAGS='-O2 -ffp-contract=off' >>../log
sed -i '/^SUBDIRS/s/ doc\b//' Makefile # Debian has taken its files out
make -j "$(nproc)" >>../log 2>&1
make install >>../log 2>&1

cd ../voro
"$triplet-g++$suffix" -O2 -fPIC -ffp-contract=off -w -c "$sources"/voro++-*/src/voro++.cc
cp "$sources"/voro++-*/src/*.hh "$prefix/include/voro++"
"$triplet-ar" rcs "$prefix/lib/libvoro++.a" voro++.o
