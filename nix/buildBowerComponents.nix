# buildBowerComponents, with the call and the result that it had in nixpkgs.
#
# The nixpkgs function used mkDerivation, so callers expect two ways to change a result. `override`
# changes the arguments of the call. `overrideAttrs` changes the attributes that mkDerivation was
# given, which include `bowerPackages`. This file imitates both, and linkComponents.nix builds.
{ readLock, linkComponents }:
let
  inherit (builtins) attrNames concatStringsSep isFunction;

  # Any other attribute has no effect, and gets a warning.
  knownAttributes = [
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
    # This one has no effect either, but most old calls pass it.
    "buildInputs"
  ];

  # Nix has had `builtins.warn` only since 2.23.
  warn = builtins.warn or (message: builtins.trace "warning: ${message}");

  # `attributeChanges` holds the argument of each `overrideAttrs` call so far, the oldest first.
  build =
    arguments: attributeChanges:
    let
      name = arguments.name or "${arguments.pname}-${arguments.version}";
      lock = readLock finalAttributes.generated;

      initialAttributes = arguments // {
        name = "bower_components-${name}";
        bowerPackages = lock.packages;
      };

      # A change is a set, a function `old: set`, or a function `final: old: set`.
      applyChange =
        old: change:
        if !isFunction change then
          old // change
        else if isFunction (change old) then
          old // change finalAttributes old
        else
          old // change old;

      finalAttributes = builtins.foldl' applyChange initialAttributes attributeChanges;
      passthru = finalAttributes.passthru or { };
      pnameAndVersion = builtins.intersectAttrs {
        pname = null;
        version = null;
      } finalAttributes;

      override =
        change:
        let
          changedArguments = if isFunction change then change arguments else change;
        in
        build (arguments // changedArguments) attributeChanges;

      overrideAttrs = change: build arguments (attributeChanges ++ [ change ]);

      result =
        linkComponents lock.text finalAttributes
        // passthru
        // pnameAndVersion
        // {
          inherit override overrideAttrs passthru;
          inherit (finalAttributes) src bowerPackages;
          meta = finalAttributes.meta or { };
        };

      unknownAttributes = attrNames (removeAttrs finalAttributes knownAttributes);
      warning =
        "buildBowerComponents: ${name}: these attributes have no effect: "
        + "${concatStringsSep ", " unknownAttributes}. "
        + "To change a package, use `overrides`.";
    in
    if unknownAttributes == [ ] then result else warn warning result;
in
{ generated, src, ... }@arguments: build arguments [ ]
