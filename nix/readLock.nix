# Evaluates a lock, which is a file or a folder with a default.nix. Returns its value as `packages`,
# and its `text`, because the builder needs the comments in the lock.
{ fetchbower, buildEnv }:
generated:
let
  inherit (builtins) pathExists stringLength substring;

  defaultNix = (generated.outPath or generated) + "/default.nix";
  file = if pathExists defaultNix then defaultNix else generated;

  # Some editors add a byte order mark, which Nix cannot parse. Such a lock is imported from a copy.
  savedText = builtins.readFile file;
  byteOrderMark = builtins.fromJSON ''"\ufeff"'';
  hasByteOrderMark = substring 0 3 savedText == byteOrderMark;
  text = if hasByteOrderMark then substring 3 (stringLength savedText) savedText else savedText;
  importableFile = if hasByteOrderMark then builtins.toFile "bower-packages.nix" text else file;

  # The length is tested first, so that the regular expression never runs over a large lock.
  isEmpty = stringLength text < 100 && builtins.match "[[:space:]]*" text != null;

  missingMessage =
    "ENOENT: there is no ${toString file}; "
    + "run `bower2nix lock`, and in a flake `git add` the file";
  emptyMessage =
    "ELOCK: ${toString file} is empty, "
    + "which is what `bower2nix > bower-packages.nix` leaves when it fails.\n"
    + "To get the old versions back, run `git restore ${baseNameOf file}`. "
    + "To choose them again, run `bower2nix lock` and read its error.";
in
if builtins.isPath file && !pathExists file then
  throw missingMessage
else if isEmpty then
  throw emptyMessage
else
  {
    inherit text;
    packages = import importableFile { inherit fetchbower buildEnv; };
  }
