# The store name that the fetchbower of nixpkgs gave to a classic entry. With the same name, the
# entry is still found in old stores and binary caches.
#
# `classic_name` in src/store/mod.rs must give the same result.
name: version:
let
  inherit (builtins) concatStringsSep head isList match split stringLength substring;

  withDashes = builtins.replaceStrings [ "/" ":" ] [ "-" "-" ];

  # A version may be written as SOURCE#TARGET. Only the target goes into the name.
  targetMatch = match ".*#([^#]*)" version;
  versionPart = if targetMatch == null then withDashes version else head targetMatch;
  fullName = "${withDashes name}-${versionPart}";

  # The remaining steps make the name legal in the way that nixpkgs does.
  withoutLeadingDots = head (match "\\.*(.*)" fullName);

  # `split` gives a list in place of each run of illegal characters.
  parts = split "[^A-Za-z0-9+._?=-]+" withoutLeadingDots;
  legalName = concatStringsSep "" (map (part: if isList part then "-" else part) parts);

  maxLength = 207;
  excessLength = stringLength legalName - maxLength;
in
# A name that is too long keeps its end.
if excessLength > 0 then substring excessLength maxLength legalName else legalName
