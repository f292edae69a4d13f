# fetchSource ENTRY ALTERNATIVES
#
# Returns the fixed-output derivation for one entry of a lock, or null if the entry has no hash.
# ALTERNATIVES names the places, other than upstream, where the builder may find the files.
{
  runBower2nix,
  cacert,
  subversion,
}:
{
  name,
  version,
  target,
  pin,
}:
{
  # The copy in the store of a source that is on the user's disk.
  local ? null,
  # The path where the entry's vendored file is, or may be.
  vendored ? null,
  mirrors ? [ ],
}:
let
  storeName = import ./storeName.nix;
  classicName = import ./classicName.nix;
  inherit (import ./hashNotation.nix) toBase32;

  # The pin of a classic entry is only a hash. Any other pin is a set.
  isClassic = builtins.isString pin;
  isSubversion = (pin.type or null) == "svn";

  # A local folder has no hash, and bower2nix 3 gave such a folder a hash of zeros.
  isZero = hash: builtins.match "0+" hash != null || builtins.match "0+" (toBase32 hash) != null;
  hasHash = if isClassic then !isZero pin else pin ? hash;

  # The request holds only the fields that decide which files are fetched. A new range in bower.json
  # therefore does not change the derivation.
  commonFields = {
    type = null;
    url = null;
    path = null;
    rev = null;
    hash = null;
    format = null;
    file = null;
  };
  subversionFields = commonFields // {
    tag = null;
    branch = null;
    peg = null;
  };
  fetchFields = if isSubversion then subversionFields else commonFields;

  request.fetch = {
    inherit local vendored mirrors;
    entry = {
      inherit name version;
      target = if isClassic then target else "";
      pin = if isClassic then pin else builtins.intersectAttrs fetchFields pin;
    };
  };

  certificateVariables =
    if cacert == null then
      { }
    else if builtins.isAttrs cacert then
      { BOWER2NIX_CACERT = "${cacert}/etc/ssl/certs/ca-bundle.crt"; }
    else
      { BOWER2NIX_CACERT = "${cacert}"; };

  subversionVariables =
    if !isSubversion then
      { }
    else if subversion == null then
      { PATH = "/usr/bin:/bin"; }
    else
      { PATH = "${subversion}/bin"; };

  attributes = {
    name =
      if isClassic then classicName name version else "${storeName "bower-${name}-${version}"}-src";
    outputHashMode = "recursive";
    outputHashAlgo = "sha256";
    outputHash = if isClassic then pin else pin.hash;
    # Nix mounts its `ssl-cert-file` at this path in the sandbox of a fixed-output derivation.
    BOWER2NIX_NIX_CACERT = "/etc/ssl/certs/ca-certificates.crt";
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
      # A classic entry holds no URL, so the builder has to look its name up in the registry.
      "bower_registry"
    ];
  };
in
if hasHash then
  runBower2nix request (certificateVariables // subversionVariables // attributes)
else
  null
