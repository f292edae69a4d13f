# The store name that the fetchbower of nixpkgs gave, so that old stores and binary caches still
# serve. `classic_name` in src/store/mod.rs must agree.
name: version:
let
  inherit (builtins) concatStringsSep elemAt isList match split stringLength substring;

  dashed = builtins.replaceStrings [ "/" ":" ] [ "-" "-" ];
  target = match ".*#([^#]*)" version;
  joined = "${dashed name}-${if target == null then dashed version else elemAt target 0}";
  pieces = split "[^A-Za-z0-9+._?=-]+" (elemAt (match "\\.*(.*)" joined) 0);
  legal = concatStringsSep "" (map (piece: if isList piece then "-" else piece) pieces);
  excess = stringLength legal - 207;
in
if excess > 0 then substring excess 207 legal else legal
