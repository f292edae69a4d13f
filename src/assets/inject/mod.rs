//! Fills the blocks of wiredep and bindep in a page, and leaves every other byte alone.

mod bindep;

pub use super::web::Marks;
use bindep::Binding;

use super::{
    Components, files,
    outputs::Outputs,
    web::{self, Kind},
};
use crate::{
    atomic,
    error::{Result, error},
};
use encoding_rs::{UTF_8, WINDOWS_1252};
use regex_lite::Regex;
use std::{
    collections::HashSet,
    path::{Path, PathBuf},
    sync::LazyLock,
};

const END_OF_BINDING: &str = "@endbind";

pub struct Options {
    pub marks: Marks,
    /// Where the components folder is served, if not at its path from the page.
    pub url_prefix: Option<String>,
}

/// Nothing is written until every page has been filled.
pub fn inject(components: &Components, options: &Options, pages: &[PathBuf]) -> Result<()> {
    let mut outputs = components.outputs()?;
    let mut seen = HashSet::new();
    for path in pages.iter().filter(|path| seen.insert(crate::paths::real(path))) {
        let page = Page {
            components,
            options,
            path,
            included: HashSet::new(),
            aggregates: 0,
            outputs: &mut outputs,
        };
        page.fill().map_err(|error| error.about(path.display()))?;
    }
    outputs.write()
}

struct Page<'a> {
    components: &'a Components<'a>,
    options: &'a Options,
    path: &'a Path,
    included: HashSet<PathBuf>,
    aggregates: usize,
    outputs: &'a mut Outputs,
}

/// An HTML comment in a text.
struct Comment<'a> {
    start: usize,
    end: usize,
    content: &'a str,
}

fn next_comment(text: &str, from: usize) -> Option<Comment<'_>> {
    let start = from + text[from..].find("<!--")?;
    let (content, _) = text[start + 4..].split_once("-->")?;
    Some(Comment { start, end: start + content.len() + 7, content: content.trim() })
}

impl Comment<'_> {
    /// The comment that must end the block, if this one opens one.
    fn end_marker(&self) -> Option<&'static str> {
        let starts = [("bower:", "endbower"), ("@bind:", END_OF_BINDING)];
        starts.iter().find(|(start, _)| self.content.starts_with(start)).map(|(_, end)| *end)
    }

    /// The comment that ends this one's block, unless another block opens first. An end that was
    /// mistyped must not let the block run on to a later one.
    fn closed_by<'a>(&self, text: &'a str, marker: &str) -> Result<Option<Comment<'a>>> {
        let later = std::iter::successors(next_comment(text, self.end), |last| next_comment(text, last.end));
        let mut before_next = later.take_while(|comment| comment.end_marker().is_none());
        let Some(closing) = before_next.find(|comment| comment.content.eq_ignore_ascii_case(marker)) else {
            return Ok(None);
        };
        let inside = &text[self.end..closing.start];
        let is_foreign = if marker == END_OF_BINDING {
            !GENERATED.replace_all(inside, "").trim().is_empty()
        } else {
            LIKE_A_MARKER.is_match(inside)
        };
        if is_foreign {
            let line = text[..closing.start].matches('\n').count() + 1;
            return Err(error!(Asset, "the <!-- {marker} --> on line {line} seems to end another block")
                .hint(format!("end this block with its own <!-- {marker} -->")));
        }
        Ok(Some(closing))
    }
}

static GENERATED: LazyLock<Regex> = LazyLock::new(|| {
    Regex::new(r"(?s)<script.*?</script>|<style.*?</style>|<link[^>]*>").expect("the pattern is a constant")
});

static LIKE_A_MARKER: LazyLock<Regex> = LazyLock::new(|| {
    Regex::new(r"(?i)\bbower\s*(:|-+>)|\bend\W*bower\b|@(end)?bind\b").expect("the pattern is a constant")
});

impl Page<'_> {
    fn fill(mut self) -> Result<()> {
        let bytes = files::read(self.path)?;
        if bytes.contains(&0) {
            return Err(error!(Asset, "it is UTF-16, or not text").hint("save it as UTF-8"));
        }
        // Windows-1252 gives every byte back as it was, whatever the page's real encoding.
        let encoding = if str::from_utf8(&bytes).is_ok() { UTF_8 } else { WINDOWS_1252 };
        let (text, _) = encoding.decode_without_bom_handling(&bytes);
        let newline = if text.lines().next().is_some_and(|first| text[first.len()..].starts_with('\r')) {
            "\r\n"
        } else {
            "\n"
        };

        let (mut filled, mut copied, mut position) = (String::new(), 0, 0);
        while let Some(comment) = next_comment(&text, position) {
            position = comment.end;
            let line = || format!("line {}", text[..comment.start].matches('\n').count() + 1);
            let Some(marker) = comment.end_marker() else { continue };
            let closing = comment.closed_by(&text, marker).map_err(|error| error.about(line()))?;
            let old = closing.as_ref().map_or("", |closing| &text[comment.end..closing.start]);
            let tags = self.tags(comment.content, old).map_err(|error| error.about(line()))?;
            if closing.is_none() && marker != END_OF_BINDING {
                return Err(error!(Asset, "{}: the block has no <!-- {marker} -->", line()));
            }
            filled += &text[copied..comment.start];
            let indent: String = filled
                .rsplit('\n')
                .take(1)
                .flat_map(str::chars)
                .take_while(|next| matches!(next, ' ' | '\t'))
                .collect();
            filled += &text[comment.start..comment.end];
            filled.extend(
                tags.iter().chain([&format!("<!-- {marker} -->")]).flat_map(|tag| [newline, &indent, tag]),
            );
            position = closing.map_or(comment.end, |closing| closing.end);
            copied = position;
        }
        if copied == 0 {
            self.components.report().warn(&format!("{} has no block to fill", self.path.display()));
        }
        filled += &text[copied..];
        let (encoded, _, lost_characters) = encoding.encode(&filled);
        if lost_characters {
            return Err(
                error!(Asset, "its encoding lacks characters that the blocks hold").hint("save it as UTF-8")
            );
        }
        self.outputs.edit(self.path, encoded.into_owned())
    }

    /// The tags for a comment that opens a block, which holds `old` now.
    fn tags(&mut self, comment: &str, old: &str) -> Result<Vec<String>> {
        let (head, rest) = comment.split_once(char::is_whitespace).unwrap_or((comment, ""));
        let (tool, extension) = head.split_once(':').unwrap_or((head, ""));
        let kind = Kind::of_extension(extension)
            .ok_or_else(|| error!(Unsupported, "only js and css blocks can be filled, not {extension}"))?;
        if tool == "@bind" {
            return self.bind(kind, &Binding::parse(rest)?, old);
        }
        let mut paths = Vec::new();
        for component in self.components.ordered()? {
            let found =
                self.components.main_files_where(&component, |file| files::extension(file) == extension)?;
            paths.extend(found.iter().map(|file| component.path(file)));
        }
        self.links(kind, &paths)
    }

    fn bind(&mut self, kind: Kind, binding: &Binding, old: &str) -> Result<Vec<String>> {
        let mut paths = Vec::new();
        for package in &binding.packages {
            let name = &package.name;
            let named = if package.with_dependencies {
                self.components.with_dependencies(std::slice::from_ref(name))?
            } else {
                vec![self.components.read(name)?]
            };
            for component in named {
                let wanted = |file: &str| {
                    files::extension(file) == kind.extension()
                        && (component.name != *name || package.admits(files::file_name(file)))
                };
                let found = self
                    .components
                    .main_files_where(&component, wanted)?
                    .into_iter()
                    .map(|file| component.path(&file));
                paths.extend(found.filter(|path| self.included.insert(path.clone()) || !package.unique));
            }
        }
        self.outputs.note_inputs(&paths);
        let join = |paths: &[PathBuf]| kind.join(paths, |folder| self.url(folder));
        match (binding.inline, binding.aggregated) {
            (false, false) => self.links(kind, &paths),
            (true, false) => paths.chunks(1).map(|one| Ok(kind.inline(&join(one)?))).collect(),
            (true, true) => Ok(vec![kind.inline(&join(&paths)?)]),
            (false, true) => {
                let content = join(&paths)?.into_bytes();
                Ok(vec![self.aggregate(kind, content, old)?])
            }
        }
    }

    /// Writes a file beside the page, and gives its tag.
    fn aggregate(&mut self, kind: Kind, content: Vec<u8>, old: &str) -> Result<String> {
        self.aggregates += 1;
        let (folder, maker) = (atomic::parent(self.path), self.outputs.maker("inject", self.path));
        let named = |start: Option<&std::ffi::OsStr>| {
            let start = start.unwrap_or_default().to_string_lossy();
            files::destination(folder, &format!("{start}.bind-{}.{}", self.aggregates, kind.extension()))
        };
        // a.html and a.php have one stem.
        let short = named(self.path.file_stem())?;
        let path = if self.outputs.is_taken(&short, &maker) { named(self.path.file_name())? } else { short };
        let url = web::relative_url(folder, &path)?;
        // Release 4.0.0 kept no record, but the block links to what it wrote.
        if old.contains(&format!("\"{url}")) && !self.outputs.is_recorded(&path) {
            self.outputs.recognise(
                &path,
                &web::content_hash(&files::read(&path).unwrap_or_default()),
                &maker,
            );
        }
        let tag = kind.link(&url, &content, self.options.marks);
        self.outputs.add(&path, content, &maker).map(|()| tag)
    }

    fn links(&self, kind: Kind, paths: &[PathBuf]) -> Result<Vec<String>> {
        paths
            .iter()
            .map(|path| Ok(kind.link(&self.url(path)?, &files::read(path)?, self.options.marks)))
            .collect()
    }

    fn url(&self, path: &Path) -> Result<String> {
        let inside = web::relative_url(&self.components.dir, path)?;
        match self.options.url_prefix.as_ref().filter(|_| !inside.starts_with("../")) {
            Some(prefix) => Ok(web::under_prefix(prefix, &inside)),
            None => web::relative_url(atomic::parent(self.path), path),
        }
    }
}
