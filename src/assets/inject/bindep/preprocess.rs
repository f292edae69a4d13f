//! The directives of Preprocessor.js, which bindep applies: `// #if`, `// #put` and their kin.

use super::expression::{Names, Operand, evaluate};
use crate::{
    assets::files,
    error::{Result, error},
    limits,
    text::{self, Object},
};
use regex_lite::Regex;
use std::{collections::HashSet, path::Path, sync::LazyLock};

const MOST_INCLUDES: usize = 2000;
const DEEPEST_INCLUDE: usize = 32;

static DIRECTIVE: LazyLock<Regex> = LazyLock::new(|| {
    let pattern =
        r"( *)// +#(include_once|include|ifdef|ifndef|if|elif|else|endif|put|define)\b([^\r\n]*)";
    Regex::new(pattern).expect("the pattern is a constant")
});

/// Where a run is in one `#if`.
#[derive(Clone, Copy, PartialEq)]
enum Branch {
    Taking,
    Seeking,
    Done,
}

struct Run<'a> {
    names: Names,
    package: &'a Path,
    /// Where every include starts, as a path in the package.
    base: &'a str,
    included: HashSet<String>,
    includes: usize,
}

/// `source` is the text of `file` in the folder `package`.
pub fn run(source: &str, context: &Object, package: &Path, file: &str) -> Result<String> {
    let names = context
        .iter()
        .map(|(name, value)| (name.clone(), Operand::given(value)))
        .collect();
    let base = &file[..file.len() - files::file_name(file).len()];
    Run {
        names,
        package,
        base,
        included: HashSet::new(),
        includes: 0,
    }
    .text(source, file, 0)
}

impl Run<'_> {
    fn text(&mut self, source: &str, file: &str, depth: usize) -> Result<String> {
        let source = if source.contains('\n') {
            source
        } else {
            &source.replace('\r', "\n")
        };
        let (mut result, mut open) = (String::new(), Vec::new());
        for (index, line) in source.split_inclusive('\n').enumerate() {
            let output = self.line(line, &mut open, depth);
            result +=
                &output.map_err(|error| error.about(format!("{file}, line {}", index + 1)))?;
            if result.len() as u64 > limits::GIT_FILE_BYTES {
                return Err(limits::too_large(
                    "a preprocessed file",
                    limits::GIT_FILE_BYTES,
                ));
            }
        }
        if open.is_empty() {
            Ok(result)
        } else {
            Err(error!(Asset, "{file}: an #if has no #endif"))
        }
    }

    fn line(&mut self, line: &str, open: &mut Vec<Branch>, depth: usize) -> Result<String> {
        let is_live = open.iter().all(|branch| *branch == Branch::Taking);
        // Minified lines are long, and nearly none has a directive.
        let Some(found) = line
            .contains(" #")
            .then(|| DIRECTIVE.captures(line))
            .flatten()
        else {
            return Ok(if is_live { line } else { "" }.to_owned());
        };
        let (indent, directive, argument) = (&found[1], &found[2], found[3].trim());
        let whole = found.get(0).map_or(0..0, |whole| whole.range());
        let inserted = match directive {
            "put" | "define" | "include" | "include_once" if !is_live => String::new(),
            "put" => format!(
                "{indent}{}{}",
                evaluate(argument, &self.names)?.text(),
                &line[whole.end..]
            ),
            "define" => self.define(argument).map(|()| indent.to_owned())?,
            "include" | "include_once" => {
                let text = self.include(argument, directive == "include_once", depth)?;
                format!("{indent}{}", text.replace('\n', &format!("\n{indent}")))
            }
            _ => self
                .branch(directive, argument, is_live, open)
                .map(|()| String::new())?,
        };
        Ok(if is_live {
            format!("{}{inserted}", &line[..whole.start])
        } else {
            String::new()
        })
    }

    fn branch(
        &self,
        directive: &str,
        argument: &str,
        is_live: bool,
        open: &mut Vec<Branch>,
    ) -> Result<()> {
        let is_set = || self.names.get(argument).is_some_and(Operand::is_true);
        let state = match directive {
            "if" | "ifdef" | "ifndef" => {
                if is_live {
                    Branch::Seeking
                } else {
                    Branch::Done
                }
            }
            _ => open
                .pop()
                .ok_or_else(|| error!(Asset, "#{directive} follows no #if"))?,
        };
        let holds = match directive {
            "endif" => return Ok(()),
            _ if state != Branch::Seeking => {
                open.push(Branch::Done);
                return Ok(());
            }
            "ifdef" => is_set(),
            "ifndef" => !is_set(),
            "else" => true,
            _ => evaluate(argument, &self.names)?.is_true(),
        };
        open.push(if holds {
            Branch::Taking
        } else {
            Branch::Seeking
        });
        Ok(())
    }

    /// `[var] NAME = EXPRESSION`
    fn define(&mut self, argument: &str) -> Result<()> {
        let (name, value) = argument
            .strip_prefix("var ")
            .unwrap_or(argument)
            .split_once('=')
            .unwrap_or((argument, ""));
        if value.is_empty()
            || !name
                .trim()
                .chars()
                .all(|next| next.is_alphanumeric() || "_$".contains(next))
        {
            return Err(error!(
                Unsupported,
                "#define takes only NAME = VALUE, as code from a package is never run"
            ));
        }
        let value = evaluate(value, &self.names)?;
        self.names.insert(name.trim().to_owned(), value);
        Ok(())
    }

    fn include(&mut self, argument: &str, once: bool, depth: usize) -> Result<String> {
        let pattern = argument
            .strip_prefix('"')
            .and_then(|rest| rest.strip_suffix('"'));
        let pattern =
            pattern.ok_or_else(|| error!(Asset, "#include takes a path in double quotes"))?;
        let found = files::expand(self.package, &format!("{}{pattern}", self.base))?;
        if found.is_empty() {
            return Err(error!(Asset, "{pattern}, which it includes, is missing"));
        }
        let mut result = String::new();
        for file in found {
            if !self.included.insert(file.clone()) && once {
                continue;
            }
            self.includes += 1;
            if self.includes > MOST_INCLUDES || depth >= DEEPEST_INCLUDE {
                return Err(error!(
                    Limit,
                    "includes are past the limit of {MOST_INCLUDES}, or of {DEEPEST_INCLUDE} deep"
                ));
            }
            result += &self.text(
                &text::decode(&files::read(&self.package.join(&file))?),
                &file,
                depth + 1,
            )?;
        }
        Ok(result)
    }
}
