# Converts a SHA-256 hash from any notation that Nix accepts to the two that bower2nix writes.
# `builtins.convertHash` does the same, but Nix has had it only since 2.19.
#
# `NarHash` in src/tree/hash.rs must read the same notations.
let
  inherit (builtins) concatLists concatStringsSep elemAt genList head length match;
  inherit (builtins) stringLength substring;

  base16Digits = "0123456789abcdef";
  base32Digits = "0123456789abcdfghijklmnpqrsvwxyz";
  base64Digits = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";

  characters = text: genList (index: substring index 1 text) (stringLength text);
  slice =
    start: count: list:
    genList (index: elemAt list (start + index)) count;

  # The value of each bit in a digit of `width` bits, the highest first.
  placeValues = width: slice (6 - width) width [ 32 16 8 4 2 1 ];

  # Returns the bits that `text` spells, as a list of 0 and 1.
  decode =
    digits: width: text:
    let
      digitValues = builtins.listToAttrs (
        genList (value: {
          name = substring value 1 digits;
          inherit value;
        }) (stringLength digits)
      );
      valueOf = digit: digitValues.${digit} or (throw "ELOCK: \"${text}\" is not a SHA-256 hash");
      bitsOf = digit: map (place: builtins.bitAnd (valueOf digit / place) 1) (placeValues width);
    in
    concatLists (map bitsOf (characters text));

  encode =
    digits: width: bits:
    let
      valueOf = builtins.foldl' (value: bit: 2 * value + bit) 0;
      digitAt = index: substring (valueOf (slice (index * width) width bits)) 1 digits;
    in
    concatStringsSep "" (genList digitAt (length bits / width));

  # Nix's base 32 has the bytes in the opposite order, after four bits of padding.
  reverseBytes = bits: concatLists (genList (index: slice (8 * (31 - index)) 8 bits) 32);
  fromBase32 = text: reverseBytes (slice 4 256 (decode base32Digits 5 text));

  fromBase16 =
    text:
    decode base16Digits 4 (builtins.replaceStrings (characters "ABCDEF") (characters "abcdef") text);

  # Nix skips line breaks, and stops at the first "=".
  fromBase64 =
    text:
    let
      digits = head (match "([^=]*).*" (builtins.replaceStrings [ "\n" ] [ "" ] text));
    in
    if stringLength digits == 43 then
      slice 0 256 (decode base64Digits 6 digits)
    else
      throw "ELOCK: \"${text}\" is not a SHA-256 hash";

  # Returns the 256 bits of a hash. Outside SRI, the length tells the notations apart.
  bitsOfHash =
    hash:
    let
      prefix = substring 0 7 hash;
      afterPrefix = substring 7 (stringLength hash) hash;
      digits = if prefix == "sha256:" then afterPrefix else hash;
    in
    if prefix == "sha256-" then
      fromBase64 afterPrefix
    else if stringLength digits == 64 then
      fromBase16 digits
    else if stringLength digits == 52 then
      fromBase32 digits
    else
      fromBase64 digits;
in
# Converting is slow, and nearly every hash is already in the wanted notation.
{
  toBase32 =
    hash:
    if match "[0-9a-z]{52}" hash != null then
      hash
    else
      encode base32Digits 5 ([ 0 0 0 0 ] ++ reverseBytes (bitsOfHash hash));

  toSri =
    hash:
    if match "sha256-[A-Za-z0-9+/]{42}[AEIMQUYcgkosw048]=" hash != null then
      hash
    else
      "sha256-${encode base64Digits 6 (bitsOfHash hash ++ [ 0 0 ])}=";
}
