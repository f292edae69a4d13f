//! Applies the directives of Preprocessor.js, as bindep does: `// #if`, `// #put`, `// #include`
//! and the others.

use super::{
    expression::{PreprocessorVariables, evaluate},
    operand::Operand,
};
use crate::{
    assets::{files, tokens::is_word_character},
    error::{Result, error},
    limits,
    text::{self, Object},
};
use regex_lite::Regex;
use std::{collections::HashSet, path::Path, sync::LazyLock};

const MAX_INCLUDES: usize = 2000;
const MAX_INCLUDE_DEPTH: usize = 32;

static DIRECTIVE: LazyLock<Regex> = LazyLock::new(|| {
    let pattern = r"(?<indent> *)// +#(?<name>include_once|include|ifdef|ifndef|if|elif|else|endif|put|define)\b(?<argument>[^\r\n]*)";
    Regex::new(pattern).expect("the pattern is a constant")
});

/// A line that has a directive, split into its parts.
struct DirectiveLine<'a> {
    /// The code before the directive and its indent.
    code_before: &'a str,
    indent: &'a str,
    name: &'a str,
    argument: &'a str,
    line_end: &'a str,
}

/// The state of one `#if` whose `#endif` has not been reached yet.
#[derive(Clone, Copy, PartialEq)]
enum OpenCondition {
    /// The current branch's condition holds, so its lines are kept.
    Keeping,
    /// No condition has held yet, so a later `#elif` or `#else` may still be taken.
    Searching,
    /// An earlier branch was taken, or the whole `#if` is inside a dropped branch.
    Finished,
}

/// The state of preprocessing one main file and the files that it includes.
struct Preprocessor<'a> {
    variables: PreprocessorVariables,
    package_folder: &'a Path,
    /// The main file's folder within the package. Every include starts there, even a nested one.
    include_base: &'a str,
    included_files: HashSet<String>,
    include_count: usize,
}

/// Preprocesses `source`, which is the text of `file` in `package_folder`.
pub fn run(source: &str, context: &Object, package_folder: &Path, file: &str) -> Result<String> {
    let variables = context
        .iter()
        .map(|(name, value)| (name.clone(), Operand::setting(value)))
        .collect();
    let mut preprocessor = Preprocessor {
        variables,
        package_folder,
        include_base: files::folder_prefix(file),
        included_files: HashSet::new(),
        include_count: 0,
    };
    preprocessor.process_file(source, file, 0)
}

impl<'a> DirectiveLine<'a> {
    fn parse(line: &'a str) -> Option<Self> {
        // Minified lines are long and almost never have a directive, so try a cheap test first.
        if !line.contains(" #") {
            return None;
        }
        let found = DIRECTIVE.captures(line)?;
        let whole = found.get(0)?;
        Some(Self {
            code_before: &line[..whole.start()],
            indent: found.name("indent")?.as_str(),
            name: found.name("name")?.as_str(),
            argument: found.name("argument")?.as_str().trim(),
            line_end: &line[whole.end()..],
        })
    }
}

impl Preprocessor<'_> {
    /// `depth` counts the includes that led to this file.
    fn process_file(&mut self, source: &str, file: &str, depth: usize) -> Result<String> {
        // A file without any line feed may have the carriage returns of classic Mac OS.
        let source = if source.contains('\n') {
            source
        } else {
            &source.replace('\r', "\n")
        };
        let mut output = String::new();
        let mut conditions = Vec::new();
        for (index, line) in source.split_inclusive('\n').enumerate() {
            output += &self
                .process_line(line, &mut conditions, depth)
                .map_err(|error| error.about(format!("{file}, line {}", index + 1)))?;
            if output.len() as u64 > limits::GIT_FILE_BYTES {
                return Err(limits::too_large(
                    "a preprocessed file",
                    limits::GIT_FILE_BYTES,
                ));
            }
        }
        if !conditions.is_empty() {
            return Err(error!(Asset, "{file}: an #if has no #endif"));
        }
        Ok(output)
    }

    /// Returns the text that takes the place of `line`.
    fn process_line(
        &mut self,
        line: &str,
        conditions: &mut Vec<OpenCondition>,
        depth: usize,
    ) -> Result<String> {
        let is_kept = keeps_lines(conditions);
        let Some(directive) = DirectiveLine::parse(line) else {
            return Ok(if is_kept { line } else { "" }.to_owned());
        };
        let indent = directive.indent;
        let replacement = match directive.name {
            "put" | "define" | "include" | "include_once" if !is_kept => String::new(),
            "put" => {
                let value = evaluate(directive.argument, &self.variables)?;
                format!("{indent}{}{}", value.to_text(), directive.line_end)
            }
            "define" => {
                self.define(directive.argument)?;
                indent.to_owned()
            }
            "include" | "include_once" => {
                let text = self.include(&directive, depth)?;
                format!("{indent}{}", text.replace('\n', &format!("\n{indent}")))
            }
            _ => {
                self.update_conditions(&directive, conditions)?;
                String::new()
            }
        };
        if is_kept {
            Ok(format!("{}{replacement}", directive.code_before))
        } else {
            Ok(String::new())
        }
    }

    /// Applies `#if`, `#ifdef`, `#ifndef`, `#elif`, `#else` or `#endif`.
    fn update_conditions(
        &self,
        directive: &DirectiveLine,
        conditions: &mut Vec<OpenCondition>,
    ) -> Result<()> {
        let name = directive.name;
        let may_take_branch = if matches!(name, "if" | "ifdef" | "ifndef") {
            keeps_lines(conditions)
        } else {
            let previous = conditions
                .pop()
                .ok_or_else(|| error!(Asset, "#{name} has no #if before it"))?;
            previous == OpenCondition::Searching
        };
        if name == "endif" {
            return Ok(());
        }
        conditions.push(if !may_take_branch {
            OpenCondition::Finished
        } else if self.condition_holds(directive)? {
            OpenCondition::Keeping
        } else {
            OpenCondition::Searching
        });
        Ok(())
    }

    fn condition_holds(&self, directive: &DirectiveLine) -> Result<bool> {
        let variable = self.variables.get(directive.argument);
        Ok(match directive.name {
            "ifdef" => variable.is_some_and(Operand::is_truthy),
            "ifndef" => !variable.is_some_and(Operand::is_truthy),
            "else" => true,
            _ => evaluate(directive.argument, &self.variables)?.is_truthy(),
        })
    }

    /// Applies `#define NAME = EXPRESSION`, where `var` may come before the name.
    fn define(&mut self, argument: &str) -> Result<()> {
        let assignment = argument.strip_prefix("var ").unwrap_or(argument);
        let (name, expression) = assignment.split_once('=').unwrap_or((assignment, ""));
        let name = name.trim();
        if expression.is_empty() || !name.chars().all(is_word_character) {
            return Err(error!(
                Unsupported,
                "#define takes only NAME = VALUE, because code from a package is never run"
            ));
        }
        let value = evaluate(expression, &self.variables)?;
        self.variables.insert(name.to_owned(), value);
        Ok(())
    }

    /// Returns the preprocessed text of the files that `#include` or `#include_once` names.
    fn include(&mut self, directive: &DirectiveLine, depth: usize) -> Result<String> {
        let pattern = directive
            .argument
            .strip_prefix('"')
            .and_then(|rest| rest.strip_suffix('"'))
            .ok_or_else(|| error!(Asset, "#include takes a path in double quotes"))?;
        let in_package = format!("{}{pattern}", self.include_base);
        let found = files::expand(self.package_folder, &in_package)?;
        if found.is_empty() {
            return Err(error!(Asset, "the included file {pattern} is missing"));
        }

        let mut output = String::new();
        for file in found {
            let is_repeat = !self.included_files.insert(file.clone());
            if is_repeat && directive.name == "include_once" {
                continue;
            }
            self.include_count += 1;
            if self.include_count > MAX_INCLUDES || depth >= MAX_INCLUDE_DEPTH {
                return Err(error!(
                    Limit,
                    "there are more than {MAX_INCLUDES} includes, or they are nested more than {MAX_INCLUDE_DEPTH} deep"
                ));
            }
            let source = text::decode(&files::read(&self.package_folder.join(&file))?);
            output += &self.process_file(&source, &file, depth + 1)?;
        }
        Ok(output)
    }
}

/// A line is kept only if every `#if` around it is in a branch that was taken.
fn keeps_lines(conditions: &[OpenCondition]) -> bool {
    conditions
        .iter()
        .all(|condition| *condition == OpenCondition::Keeping)
}
