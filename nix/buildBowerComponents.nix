# The call and the result that nixpkgs had: `override` changes the arguments, and `overrideAttrs`
# the attributes that mkDerivation was given, among them `bowerPackages`.
{ readLock, linkComponents }:
let
  inherit (builtins) attrNames concatStringsSep isFunction;

  effective = [
    "bowerJson"
    "bowerPackages"
    "generated"
    "meta"
    "name"
    "overrides"
    "passthru"
    "pname"
    "production"
    "src"
    "version"
    # It has no effect, but most old calls pass it.
    "buildInputs"
  ];
  warn = builtins.warn or (message: builtins.trace "warning: ${message}");

  build =
    arguments: changes:
    let
      name = arguments.name or "${arguments.pname}-${arguments.version}";
      lock = readLock final.generated;
      first = arguments // {
        name = "bower_components-${name}";
        bowerPackages = lock.packages;
      };
      # A change is a set, `old: set` or `final: old: set`.
      apply =
        old: change:
        let
          once = if isFunction change then change old else change;
        in
        old // (if isFunction once then change final old else once);
      final = builtins.foldl' apply first changes;

      linked = linkComponents lock.text final;
      idle = attrNames (removeAttrs final effective);
      result =
        linked
        // final.passthru or { }
        // builtins.intersectAttrs { pname = null; version = null; } final
        // {
          inherit (final) src bowerPackages;
          meta = final.meta or { };
          passthru = final.passthru or { };
          override =
            change: build (arguments // (if isFunction change then change arguments else change)) changes;
          overrideAttrs = change: build arguments (changes ++ [ change ]);
        };
      warning = "buildBowerComponents: ${name}: no effect: ${concatStringsSep ", " idle}. To change a package, use `overrides`.";
    in
    if idle == [ ] then result else warn warning result;
in
{ generated, src, ... }@arguments: build arguments [ ]
