  # A vendored file comes before upstream, and the mirrors after it. Nix checks the hash only when a
  # build has ended, so `content` tells in time that another copy is needed.
  withCopies =
    file: content: upstream:
    let
      functions = ''
        hasContent() {
          [ "$({
            find "$1" -type f -perm -100 -printf '%P x\0' -o -printf '%P %y%l\0' | LC_ALL=C sort -z
            find "$1" -type f -print0 | LC_ALL=C sort -z | xargs -0r cat
          } | sha256sum | cut -c-32)" = ${content} ]
        }
        take() {
          copy=$(mktemp -d)
          tar -xf "$1" --no-same-owner -C "$copy" && hasContent "$copy/source" || { echo "EINTEGRITY: $2 is damaged" >&2; return 1; }
          [ ! -e "$out" ] || { chmod -R u+w "$out"; rm -rf "$out"; }
          mv "$copy/source" "$out"
        }
      '';
      tryMirrors = ''
        cd "$TMPDIR"
        for url in ${toString (map (mirror: quote "${mirror}/${file}") mirrors)}; do
          curl -gsSfLk --retry 3 -o mirrored "$url" && take mirrored "$url" && exit 0
        done
      '';
      # Only fetchurl is sure to have curl.
      curl = (fetchurl { url = builtins.head mirrors; inherit (upstream) name; hash = upstream.outputHash; }).nativeBuildInputs;
      vendored = builtins.path { name = "vendored.tar.gz"; path = vendor + "/${file}"; recursive = false; };
      fixed = { inherit (upstream) outputHash; outputHashAlgo = "sha256"; outputHashMode = "recursive"; };
    in
    if builtins.pathExists (vendor + "/${file}") then
      runCommandLocal upstream.name fixed "${functions}take ${vendored} 'the vendored file ${file}'"
    else if !(upstream ? overrideAttrs) then
      throw "ENOENT: ${upstream.name} can come only from the vendored file ${file}; in a flake, `git add` it"
    else if mirrors == [ ] then
      upstream
    else
      upstream.overrideAttrs (old: {
        nativeBuildInputs = old.nativeBuildInputs or [ ] ++ curl;
        failureHook = functions + tryMirrors;
        exitHook = "${functions}hasContent \"$out\" || {\n${tryMirrors}}";
      });
