  # A folder is taken as it lies, but its manifest has gone into this file.
  localFolder =
    {
      name,
      path,
      manifests,
    }:
    let
      hashOf = file: if builtins.pathExists file then builtins.hashFile "sha256" file else null;
    in
    if !builtins.pathExists path then
      throw "ENOENT: there is no ${toString path}; in a flake, `git add` it"
    else if bowerJson != null && builtins.mapAttrs (file: _: hashOf (path + "/${file}")) manifests != manifests then
      throw "ENOCACHE: the manifest in ${toString path} has changed since this file was exported; run `bower2nix lock`"
    else
      builtins.path { inherit name path; };
