# Links the packages of a lock into $out/bower_components, offline.
{ runBower2nix, fetchbower }:
{
  name ? "${arguments.pname}-${arguments.version}",
  generated,
  src,
  bowerJson ? "bower.json",
  production ? false,
  overrides ? { },
  # The nixpkgs function passed anything else on to stdenv, where it had no effect on the tree.
  ...
}@arguments:
let
  lock = import ./readLock.nix { inherit fetchbower; } generated;
  inSrc = import ./pathInSrc.nix src;
  manifests = builtins.filter (found: found != null) (
    map inSrc.file ([ bowerJson ] ++ (if arguments ? bowerJson then [ ] else [ "component.json" ]))
  );
  untracked = "in a flake, only what git tracks is there, so `git add` it";

  sourceOf =
    package:
    let
      inherit (package.bowerEntry) name pin;
      isRelative = pin ? path && builtins.match "(/|~/).*" pin.path == null;
      place = "${dirOf bowerJson}/${pin.path}";
      # A flake's source has no .git folders.
      objects = inSrc.folder "${place}/.git/objects";
      local =
        if !isRelative || pin.type == "svn" then
          null
        else if pin.type == "folder" || pin.type == "git" && inSrc.isBuilt then
          inSrc.folder place
        else if pin.type != "git" then
          inSrc.file place
        else if objects != null then
          objects
        else
          inSrc.folder "${place}/objects";
    in
    if overrides ? ${name} && builtins.isAttrs pin then
      { missing = "it is overridden"; }
    else if production && pin.dev or false then
      { missing = "the lock has it as a devDependency; run `bower2nix lock`"; }
    else if local != null then
      { inSrc = local; }
    else if package.src != null then
      { fetched = "${package.src}"; }
    else
      { missing = "the folder ${pin.path or name} is not inside `src`; ${untracked}; else set `src` to a folder above both and `bowerJson` to the manifest's path in it, or use `overrides`"; };

  request.link = {
    inherit production;
    manifests =
      if manifests == [ ] then
        throw "ENOENT: `src` of ${name} has no ${bowerJson}; ${untracked}"
      else
        map (found: found.whole) manifests;
    lock = {
      inherit (lock) settings;
      entries = map (package: package.bowerEntry) lock.packages;
    };
    sources = map sourceOf lock.packages;
    overrides = builtins.mapAttrs (_: tree: "${tree}") overrides;
  };
in
runBower2nix request {
  name = import ./storeName.nix "bower_components-${name}";
  lockText = lock.text;
  passAsFile = [ "lockText" ];
  # Copying files is quicker than sending them to another machine.
  preferLocalBuild = true;
}
// arguments.passthru or { }
// builtins.intersectAttrs { meta = null; pname = null; version = null; } arguments
