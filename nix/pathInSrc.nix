# The parts of `src` that a build reads, each copied to the store alone, so that editing any other
# file rebuilds nothing. Each function takes a path in `src`, and gives null if it is not there.
src:
let
  inherit (builtins) attrValues concatStringsSep elem filter genList isString length;

  root = if builtins.isAttrs src then src.outPath else src;
  # To look inside a derivation would be to build it during evaluation.
  isBuilt = isString root && builtins.any (use: use ? outputs) (attrValues (builtins.getContext root));

  step =
    names: name:
    if names == null || elem name [ "" "." ] then
      names
    else if name != ".." then
      names ++ [ name ]
    else if names == [ ] then
      null
    else
      genList (builtins.elemAt names) (length names - 1);

  locate =
    ifLink: relative:
    let
      names = builtins.foldl' step [ ] (filter isString (builtins.split "/" relative));
      path = root + concatStringsSep "" (map (name: "/${name}") names);
      last = builtins.elemAt names (length names - 1);
      isLink = names != [ ] && (builtins.readDir (dirOf path)).${last} or null == "symlink";
      name = import ./storeName.nix "src-${concatStringsSep "-" names}";
    in
    if names == null then
      null
    else if isBuilt then
      { whole = path; }
    else if !builtins.pathExists path then
      null
    else if isLink then
      ifLink name path
    else
      { whole = builtins.path { inherit name path; }; };

  # Nix would copy a link as a link. It follows one when it reads a file or lists a folder.
  linkedFile = name: path: {
    whole = builtins.path {
      inherit name path;
      recursive = false;
    };
  };
  linkedFolder =
    name: path:
    let
      kinds = builtins.readDir path;
      entry = child: {
        name = child;
        value = builtins.path {
          inherit name;
          path = path + "/${child}";
        };
      };
      isCopied = child: elem kinds.${child} [ "regular" "directory" ];
    in
    {
      entries = builtins.listToAttrs (map entry (filter isCopied (builtins.attrNames kinds)));
    };
in
{
  inherit isBuilt;
  file = locate linkedFile;
  folder = locate linkedFolder;
}
