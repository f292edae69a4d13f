# An entry's file in a vendor folder or on a mirror. `vendor_name` in src/lock/entry.rs must agree.
{ name, version, pin, ... }:
let
  digest = builtins.substring 0 12 (builtins.replaceStrings [ "sha256-" ] [ "" ] (pin.hash or pin));
in
builtins.replaceStrings [ "+" "/" ] [ "_" "_" ] "${import ./storeName.nix "${name}-${version}"}-${digest}.tar.gz"
