# linkComponents LOCK_TEXT ATTRIBUTES
#
# Returns the derivation that links the packages of a lock into $out/bower_components, without the
# network. This file only works out where the files of each lock entry come from. The builder then
# applies Bower's rules, and decides which entries are installed.
{ runBower2nix, fetchSource }:
lockText:
{
  name,
  src,
  bowerPackages,
  bowerJson ? "bower.json",
  production ? false,
  overrides ? { },
  ...
}@attributes:
let
  inherit (builtins) attrNames filter isAttrs isFunction listToAttrs mapAttrs sort;

  storeName = import ./storeName.nix;
  vendorName = import ./vendorName.nix;
  pathInSrc = import ./pathInSrc.nix src;

  # The paths in a lock are relative to the folder of the manifest.
  besideManifest = path: "${dirOf bowerJson}/${path}";
  isAbsolute = path: builtins.match "(/|~/).*" path != null;

  gitAddHint = "a flake sees only the files that git tracks, so `git add` it";
  submoduleHint = "if the folder is a git submodule, build the flake with `?submodules=1`";
  notInSrcMessage =
    entry:
    "the folder ${entry.pin.path or entry.name} is not inside `src`; ${gitAddHint}; "
    + "${submoduleHint}; "
    + "if the folder is outside the project, set `src` to a folder that contains both, "
    + "and `bowerJson` to the path of bower.json in `src`, or pass the folder in `overrides`";

  # Bower falls back to component.json. So does this, unless the caller named the manifest.
  manifestPaths = if attributes ? bowerJson then [ bowerJson ] else [ bowerJson "component.json" ];
  manifests = filter (manifest: manifest != null) (map pathInSrc.file manifestPaths);

  settings = bowerPackages.passthru.bower2nix or { };

  entryOf =
    package:
    package.bowerEntry or (throw "ELOCK: `paths` of ${name} may contain only fetchbower calls");
  entries = map entryOf bowerPackages.paths;

  # The pin of a classic entry is only a hash. Any other pin is a set.
  isPinned = entry: isAttrs entry.pin;

  # A classic lock can have several entries for a name, and the newest is nearly always the one that
  # is installed. `listToAttrs` keeps the first value for each name.
  newestFirst = sort (a: b: builtins.compareVersions a.version b.version > 0) entries;
  entriesByName = listToAttrs (
    map (entry: {
      inherit (entry) name;
      value = entry;
    }) newestFirst
  );

  # Finds the part of a local git repository that the builder needs. The result may be null, because
  # the source of a flake has no .git folders.
  localRepositoryAt =
    path:
    let
      checkoutObjects = pathInSrc.folder "${path}/.git/objects";
      bareObjects = pathInSrc.folder "${path}/objects";
    in
    if pathInSrc.isOpaque then
      pathInSrc.folder path
    else if checkoutObjects != null then
      checkoutObjects
    else
      bareObjects;

  # Finds an entry's local source in `src`. Returns null if the source is not local or not there.
  localSourceOf =
    { pin, ... }:
    if !(pin ? path) || isAbsolute pin.path || pin.type == "svn" then
      null
    else if pin.type == "folder" then
      pathInSrc.folder (besideManifest pin.path)
    else if pin.type == "git" then
      localRepositoryAt (besideManifest pin.path)
    else
      pathInSrc.file (besideManifest pin.path);

  # Finds an entry's vendored file in `src`, or returns null.
  vendoredFileOf =
    entry:
    let
      vendorFolder = settings.vendor or "bower_sources";
      file = pathInSrc.file (besideManifest "${vendorFolder}/${vendorName entry}");
    in
    if isAbsolute vendorFolder then null else file.whole or null;

  # Returns an entry's fixed-output derivation, or null if the entry has no hash.
  fetchEntry =
    entry:
    fetchSource entry {
      local = localSourceOf entry;
      vendored = vendoredFileOf entry;
      mirrors = settings.mirrors or [ ];
    };

  # Tells the builder where an entry's files are, or why they are missing.
  sourceRequestFor =
    entry:
    let
      localSource = localSourceOf entry;
      fetched = fetchEntry entry;
      # An opaque `src` may turn out to lack a git repository. The repository is therefore read
      # through its fixed-output derivation, which `bower2nix prefetch` can also supply.
      mayBeAbsent = entry.pin.type == "git" && pathInSrc.isOpaque;
    in
    if overrides ? ${entry.name} && isPinned entry then
      { missing = "`overrides` replaces this package"; }
    else if production && (entry.pin.dev or false) then
      { missing = "the lock has this package as a devDependency; run `bower2nix lock`"; }
    else if localSource != null && !mayBeAbsent then
      { inSrc = localSource; }
    else if fetched != null then
      { fetched = "${fetched}"; }
    else
      { missing = notInSrcMessage entry; };

  # Returns a store path with an entry's upstream files, to pass to a function in `overrides`.
  upstreamTreeOf =
    entry:
    let
      localSource = localSourceOf entry;
      fetched = fetchEntry entry;
      buildTree = request: runBower2nix request { name = storeName "bower-${entry.name}-files"; };
    in
    if fetched != null && isPinned entry then
      fetched
    else if fetched != null then
      buildTree { unpack = "${fetched}"; }
    else if localSource != null && pathInSrc.isEmptyFolder (besideManifest entry.pin.path) then
      throw "ENOCACHE: the folder ${entry.pin.path} is empty in `src`; ${submoduleHint}"
    else if localSource != null then
      localSource.whole or (buildTree { join = [ localSource ]; })
    else
      throw "ENOCACHE: ${notInSrcMessage entry}";

  # An override is a tree, or a function from the upstream tree to a changed one.
  overrideRequestFor =
    packageName: override:
    let
      entry = entriesByName.${packageName};
    in
    if !isFunction override then
      { tree = "${override}"; }
    else if entriesByName ? ${packageName} then
      {
        tree = "${override (upstreamTreeOf entry)}";
        madeFrom = entry.version;
      }
    else
      # The lock has no such package. The builder reports that, and suggests a similar name.
      { tree = ""; };

  # Tells the builder where a patch and its whole files are. The builder checks their hashes.
  # `whole_files_folder` in src/patch/stored.rs must give the same folder.
  patchRequestFor =
    _packageName:
    { path, ... }:
    let
      withoutExtension = builtins.head (builtins.match "(.*)\\.[^.]*" path);
    in
    {
      file = (pathInSrc.file (besideManifest path)).whole or null;
      wholeFiles = pathInSrc.folder (besideManifest "${withoutExtension}.files");
    };

  request.link = {
    inherit production;
    manifests =
      if manifests == [ ] then
        throw "ENOENT: `src` of ${name} has no ${bowerJson}; ${gitAddHint}"
      else
        map (manifest: manifest.whole) manifests;
    lock = { inherit entries settings; };
    sources = map sourceRequestFor entries;
    overrides = mapAttrs overrideRequestFor overrides;
    patches = mapAttrs patchRequestFor (settings.patches or { });
  };

  components = runBower2nix request {
    name = storeName name;
    # The builder reads the comments in the lock, which evaluation drops.
    inherit lockText;
    passAsFile = [ "lockText" ];
    # Copying the files here is quicker than sending them to another machine.
    preferLocalBuild = true;
  };

  fetchedByName = mapAttrs (_name: fetchEntry) entriesByName;
  namesWithoutHash = filter (name: fetchedByName.${name} == null) (attrNames fetchedByName);
in
components // { sources = removeAttrs fetchedByName namesWithoutHash; }
