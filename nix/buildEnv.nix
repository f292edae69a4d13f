# The function that a lock is given in place of the buildEnv of nixpkgs. The result holds the files
# of all `paths`, and has an `override` that changes the arguments.
{ runBower2nix }:
let
  buildEnv =
    arguments:
    let
      request.join = map (path: { whole = "${path}"; }) arguments.paths;
      joined = runBower2nix request {
        name = arguments.name or "bower-env";
        preferLocalBuild = true;
      };

      override =
        change:
        let
          changedArguments = if builtins.isFunction change then change arguments else change;
        in
        buildEnv (arguments // changedArguments);
    in
    joined
    // {
      inherit override;
      inherit (arguments) paths;
      passthru = arguments.passthru or { };
    };
in
buildEnv
