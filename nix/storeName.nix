# Any text as a legal store name. `legal_name` in src/store/mod.rs must agree.
text:
let
  pieces = builtins.split "[^A-Za-z0-9+._-]+" text;
in
builtins.substring 0 100 (
  builtins.concatStringsSep "" (map (piece: if builtins.isList piece then "_" else piece) pieces)
)
