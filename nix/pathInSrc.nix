# Finds the parts of `src` that a build reads. Each part is copied to the store by itself, so that
# editing any other file in `src` rebuilds nothing.
#
# The functions `file` and `folder` take a path relative to `src`, and return one of these:
#
#   null                       `src` does not have the path.
#   { whole = PATH; }          PATH is the file or folder in the store.
#   { entries.NAME = PATH; }   The folder is a symbolic link, so each child was copied by itself.
src:
let
  inherit (builtins) attrNames attrValues concatStringsSep elem filter genList isString length;

  storeName = import ./storeName.nix;
  take = count: list: genList (builtins.elemAt list) count;

  # The result of `cleanSource` or `fileset.toSource` is not in the store until something is built.
  # It does record its original folder and its filter, so those are used in its place.
  isFiltered = src ? origSrc && src ? filter;
  srcPath = src.outPath or src;
  root = if isFiltered then src.origSrc else srcPath;
  srcFilter = if isFiltered then src.filter else _path: _type: true;

  # `src` is opaque if evaluation must not look inside it. Looking inside a derivation would build
  # it during evaluation, and any other store path may not exist yet. The source of a flake, which
  # has a `narHash`, always exists.
  storeReferences = if isString root then attrValues (builtins.getContext root) else [ ];
  isDerivationOutput = builtins.any (reference: reference ? outputs) storeReferences;
  isStorePath = storeReferences != [ ];
  isKnownToExist = src ? narHash || isFiltered;
  isOpaque = isDerivationOutput || (isStorePath && !isKnownToExist);

  # Splits "a/./b/../c" into [ "a" "c" ]. Returns null for a path that leads out of `src`.
  splitPath =
    relativePath:
    let
      addSegment =
        segments: segment:
        if segments == null || elem segment [ "" "." ] then
          segments
        else if segment != ".." then
          segments ++ [ segment ]
        else if segments == [ ] then
          null
        else
          take (length segments - 1) segments;
    in
    builtins.foldl' addSegment [ ] (filter isString (builtins.split "/" relativePath));

  appendSegments = base: segments: base + concatStringsSep "" (map (name: "/${name}") segments);

  # Returns "regular", "directory" or "symlink". Old releases of Nix have no `readFileType`.
  fileTypeOf =
    path:
    let
      siblings = builtins.readDir (dirOf path);
      name = builtins.unsafeDiscardStringContext (baseNameOf path);
    in
    siblings.${name} or "regular";

  # A path is in a filtered `src` only if the filter accepts the path and every folder above it.
  passesFilter =
    segments:
    let
      pathAtDepth = depth: appendSegments root (take (depth + 1) segments);
      isAccepted = path: srcFilter (toString path) (fileTypeOf path);
    in
    builtins.all isAccepted (genList pathAtDepth (length segments));

  # Nix would copy a symbolic link as a link, but it follows one when it reads a file or lists a
  # folder. The next two functions use that to copy what a link points to.
  copyLinkedFile = name: path: {
    whole = builtins.path {
      inherit name path;
      recursive = false;
    };
  };

  copyLinkedFolder =
    name: path:
    let
      childTypes = builtins.readDir path;
      isFileOrFolder = child: elem childTypes.${child} [ "regular" "directory" ];
      children = filter isFileOrFolder (attrNames childTypes);
      copyChild = child: {
        name = child;
        value = builtins.path {
          inherit name;
          path = path + "/${child}";
        };
      };
    in
    {
      entries = builtins.listToAttrs (map copyChild children);
    };

  # `copyLinked` is used if the path turns out to be a symbolic link.
  locate =
    copyLinked: relativePath:
    let
      segments = splitPath relativePath;
      path = appendSegments root segments;
      name = storeName "src-${concatStringsSep "-" segments}";
    in
    if segments == null then
      null
    else if isOpaque then
      # Only the builder can find out whether this path exists.
      { whole = appendSegments srcPath segments; }
    else if !builtins.pathExists path || !passesFilter segments then
      null
    else if segments != [ ] && fileTypeOf path == "symlink" then
      copyLinked name path
    else
      {
        whole = builtins.path {
          inherit name path;
          filter = srcFilter;
        };
      };

  # Takes the path of a folder that `src` has. Only the builder can look into an opaque `src`.
  isEmptyFolder =
    relativePath: !isOpaque && builtins.readDir (appendSegments root (splitPath relativePath)) == { };
in
{
  inherit isEmptyFolder isOpaque;
  file = locate copyLinkedFile;
  folder = locate copyLinkedFolder;
}
