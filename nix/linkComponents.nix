# The derivation that links the packages of a lock into $out/bower_components, offline.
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
  inherit (builtins) filter isAttrs isFunction mapAttrs;

  inSrc = import ./pathInSrc.nix src;
  isAbsolute = path: builtins.match "(/|~/).*" path != null;
  untracked = "in a flake, only what git tracks is there, so `git add` it";
  manifests = filter (found: found != null) (
    map inSrc.file ([ bowerJson ] ++ (if attributes ? bowerJson then [ ] else [ "component.json" ]))
  );

  entries = map (
    package: package.bowerEntry or (throw "ELOCK: `paths` of ${name} may only hold fetchbower calls")
  ) bowerPackages.paths;

  # A classic lock can have several entries for a name. The newest is nearly always the one installed.
  byName = builtins.listToAttrs (
    map (entry: {
      inherit (entry) name;
      value = entry;
    }) (builtins.sort (a: b: builtins.compareVersions a.version b.version > 0) entries)
  );

  # A local source as it lies in `src`, or null.
  localOf =
    { pin, ... }:
    let
      place = "${dirOf bowerJson}/${pin.path}";
      # A flake's source has no .git folders.
      objects = inSrc.folder "${place}/.git/objects";
    in
    if !(pin ? path) || isAbsolute pin.path || pin.type == "svn" then
      null
    else if pin.type == "folder" || pin.type == "git" && inSrc.isOpaque then
      inSrc.folder place
    else if pin.type != "git" then
      inSrc.file place
    else if objects != null then
      objects
    else
      inSrc.folder "${place}/objects";

  settings = bowerPackages.passthru.bower2nix or { };
  vendor = settings.vendor or "bower_sources";
  vendoredOf = entry: inSrc.file "${dirOf bowerJson}/${vendor}/${import ./vendorName.nix entry}";

  fetch =
    entry:
    fetchSource entry {
      local = localOf entry;
      vendored = if isAbsolute vendor then null else (vendoredOf entry).whole or null;
      mirrors = settings.mirrors or [ ];
    };

  outsideSrc =
    entry:
    "the folder ${entry.pin.path or entry.name} is not inside `src`; ${untracked}; else set `src` to a folder above both and `bowerJson` to the manifest's path in it, or use `overrides`";

  given =
    entry:
    if overrides ? ${entry.name} && isAttrs entry.pin then
      { missing = "it is overridden"; }
    else if production && entry.pin.dev or false then
      { missing = "the lock has it as a devDependency; run `bower2nix lock`"; }
    # A repository that `src` turns out to lack can still come from `prefetch`.
    else if localOf entry != null && !(entry.pin.type == "git" && inSrc.isOpaque) then
      { inSrc = localOf entry; }
    else if fetch entry != null then
      { fetched = "${fetch entry}"; }
    else
      { missing = outsideSrc entry; };

  upstreamOf =
    entry:
    let
      local = localOf entry;
      derive = request: runBower2nix request { name = import ./storeName.nix "bower-${entry.name}-files"; };
    in
    if fetch entry != null then
      (if isAttrs entry.pin then fetch entry else derive { unpack = "${fetch entry}"; })
    else if local != null then
      local.whole or (derive { join = [ local ]; })
    else
      throw "ENOCACHE: ${outsideSrc entry}";

  override =
    name: tree:
    if !isFunction tree then
      { tree = "${tree}"; }
    else if byName ? ${name} then
      {
        tree = "${tree (upstreamOf byName.${name})}";
        madeFrom = byName.${name}.version;
      }
    else
      # The builder reports the name.
      { tree = ""; };

  request.link = {
    inherit production;
    manifests =
      if manifests == [ ] then
        throw "ENOENT: `src` of ${name} has no ${bowerJson}; ${untracked}"
      else
        map (found: found.whole) manifests;
    lock = { inherit entries settings; };
    sources = map given entries;
    overrides = mapAttrs override overrides;
  };

  fetched = mapAttrs (_: fetch) byName;
in
runBower2nix request {
  name = import ./storeName.nix name;
  inherit lockText;
  passAsFile = [ "lockText" ];
  # Copying files is quicker than sending them to another machine.
  preferLocalBuild = true;
}
// {
  sources = removeAttrs fetched (filter (name: fetched.${name} == null) (builtins.attrNames fetched));
}
