# The name of a lock entry's file in a vendor folder or on a mirror.
#
# src/lock/vendor_name.rs must give the same result.
{ name, version, pin, ... }:
let
  inherit (builtins) replaceStrings substring;

  storeName = import ./storeName.nix;

  # The pin of a classic entry is the hash itself.
  hash = pin.hash or pin;
  shortHash = substring 0 12 (replaceStrings [ "sha256-" ] [ "" ] hash);
  fileName = "${storeName "${name}-${version}"}-${shortHash}.tar.gz";
in
# Base64 has two characters that do not suit a file name or a URL.
replaceStrings [ "+" "/" ] [ "_" "_" ] fileName
