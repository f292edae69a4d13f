  saved = builtins.readFile bowerJson;
  manifest = builtins.fromJSON (builtins.replaceStrings [ (builtins.fromJSON ''"\ufeff"'') ] [ "" ] saved);
  isUnchanged = key: production && key == "devDependencies" || manifest.${key} or { } == exportedFor.${key};
  isFresh =
    if builtins.isString exportedFor then
      builtins.hashFile "sha256" bowerJson == exportedFor
    else
      builtins.all isUnchanged (builtins.attrNames exportedFor);

  names = builtins.filter (name: !(production && packages.${name}.dev or false)) (builtins.attrNames packages);
  quote = text: "'${builtins.replaceStrings [ "'" ] [ "'\\''" ] text}'";
  # A file's name is written as `printf %b` reads it, since it need not be UTF-8.
  unescape = variable: text: "printf -v ${variable} %b ${quote text}; ";
  forEach = step: builtins.concatStringsSep "" (map (name: step (quote "./${name}") packages.${name}) names);
  line = condition: text: if condition then text + "\n" else "";

  copy =
    to: package:
    if package ? file then
      "${unescape "file" package.file}mkdir ${to}; cp ${package.src} ${to}/\"$file\"\n"
    else
      "${unescape "root" package.root or "."}cp -R ${package.src}/\"$root\" ${to}\n";
  drop =
    to: package:
    line (package ? drop) "for path in ${toString (map quote package.drop)}; do printf '%s/%b\\0' ${to} \"$path\"; done";
  finish =
    to: package:
    let
      name = variable: index: unescape variable (builtins.elemAt package.rename index);
      record = if production then package.productionRecord or package.record else package.record;
    in
    line (package ? rename) "${name "old" 0}${name "new" 1}mv ${to}/\"$old\" ${to}/\"$new\""
    + line (!package.executables or true) "find ${to} -type f -exec chmod a-x {} +"
    + "printf %s ${quote record} > ${to}/.bower.json\n";
in
if bowerJson != null && !isFresh then
  throw "ENOCACHE: ${toString bowerJson} has changed since this file was exported; run `bower2nix lock`, or `bower2nix export FILE` if it is not bower-components.nix"
else
  runCommandLocal "bower_components" { passthru.sources = builtins.mapAttrs (_: package: package.src) packages; } ''
    mkdir -p "$out/bower_components" && cd "$out/bower_components"
    ${forEach copy}
    chmod -R u+w .
    find . -type l -delete
    { true
    ${forEach drop}
    } | xargs -0r rm -rf
    ${forEach finish}
  ''
