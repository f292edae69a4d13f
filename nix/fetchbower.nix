# fetchbower NAME VERSION TARGET PIN
#
# `src` of the result is the fixed-output derivation. A pinned one is the bare upstream tree, so
# the result wraps it in a folder of its own, and `buildEnv` can join any number of them.
{
  runBower2nix,
  cacert,
  subversion,
}:
name: version: target: pin:
let
  storeName = import ./storeName.nix "bower-${name}-${version}";
  isClassic = builtins.isString pin;

  # What does not change the tree stays out, so that a new range leaves the derivation alone.
  location = builtins.intersectAttrs (
    {
      type = null;
      url = null;
      path = null;
      rev = null;
      hash = null;
      format = null;
      file = null;
    }
    // (if pin.type or null == "svn" then { tag = null; branch = null; } else { })
  ) pin;

  request.fetch = {
    inherit name version;
    target = if isClassic then target else "";
    pin = if isClassic then pin else location;
  };

  certificates =
    if cacert == null then
      { }
    else if builtins.isAttrs cacert then
      { BOWER2NIX_CACERT = "${cacert}/etc/ssl/certs/ca-bundle.crt"; }
    else
      { BOWER2NIX_CACERT = "${cacert}"; };

  programs =
    if pin.type or null != "svn" then
      { }
    else
      { PATH = if subversion == null then "/usr/bin:/bin" else "${subversion}/bin"; };

  fetched = runBower2nix request (
    certificates
    // programs
    // {
      name = if isClassic then import ./classicName.nix name version else "${storeName}-src";
      outputHashMode = "recursive";
      outputHashAlgo = "sha256";
      outputHash = if isClassic then pin else pin.hash;
      impureEnvVars = [
        "http_proxy"
        "https_proxy"
        "all_proxy"
        "no_proxy"
        "HTTP_PROXY"
        "HTTPS_PROXY"
        "ALL_PROXY"
        "NO_PROXY"
        "NIX_SSL_CERT_FILE"
        "SSL_CERT_FILE"
        # A classic entry holds no URL, so its name has to be looked up.
        "bower_registry"
      ];
    }
  );

  # A local folder has no hash, and bower2nix 3 gave one a hash of zeros.
  hasSource = if isClassic then builtins.match "0+" pin == null else pin ? hash;

  placed = runBower2nix {
    place = {
      inherit name version;
      source = if hasSource then "${fetched}" else null;
    };
  } { name = storeName; };
in
(if isClassic && hasSource then fetched else placed)
// {
  src = if hasSource then fetched else null;
  bowerEntry = { inherit name version target pin; };
}
