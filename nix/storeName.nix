# Turns any text into a legal store name: each run of illegal characters becomes "_", and the result
# is cut to 100 characters.
#
# `legal_name` in src/store/mod.rs must give the same result.
text:
let
  inherit (builtins) concatStringsSep isList split substring;

  # `split` gives a list in place of each match.
  parts = split "[^A-Za-z0-9+._-]+" text;
  legalName = concatStringsSep "" (map (part: if isList part then "_" else part) parts);
in
substring 0 100 legalName
