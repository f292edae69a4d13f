# The parts of `src` that a build reads, each copied to the store alone, so that editing any other
# file rebuilds nothing. Each function takes a path in `src`, and gives null if it is not there.
src:
let
  inherit (builtins) attrValues concatStringsSep elem filter genList isString length;

  # `cleanSource` and `fileset.toSource` are not in the store until something is built, but they
  # say what they were made from.
  isFiltered = src ? origSrc && src ? filter;
  root = if isFiltered then src.origSrc else src.outPath or src;
  admits = if isFiltered then src.filter else _: _: true;

  # To look inside a derivation would be to build it during evaluation, and any other store path
  # may not exist yet. A flake's source does.
  uses = if isString root then attrValues (builtins.getContext root) else [ ];
  isOpaque = builtins.any (use: use ? outputs) uses || uses != [ ] && !(src ? narHash || isFiltered);

  below = names: root + concatStringsSep "" (map (name: "/${name}") names);
  kindOf = path: (builtins.readDir (dirOf path)).${builtins.unsafeDiscardStringContext (baseNameOf path)} or "regular";
  isAdmitted =
    names:
    builtins.all (path: admits (toString path) (kindOf path)) (
      genList (depth: below (genList (builtins.elemAt names) (depth + 1))) (length names)
    );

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
      path = below names;
      name = import ./storeName.nix "src-${concatStringsSep "-" names}";
    in
    if names == null then
      null
    else if isOpaque then
      { whole = (src.outPath or src) + concatStringsSep "" (map (name: "/${name}") names); }
    else if !builtins.pathExists path || !isAdmitted names then
      null
    else if names != [ ] && kindOf path == "symlink" then
      ifLink name path
    else
      {
        whole = builtins.path {
          inherit name path;
          filter = admits;
        };
      };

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
  inherit isOpaque;
  file = locate linkedFile;
  folder = locate linkedFolder;
}
