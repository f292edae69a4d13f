# Evaluates a lock. Its text is kept for the comments in it.
{ fetchbower, buildEnv }:
generated:
let
  inherit (builtins) pathExists substring stringLength;

  inFolder = (generated.outPath or generated) + "/default.nix";
  file = if pathExists inFolder then inFolder else generated;

  saved = builtins.readFile file;
  hasMark = substring 0 3 saved == builtins.fromJSON ''"\ufeff"'';
  text = if hasMark then substring 3 (stringLength saved) saved else saved;
  isEmpty = stringLength text < 100 && builtins.match "[[:space:]]*" text != null;
in
if builtins.isPath file && !pathExists file then
  throw "ENOENT: there is no ${toString file}; run `bower2nix lock`, and in a flake `git add` the file"
else if isEmpty then
  throw ''
    ELOCK: ${toString file} is empty, which is what `bower2nix > bower-packages.nix` leaves when it fails.
    Run `bower2nix lock` and read its error.''
else
  {
    inherit text;
    packages = import (if hasMark then builtins.toFile "bower-packages.nix" text else file) {
      inherit fetchbower buildEnv;
    };
  }
