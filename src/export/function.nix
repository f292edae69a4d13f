# This function builds bower_components from the data above it. It is the same in every export.
#
# bower2nix has already applied Bower's rules, so the function has little to do. It checks that the
# data still agrees with bower.json and the lock, fetches each package's source, and copies files.
{ project, packages }:
# Every path in the data starts at this folder, which holds the export.
exportFolder:
{
  fetchFromGitHub,
  fetchgit,
  fetchsvn,
  fetchurl,
  fetchzip,
  runCommandLocal,
  # The manifest to compare the data with. With null, no manifest is read.
  bowerJson ? exportFolder + "/${project.bowerJson}",
  # Whether to leave out the packages that only devDependencies lead to.
  production ? false,
  # Whether Nix itself downloads from GitHub during evaluation, which is faster than derivations.
  builtinFetchers ? false,
}:
let
  inherit (builtins)
    attrNames
    concatStringsSep
    filter
    isAttrs
    isList
    isString
    listToAttrs
    mapAttrs
    pathExists
    readFile
    replaceStrings
    stringLength
    substring
    ;

  # 1. Helpers

  pathFromExport = relativePath: exportFolder + "/${relativePath}";
  filterAttrs = keep: set: removeAttrs set (filter (name: !keep name set.${name}) (attrNames set));
  joinLines = concatStringsSep "\n";

  # If git checks this file out with CRLF line ends, Nix keeps them in indented strings. Every
  # script and record therefore passes through this function.
  withUnixLineEnds = replaceStrings [ "\r" ] [ "" ];

  # Some editors add a byte order mark, which Nix cannot parse.
  byteOrderMark = builtins.fromJSON ''"\ufeff"'';
  withoutByteOrderMark =
    text: if substring 0 3 text == byteOrderMark then substring 3 (stringLength text) text else text;

  # The digest of a text ignores line ends. Nix cannot read UTF-16, so such a file is hashed as bytes.
  hasDigest =
    file: digest:
    if digest == null || !pathExists file then
      digest == null && !pathExists file
    else if digest ? text then
      builtins.hashString "sha256" (withUnixLineEnds (readFile file)) == digest.text
    else
      builtins.hashFile "sha256" file == digest.bytes;

  quote = text: "'${replaceStrings [ "'" ] [ "'\\''" ] text}'";
  # A file name need not be UTF-8, so the data spells it with backslash escapes, which bash decodes.
  quoteFileName = escapedName: "$'${replaceStrings [ "'" ] [ "\\'" ] escapedName}'";

  # 2. Does the data agree with bower.json?

  # The way to the lock from the folder of bower.json, where the user runs bower2nix. An absolute
  # path would not do, because in a flake it leads into the store.
  lockFromProject =
    let
      inherit (builtins) head tail;
      partsOf = path: filter (part: isString part && part != "") (builtins.split "/" (toString path));
      wayBetween =
        from: to:
        if from != [ ] && to != [ ] && head from == head to then
          wayBetween (tail from) (tail to)
        else
          map (_: "..") from ++ to;
      projectFolder = dirOf (pathFromExport project.bowerJson);
    in
    concatStringsSep "/" (wayBetween (partsOf projectFolder) (partsOf lockFile));
  lockArgument =
    if builtins.match "[A-Za-z0-9/._-]+" lockFromProject != null then
      lockFromProject
    else
      quote lockFromProject;
  lockOption = if lockFromProject == "bower-packages.nix" then "" else " --lock-file ${lockArgument}";

  # `lock` updates only the export that has the usual name, beside bower.json.
  followsLock = baseNameOf __curPos.file == "bower-components.nix" && dirOf project.bowerJson == ".";
  updateAdvice =
    "run `bower2nix lock${lockOption}`"
    + (if followsLock then "" else ", and then `bower2nix export${lockOption} FILE` for this export");

  # If Nix cannot parse bower.json, the data holds a digest of the whole file.
  canReadManifest = bowerJson != null && project ? manifest;
  manifest =
    if canReadManifest then builtins.fromJSON (withoutByteOrderMark (readFile bowerJson)) else { };

  # Each package holds its own lines of bower.json, so that branches merge. `project` holds the rest.
  exportedField =
    field:
    let
      requested = filterAttrs (_: package: package ? requested.${field}) packages;
      requests = mapAttrs (_: package: package.requested.${field}) requested;
    in
    if requests == { } then project.manifest.${field} else project.manifest.${field} // requests;

  fieldIsUnchanged =
    field:
    (production && field == "devDependencies") || manifest.${field} or { } == exportedField field;

  manifestIsUnchanged =
    if canReadManifest then
      builtins.all fieldIsUnchanged (attrNames project.manifest)
    else
      bowerJson == null || hasDigest bowerJson project.manifestDigest;

  # 3. Does the data agree with the lock?

  lockFile = pathFromExport project.lock;
  savedLockText = readFile lockFile;
  lockText = withoutByteOrderMark savedLockText;
  importableLock =
    if lockText == savedLockText then lockFile else builtins.toFile "lock.nix" lockText;

  # The length is tested first, so that the regular expression never runs over a large lock.
  lockIsEmpty = stringLength lockText < 100 && builtins.match "[[:space:]]*" lockText != null;
  lockHasConflict = replaceStrings [ "\n>>>>>>>" ] [ "" ] lockText != lockText;

  # A lock that was edited by hand may spell out a field that bower2nix leaves out.
  withoutDefaults =
    value:
    let
      isSet = _: field: field != false && field != [ ] && field != { };
    in
    if isAttrs value then
      filterAttrs isSet (mapAttrs (_: withoutDefaults) value)
    else if isList value then
      map withoutDefaults value
    else
      value;

  lock = import importableLock {
    buildEnv = arguments: arguments;
    fetchbower = name: version: target: pin: {
      inherit name;
      value = withoutDefaults { inherit version target pin; };
    };
  };

  lockDifferences =
    let
      lockEntries = listToAttrs lock.paths;
      differs = name: lockEntries.${name} or null != packages.${name}.locked or null;
      settingsDiffer = withoutDefaults (lock.passthru.bower2nix or { }) != project.lockSettings;
    in
    filter differs (attrNames (lockEntries // packages))
    ++ (if settingsDiffer then [ "the settings" ] else [ ]);

  # This is the reason why the export must not be built, or null.
  disagreement =
    if !manifestIsUnchanged then
      "ENOCACHE: ${toString bowerJson} has changed since the export was written; ${updateAdvice}"
    else if !pathExists lockFile then
      null
    else if lockIsEmpty then
      "ELOCK: ${toString lockFile} is empty, which is what `bower2nix > bower-packages.nix` leaves "
      + "when it fails; to get the old versions back, run `git restore ${lockArgument}`; "
      + "to choose them again, run `bower2nix lock${lockOption}` and read its error"
    else if lockHasConflict then
      "ELOCK: ${toString lockFile} has merge conflict markers; ${updateAdvice}"
    else if lockDifferences != [ ] then
      "ENOCACHE: the export and ${toString lockFile} disagree about "
      + "${concatStringsSep ", " lockDifferences}; ${updateAdvice}"
    else
      null;

  # 4. Shell functions for the fetchers

  # hasContent PATH DIGEST: Nix checks a hash only when a build has ended, and a shell cannot compute
  # that hash. This digest tells in time that a download needs more work, or that a copy is damaged.
  contentFunction = withUnixLineEnds ''
    hasContent() {
      [ "$({
        find "$1" -type f -perm -100 -printf '%P x\0' -o -printf '%P %y%l\0' | LC_ALL=C sort -z
        find "$1" -type f -print0 | LC_ALL=C sort -z | xargs -0r cat
      } | sha256sum | cut -c-32)" = "$2" ]
    }
  '';

  # Each unpack function turns $downloadedFile into $out, as bower2nix did when it locked the URL.
  # The exit status of tar and unzip is ignored, because both fail on harmless things such as device
  # files. `hasContent` decides afterwards.
  unpackFunctions = withUnixLineEnds ''
    # A server may add a layer of gzip as Content-Encoding, which curl does not remove.
    removeGzipLayer() {
      [ "$(od -An -tx1 -N3 "$1" | tr -d ' ')" = 1f8b08 ] || return 1
      gzip -dc < "$1" > "$TMPDIR/inflated" || [ $? = 2 ] || return 1
      mv "$TMPDIR/inflated" "$1"
    }

    unpackSingleFile() {
      until hasContent "$downloadedFile" "$1"; do
        removeGzipLayer "$downloadedFile" || break
      done
      mv "$downloadedFile" "$out"
    }

    extractTar() {
      tar -xf "$downloadedFile" --no-same-owner --no-same-permissions --delay-directory-restore || true
    }

    extractZip() {
      local locale=en_US.UTF-8 name path
      [[ $OSTYPE != linux* ]] || locale=C.UTF-8
      LC_ALL=$locale unzip -qq -o -V -^ "$downloadedFile" || true
      # Some Windows tools separate folders with backslashes.
      for name in ./*\\* ./.*\\*; do
        [ -f "$name" ] || continue
        path=''${name//\\//}
        [[ $path != */../* ]] || continue
        mkdir -p "''${path%/*}"
        if [[ $path = */ ]]; then rm "$name"; else mv "$name" "$path"; fi
      done
    }

    unpackArchive() {
      local extract=$1 unpacked=$TMPDIR/unpacked topEntries
      while removeGzipLayer "$downloadedFile"; do :; done
      mkdir "$unpacked"
      (cd "$unpacked" && "$extract")
      # Some archives on npm have folders that even their owner cannot enter.
      find "$unpacked" -type d ! -perm -700 -exec chmod u+rwx {} \;
      find "$unpacked" ! -type d ! -type f ! -type l -delete
      chmod -R u+rw,go-w "$unpacked"
      # As with `nix-prefetch-url --unpack`, a single entry at the top is the tree.
      mapfile -d "" topEntries < <(find "$unpacked" -mindepth 1 -maxdepth 1 -print0)
      if [ ''${#topEntries[@]} = 1 ]; then mv "''${topEntries[0]}" "$out"; else mv "$unpacked" "$out"; fi
    }
  '';

  # takeCopy FILE DIGEST LABEL: unpacks a file that `bower2nix vendor` wrote into $out.
  copyFunction = withUnixLineEnds ''
    takeCopy() {
      local copy
      copy=$(mktemp -d)
      if ! { tar -xf "$1" --no-same-owner -C "$copy" && hasContent "$copy/source" "$2"; }; then
        echo "EINTEGRITY: $3 is damaged" >&2
        return 1
      fi
      [ ! -e "$out" ] || { chmod -R u+w "$out"; rm -rf "$out"; }
      mv "$copy/source" "$out"
    }
  '';

  # The fetchurl of nixpkgs accepts any certificate, because the hash protects the content. The hash
  # does not protect a login, so a URL that has one is fetched only from a verified server.
  hasLogin = url: builtins.match "[^/]*//[^/]*@.*" url != null;
  withoutLogin =
    url: if hasLogin url then concatStringsSep "" (builtins.match "([^/]*//)[^/]*@(.*)" url) else url;

  # This call is never built. A fetchurl without a hash names curl and the certificates of nixpkgs.
  unhashedFetch = fetchurl {
    name = "unused";
    url = "https://example.invalid/";
  };
  nixpkgsCertificates = unhashedFetch.env.SSL_CERT_FILE or unhashedFetch.SSL_CERT_FILE or "";
  chooseCertificates = withUnixLineEnds ''
    for bundle in "''${NIX_SSL_CERT_FILE-}" /etc/ssl/certs/ca-certificates.crt "${nixpkgsCertificates}"; do
      if [ -f "$bundle" ]; then export CURL_CA_BUNDLE=$bundle; break; fi
    done
  '';

  # 5. Fetching a source from upstream

  # A flake sees only the files that git tracks. Depending on the release of Nix, a submodule is
  # either absent there or an empty folder.
  missingFilesAdvice =
    "in a flake, `git add` its files; "
    + "if it is a git submodule, run `git submodule update --init`, and build a flake as `.?submodules=1`";

  localPath =
    source:
    let
      path = pathFromExport source.path;
    in
    if pathExists path then
      path
    else
      throw "ENOENT: there is no ${toString path}; ${missingFilesAdvice}";

  # Local folders are not hashed. Their manifests are, because the data was generated from them.
  localFolder =
    source:
    let
      path = localPath source;
      isUnchanged = file: hasDigest (path + "/${file}") source.manifests.${file};
    in
    if builtins.readDir path == { } then
      throw "ENOENT: the folder ${toString path} is empty; ${missingFilesAdvice}"
    else if bowerJson != null && !builtins.all isUnchanged (attrNames source.manifests) then
      throw "ENOCACHE: the manifest in ${toString path} has changed since the export was written; ${updateAdvice}"
    else
      builtins.path {
        inherit (source) name;
        inherit path;
      };

  # `fetcher` downloads the file, and `unpack` replaces the fetcher's own unpacking. That unpacking
  # differs between releases of nixpkgs, and refuses some archives that Bower installs.
  download =
    fetcher: unpack: source: pin:
    let
      localFile = builtins.path {
        name = "download";
        path = localPath source;
      };
      needsVerifying = hasLogin source.url or "";
      fetched = fetcher {
        inherit (source) name;
        url = source.url or "file://${localFile}";
        sha256 = pin.hash;
        recursiveHash = true;
        downloadToTemp = true;
        # Without --globoff, curl takes brackets and braces in a URL for patterns.
        curlOpts = if needsVerifying then "--globoff --no-insecure" else "--globoff";
      };
      mismatch =
        "EINTEGRITY: the download for ${source.name} does not unpack to the locked files; "
        + "run `bower2nix check --remote`, and if that passes, `bower2nix vendor`";
    in
    fetched.overrideAttrs (_: {
      postHook = if needsVerifying then chooseCertificates else "";
      postFetch = joinLines [
        contentFunction
        unpackFunctions
        unpack
        ''hasContent "$out" ${source.content} || { echo ${quote mismatch} >&2; exit 1; }''
      ];
    });

  # The lock hashes files as they were committed, whatever .gitattributes says about line ends.
  checkOutAsCommitted = {
    leaveDotGit = true;
    postFetch = withUnixLineEnds ''
      cd "$out" && mkdir -p .git/info
      echo '* -text -eol -crlf -ident -filter -working-tree-encoding' > .git/info/attributes
      rm -f .git/index && git read-tree HEAD && git checkout-index --all --force && rm -rf .git
    '';
  };

  # Each function takes a package's `source` and `pin`. They pass `sha256` and not `hash`, which the
  # fetchgit and fetchsvn of older releases lack.
  upstreamFetchers = {
    github =
      source: pin:
      # A builtin cannot fall back to a mirror.
      if builtinFetchers && project.mirrors == [ ] then
        builtins.fetchTarball {
          inherit (source) name;
          # The address on github.com only redirects to this one, which costs a round trip.
          url = "https://codeload.github.com/${source.owner}/${source.repo}/tar.gz/${pin.rev}";
          sha256 = pin.hash;
        }
      else
        fetchFromGitHub {
          inherit (source) name owner repo;
          inherit (pin) rev;
          sha256 = pin.hash;
        };

    git =
      source: pin:
      fetchgit (
        {
          inherit (source) name;
          inherit (pin) url rev;
          sha256 = pin.hash;
          fetchSubmodules = false;
        }
        // (if source.convertedOnCheckout or false then checkOutAsCommitted else { })
      );

    svn =
      source: pin:
      fetchsvn {
        inherit (source) name url;
        inherit (pin) rev;
        sha256 = pin.hash;
        ignoreExternals = true;
      };

    tar = download fetchurl "unpackArchive extractTar";
    # fetchzip is used only because it brings unzip.
    zip = download fetchzip "unpackArchive extractZip";
    file = source: download fetchurl "unpackSingleFile ${source.content}" source;

    localFile =
      source: pin:
      builtins.path {
        inherit (source) name;
        path = localPath source;
        sha256 = pin.hash;
      };

    localFolder = source: _: localFolder source;

    vendoredOnly =
      source: _:
      throw "ENOENT: ${source.name} can come only from the vendored file ${source.vendored}; in a flake, `git add` it";
  };

  # 6. Vendored files and mirrors

  vendoredPath = source: pathFromExport "${project.vendor}/${source.vendored}";

  fromVendoredFile =
    source: pin:
    let
      file = builtins.path {
        name = "vendored.tar.gz";
        path = vendoredPath source;
        recursive = false;
      };
      fixedOutput = {
        outputHash = pin.hash;
        outputHashAlgo = "sha256";
        outputHashMode = "recursive";
      };
    in
    runCommandLocal source.name fixedOutput (joinLines [
      contentFunction
      copyFunction
      "takeCopy ${file} ${source.content} ${quote "the vendored file ${source.vendored}"}"
    ]);

  # Makes a fetcher try each mirror when upstream fails, and when upstream has other content.
  withMirrors =
    source: upstream:
    let
      tryMirror =
        mirror:
        let
          url = "${mirror}/${source.vendored}";
          verification = if hasLogin url then "" else "--insecure";
        in
        "curl --globoff --silent --show-error --fail --location --retry 3 ${verification} "
        + "--output mirrored ${quote url} "
        + "&& takeCopy mirrored ${source.content} ${quote (withoutLogin url)} && exit 0";
      tryMirrors = joinLines (
        [ ''cd "$TMPDIR"'' ]
        ++ (if builtins.any hasLogin project.mirrors then [ chooseCertificates ] else [ ])
        ++ map tryMirror project.mirrors
      );
      functions = contentFunction + copyFunction;
      # Only fetchurl is sure to have curl. This call is never built either.
      curlFetch = fetchurl {
        inherit (source) name;
        url = builtins.head project.mirrors;
        sha256 = upstream.outputHash;
      };
    in
    upstream.overrideAttrs (old: {
      nativeBuildInputs = old.nativeBuildInputs or [ ] ++ curlFetch.nativeBuildInputs;
      failureHook = functions + tryMirrors;
      exitHook = functions + "hasContent \"$out\" ${source.content} || {\n${tryMirrors}\n}";
    });

  # A vendored file comes before upstream, and the mirrors come after it.
  fetchSource =
    { source, locked, ... }:
    let
      upstream = upstreamFetchers.${source.fetcher} source locked.pin;
    in
    if !source ? vendored then
      upstream
    else if pathExists (vendoredPath source) then
      fromVendoredFile source locked.pin
    else if project.mirrors != [ ] then
      withMirrors source upstream
    else
      upstream;

  # A package has no source if it is in the lock but bower.json no longer leads to it.
  usedPackages = filterAttrs (_: package: package ? source) packages;
  sources = mapAttrs (_: fetchSource) usedPackages;

  # 7. The build

  installedPackages = filterAttrs (_: package: !(production && package.dev or false)) usedPackages;

  # A step is a function from a package to shell commands. Besides its data, the package has `src`,
  # which is its source in the store, and `folder`, which is its folder quoted for the shell.
  forEachPackage =
    step:
    let
      commandsFor =
        name:
        step (
          packages.${name}
          // {
            src = sources.${name};
            folder = quote "./${name}";
          }
        );
    in
    joinLines (filter (commands: commands != "") (map commandsFor (attrNames installedPackages)));

  # Runs a step only for the packages that have a certain field.
  forEachPackageWith =
    field: step: forEachPackage (package: if package ? ${field} then step package else "");

  # Starting `cp` takes longer than copying a typical package. So `queueCopy SOURCE FOLDER` only
  # notes a package, and `copyQueued` copies all of them through a single tar stream. `-b 256` sends
  # that stream in large blocks.
  queueFunctions = withUnixLineEnds ''
    declare -A folderOfSource=()

    queueCopy() {
      # tar can send a source to only one folder.
      if [ -n "''${folderOfSource[$1]-}" ]; then cp -R "$1" "$2"; else folderOfSource[$1]=$2; fi
    }

    # Writes the store paths with these names to standard output, as a tar archive.
    packSources() (
      cd ${builtins.storeDir}
      # Links are left out, because tar fails on them when it unpacks to several folders.
      # An optimised store links equal files to each other, and their copies must not be linked.
      # Status 1 means only that Nix made such a link while tar was reading the file.
      find "$@" ! -type l -print0 |
        tar -cf - -b 256 --mode=u+w --hard-dereference --no-recursion --no-unquote --null -T - ||
        [ "''${PIPESTATUS[*]}" = "0 1" ]
    )

    copyQueued() {
      local source members=() destinations=()
      [ ''${#folderOfSource[@]} != 0 ] || return 0
      for source in "''${!folderOfSource[@]}"; do
        members+=("''${source##*/}")
        destinations+=(-C "$PWD/''${folderOfSource[$source]}" "''${source##*/}")
      done
      mkdir "''${folderOfSource[@]}"
      packSources "''${members[@]}" |
        tar -xmf - -b 256 --no-same-owner --no-unquote --strip-components=1 "''${destinations[@]}"
    }
  '';

  copySource =
    { src, folder, ... }@package:
    if package ? file then
      "mkdir ${folder}; cp ${src} ${folder}/${quoteFileName package.file}"
    else if package ? root || dirOf "${src}" != builtins.storeDir then
      "cp -R ${src}/${quoteFileName package.root or "."} ${folder}"
    else
      "queueCopy ${src} ${folder}";

  # printf is part of the shell, so the kernel's limit on arguments does not apply to it.
  printDroppedPaths =
    { folder, drop, ... }:
    "printf '%s\\0' ${toString (map (path: "${folder}/${quoteFileName path}") drop)}";

  dropByName =
    { folder, dropNamed, ... }:
    let
      tests = concatStringsSep " -o " (map (pattern: "-name ${quote pattern}") dropNamed);
    in
    "find ${folder} -mindepth 1 \\( ${tests} \\) -prune -exec rm -rf {} +";

  renameOnlyEntry =
    { folder, rename, ... }:
    "mv ${folder}/${quoteFileName rename.from} ${folder}/${quoteFileName rename.to}";

  clearExecutableBits = { folder, ... }: "find ${folder} -type f -exec chmod a-x {} +";

  # Copies a patch, or a file that is stored whole beside it, to the store.
  patchFile =
    file:
    let
      path = pathFromExport file.path;
    in
    if !pathExists path then
      throw "ENOENT: ${toString path} is missing; in a flake, `git add` it"
    else if builtins.hashFile "sha256" path != file.sha256 then
      throw "EINTEGRITY: ${toString path} has changed since it was locked; restore it, or ${updateAdvice}"
    else
      builtins.path {
        name = "patch";
        inherit path;
        recursive = false;
      };

  applyPatch =
    { folder, patch, ... }:
    let
      inPackage = path: "${folder}/${quoteFileName path}";
      # --force keeps GNU patch from asking whether a patch is reversed.
      applyDiff = "patch -d ${folder} -p1 --fuzz=0 --force --no-backup-if-mismatch --silent < ${patchFile patch.file}";
      # The steps do what a diff cannot carry, such as changes to binary files.
      commandFor =
        step:
        if step ? remove then
          "rm -rf ${inPackage step.remove}"
        else if step ? addFolder then
          "mkdir -p ${inPackage step.addFolder}"
        else
          "install -D -m ${step.mode} ${patchFile step.from} ${inPackage step.addFile}";
      mismatch = "EPATCH: with ${patch.file.path}, GNU patch gave other files than bower2nix does";
    in
    joinLines (
      # GNU patch fails on a patch without a diff, but the file's hash must still be checked.
      [ (if patch.hasDiff then applyDiff else builtins.seq (patchFile patch.file) "") ]
      ++ map commandFor patch.steps
      ++ [
        contentFunction
        "hasContent ${folder} ${patch.content} || { echo ${quote mismatch} >&2; exit 1; }"
      ]
    );

  # In a file with CRLF line ends, Nix keeps the first line break of an indented string, and with it
  # the indentation. This gives the text that the string has in a file with Unix line ends.
  indentedText =
    string:
    let
      text = withUnixLineEnds string;
      leadingSpace = builtins.match "(\n *).*" (substring 0 200 text);
    in
    if leadingSpace == null then
      text
    else
      substring 1 (stringLength text) (replaceStrings leadingSpace [ "\n" ] text);

  # Bower does not end .bower.json with a newline.
  writeRecord =
    { folder, record, ... }@package:
    let
      text = indentedText (if production then package.productionRecord or record else record);
    in
    "printf %s ${quote (substring 0 (stringLength text - 1) text)} > ${folder}/.bower.json";

  buildSteps = [
    ''mkdir -p "$out/bower_components" && cd "$out/bower_components"''
    queueFunctions
    (forEachPackage copySource)
    "copyQueued"
    "chmod -R u+w ."
    # Bower installs no symbolic links.
    "find . -type l -delete"
    # These two steps remove what the `ignore` rules of a package match.
    "{ true\n${forEachPackageWith "drop" printDroppedPaths}\n} | xargs -0r rm -rf"
    (forEachPackageWith "dropNamed" dropByName)
    (forEachPackageWith "rename" renameOnlyEntry)
    (forEachPackageWith "noExecutables" clearExecutableBits)
    (forEachPackageWith "patch" applyPatch)
    (forEachPackage writeRecord)
  ];

  # 8. The derivation

  # These fields are read from bower.json and not from the data, so a new version needs no new export.
  givenTexts = filterAttrs (_: value: isString value && value != "") manifest;

  # `split` gives a list in place of each run of characters that a store name cannot hold.
  toStoreName =
    text:
    let
      parts = builtins.split "[^A-Za-z0-9+._-]+" text;
    in
    substring 0 80 (concatStringsSep "" (map (part: if isList part then "_" else part) parts));

  identity = filterAttrs (_: value: value != "") {
    pname = toStoreName givenTexts.name or "";
    version = toStoreName givenTexts.version or "";
  };
  derivationName = concatStringsSep "-" ([ "bower_components" ] ++ builtins.attrValues identity);

  attributes = identity // {
    meta = filterAttrs (
      field: _:
      builtins.elem field [
        "description"
        "homepage"
        "license"
      ]
    ) givenTexts;
    passthru = { inherit sources; };
  };
in
if disagreement != null then
  throw disagreement
else
  runCommandLocal derivationName attributes (joinLines buildSteps)
