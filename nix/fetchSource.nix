# The fixed-output derivation for one entry of a lock, or null for an entry that has no hash.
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
  # Where a local source is in the store.
  local ? null,
  # Where its vendored file is, or may be.
  vendored ? null,
  mirrors ? [ ],
}:
let
  isClassic = builtins.isString pin;
  isSubversion = pin.type or null == "svn";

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
    // (if isSubversion then { tag = null; branch = null; } else { })
  ) pin;

  request.fetch = {
    inherit local vendored mirrors;
    entry = {
      inherit name version;
      target = if isClassic then target else "";
      pin = if isClassic then pin else location;
    };
  };

  certificates =
    if cacert == null then
      { }
    else if builtins.isAttrs cacert then
      { BOWER2NIX_CACERT = "${cacert}/etc/ssl/certs/ca-bundle.crt"; }
    else
      { BOWER2NIX_CACERT = "${cacert}"; };

  programs =
    if isSubversion then
      { PATH = if subversion == null then "/usr/bin:/bin" else "${subversion}/bin"; }
    else
      { };

  # A local folder has no hash, and bower2nix 3 gave one a hash of zeros.
  hasHash = if isClassic then builtins.match "0+" pin == null else pin ? hash;
in
if !hasHash then
  null
else
  runBower2nix request (
    certificates
    // programs
    // {
      name =
        if isClassic then
          import ./classicName.nix name version
        else
          "${import ./storeName.nix "bower-${name}-${version}"}-src";
      outputHashMode = "recursive";
      outputHashAlgo = "sha256";
      outputHash = if isClassic then pin else pin.hash;
      # Where Nix puts its `ssl-cert-file` in the sandbox of a fetch.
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
        # A classic entry holds no URL, so its name has to be looked up.
        "bower_registry"
      ];
    }
  )
