# What a lock is given in the place of nixpkgs' buildEnv: the union of `paths`, with `.override`.
{ runBower2nix }:
let
  buildEnv =
    arguments:
    runBower2nix { join = map (path: { whole = "${path}"; }) arguments.paths; } {
      name = arguments.name or "bower-env";
      preferLocalBuild = true;
    }
    // {
      inherit (arguments) paths;
      passthru = arguments.passthru or { };
      override =
        change: buildEnv (arguments // (if builtins.isFunction change then change arguments else change));
    };
in
buildEnv
