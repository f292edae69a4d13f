# The name of a lock entry's file in a vendor folder or on a mirror. The name is the same however
# the lock spells the hash.
#
# src/lock/vendor_name.rs must give the same result.
{ name, version, pin, ... }:
let
  inherit (builtins) head isString match replaceStrings substring;

  storeName = import ./storeName.nix;
  inherit (import ./hashNotation.nix) toBase32 toSri;

  # Bower ignores spaces around a package's name, and a classic lock may have them.
  betweenSpaces = "[[:space:]]*([^[:space:]](.*[^[:space:]])?)?[[:space:]]*";
  trimmedName = toString (head (match betweenSpaces name));

  # The pin of a classic entry is the hash itself.
  shortHash =
    if isString pin then
      substring 0 12 (toBase32 pin)
    else
      substring (builtins.stringLength "sha256-") 12 (toSri pin.hash);

  fileName = "${storeName "${trimmedName}-${version}"}-${shortHash}.tar.gz";
in
# Base64 has two characters that do not suit a file name or a URL.
replaceStrings [ "+" "/" ] [ "_" "_" ] fileName
