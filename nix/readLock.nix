# Evaluates a lock to its `fetchbower` calls and its settings.
{ fetchbower }:
generated:
let
  inherit (builtins) substring stringLength;

  saved = builtins.readFile generated;
  hasMark = substring 0 3 saved == builtins.fromJSON ''"\ufeff"'';
  text = if hasMark then substring 3 (stringLength saved) saved else saved;
  isEmpty = stringLength text < 100 && builtins.match "[[:space:]]*" text != null;

  lock = import (if hasMark then builtins.toFile "bower-packages.nix" text else generated) {
    inherit fetchbower;
    buildEnv = arguments: arguments;
  };
in
if builtins.isPath generated && !builtins.pathExists generated then
  throw "ENOENT: there is no ${toString generated}; run `bower2nix lock`, and in a flake `git add` the file"
else if isEmpty then
  throw ''
    ELOCK: ${toString generated} is empty, which is what `bower2nix > bower-packages.nix` leaves when it fails.
    Run `bower2nix lock` and read its error.''
else
  {
    inherit text;
    packages = lock.paths;
    settings = lock.passthru.bower2nix or { };
  }
