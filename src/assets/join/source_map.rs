//! Recognises the comments that name a source map. A map no longer fits a file that has been
//! joined with others, so these comments are dropped.

/// Whether a comment names a source map. `inside` is the comment without `//` or `/*` and `*/`.
pub fn is_named_by(inside: &str) -> bool {
    let Some(annotation) = inside.strip_prefix(['#', '@']).map(str::trim) else {
        return false;
    };
    let url = annotation
        .strip_prefix("sourceMappingURL=")
        .or(annotation.strip_prefix("sourceURL="));
    // Spaces or quotes mean that this is code which builds such a comment.
    let is_code = |character: char| character.is_whitespace() || "\"'`".contains(character);
    url.is_some_and(|url| !url.contains(is_code))
}
