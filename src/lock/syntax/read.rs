//! Reads the data in a lock without evaluating any Nix, however the file is laid out.

use crate::{
    error::{Error, Result, error},
    lock::{Call, Document},
    text::Object,
};
use rnix::{
    ParseError, Root, SyntaxKind, SyntaxNode,
    ast::{self, Attr, Expr, HasEntry, InterpolPart},
};
use rowan::ast::AstNode;
use serde_json::Value;
use std::collections::HashSet;

/// What a lock looks like, for error messages.
const SHAPE: &str = "{ fetchbower, buildEnv }: buildEnv { paths = [ … ]; }";

const MAX_BRACKET_DEPTH: usize = 12;
const MAX_TOKENS_IN_EXPRESSION: usize = 24;

pub fn parse(text: &str) -> Result<Document> {
    let reader = LockReader { text };
    reader.check_is_shallow()?;
    let root = Root::parse(text)
        .ok()
        .map_err(|cause| reader.syntax_error(&cause))?;
    let wrong_shape = || reader.expected(SHAPE, root.syntax());
    let argument = build_env_argument(&root).ok_or_else(wrong_shape)?;

    let mut entries = None;
    let mut other_attributes = Object::new();
    for binding in reader.read_bindings(&argument)? {
        match without_parentheses(binding.value) {
            Expr::List(list) if binding.path[0] == "paths" => {
                entries = Some(reader.read_calls(&list)?);
            }
            value => insert_at_path(
                &mut other_attributes,
                &binding.path,
                reader.read_data(value)?,
            ),
        }
    }
    let settings = other_attributes
        .get("passthru")
        .and_then(|passthru| passthru.get("bower2nix"))
        .and_then(Value::as_object);
    Ok(Document {
        entries: entries.ok_or_else(wrong_shape)?,
        settings: settings.cloned().unwrap_or_default(),
    })
}

/// The set in `ARGUMENTS: buildEnv { … }`, or `None` if the file has another shape.
fn build_env_argument(root: &Root) -> Option<ast::AttrSet> {
    let Expr::Lambda(function) = without_parentheses(root.expr()?) else {
        return None;
    };
    let (callee, arguments) = split_application(function.body()?);
    match &arguments[..] {
        [Expr::AttrSet(set)] if callee == "buildEnv" => Some(set.clone()),
        _ => None,
    }
}

/// One `a.b = value;` in a set.
struct NixBinding {
    /// The names before the `=`. There is at least one.
    path: Vec<String>,
    value: Expr,
}

/// Turns Nix syntax into data. It holds the lock's text, to give errors a line and a column.
struct LockReader<'a> {
    text: &'a str,
}

impl LockReader<'_> {
    /// Refuses a file that could overflow the stack of rnix's parser, which recurses as deep as an
    /// expression goes. A lock is shallow, so a deep file is not a lock.
    fn check_is_shallow(&self) -> Result<()> {
        let mut nesting = NestingTracker::default();
        let mut offset = 0;
        for (kind, token) in rnix::tokenize(self.text) {
            if !nesting.accept(kind) {
                let found: String = token.chars().take(20).collect();
                let message =
                    format!("expected {SHAPE} with nothing but data in it, found `{found}`");
                return Err(self.error_at(offset, &message));
            }
            offset += token.len();
        }
        Ok(())
    }

    fn read_calls(&self, list: &ast::List) -> Result<Vec<Call>> {
        list.items().map(|item| self.read_call(item)).collect()
    }

    fn read_call(&self, item: Expr) -> Result<Call> {
        let node = item.syntax().clone();
        let (callee, arguments) = split_application(item);
        let mut values = Vec::new();
        for argument in arguments {
            values.push(self.read_data(argument)?);
        }
        if callee == "fetchbower"
            && let Ok([name, version, target, pin]) = <[Value; 4]>::try_from(values)
            && let Value::String(name) = name
            && let Value::String(version) = version
            && let Value::String(target) = target
        {
            return Ok(Call {
                name,
                version,
                target,
                pin,
            });
        }
        Err(self.expected("(fetchbower NAME VERSION TARGET PIN)", &node))
    }

    /// Converts a string, a boolean, a list or a set to JSON.
    fn read_data(&self, expression: Expr) -> Result<Value> {
        match without_parentheses(expression) {
            Expr::Str(string) => self.read_string(&string).map(Value::String),
            Expr::Ident(word) if word.to_string() == "true" => Ok(Value::Bool(true)),
            Expr::Ident(word) if word.to_string() == "false" => Ok(Value::Bool(false)),
            Expr::List(list) => list.items().map(|item| self.read_data(item)).collect(),
            Expr::AttrSet(set) => {
                let mut object = Object::new();
                for binding in self.read_bindings(&set)? {
                    insert_at_path(&mut object, &binding.path, self.read_data(binding.value)?);
                }
                Ok(Value::Object(object))
            }
            other => Err(self.expected("a string, a boolean, a list or a set", other.syntax())),
        }
    }

    fn read_bindings(&self, set: &ast::AttrSet) -> Result<Vec<NixBinding>> {
        let mut bindings = Vec::new();
        let mut seen_paths = HashSet::new();
        for entry in set.entries() {
            let malformed = || self.expected("NAME = VALUE;", entry.syntax());
            let ast::Entry::AttrpathValue(assignment) = &entry else {
                return Err(malformed());
            };
            let mut path = Vec::new();
            for attribute in assignment.attrpath().ok_or_else(malformed)?.attrs() {
                path.push(self.read_attribute_name(attribute)?);
            }
            if path.is_empty() || !seen_paths.insert(path.clone()) {
                return Err(self.expected("each name once", entry.syntax()));
            }
            let value = assignment.value().ok_or_else(malformed)?;
            bindings.push(NixBinding { path, value });
        }
        Ok(bindings)
    }

    fn read_attribute_name(&self, attribute: Attr) -> Result<String> {
        match attribute {
            Attr::Ident(word) => Ok(word.to_string()),
            Attr::Str(string) => self.read_string(&string),
            Attr::Dynamic(computed) => Err(self.expected("a plain name", computed.syntax())),
        }
    }

    fn read_string(&self, string: &ast::Str) -> Result<String> {
        let mut text = String::new();
        for part in string.normalized_parts() {
            let InterpolPart::Literal(literal) = part else {
                return Err(self.expected("a string without ${…}", string.syntax()));
            };
            text += &literal;
        }
        Ok(text)
    }

    fn expected(&self, what: &str, node: &SyntaxNode) -> Error {
        self.error_at(
            node.text_range().start().into(),
            &format!("expected {what}"),
        )
    }

    fn syntax_error(&self, cause: &ParseError) -> Error {
        if let Some(newline) = self.text.find("\n<<<<<<<") {
            return self.error_at(newline + 1, "a merge conflict marker");
        }
        match cause {
            ParseError::Unexpected(range)
            | ParseError::UnexpectedExtra(range)
            | ParseError::UnexpectedWanted(_, range, _) => {
                self.error_at(range.start().into(), "not valid Nix")
            }
            _ => self.error_at(self.text.len(), "not valid Nix; is the file cut short?"),
        }
    }

    fn error_at(&self, offset: usize, message: &str) -> Error {
        let before = self.text.get(..offset).unwrap_or(self.text);
        let line = before.matches('\n').count() + 1;
        let start_of_line = before.rsplit('\n').next().unwrap_or_default();
        let column = start_of_line.chars().count() + 1;
        error!(Lock, "line {line}, column {column}: {message}").hint(
            "correct the lock, restore it from version control, or delete it and run `bower2nix lock`",
        )
    }
}

/// Estimates from the tokens alone how deep the parser would recurse. Brackets make it recurse, and
/// so does a long expression such as `a: b: c: …`.
#[derive(Default)]
struct NestingTracker {
    innermost: NestingLevel,
    /// The levels around the innermost one, starting with the file itself.
    outer: Vec<NestingLevel>,
}

/// The inside of one pair of brackets, or the top level of the file.
#[derive(Default)]
struct NestingLevel {
    is_list: bool,
    /// The number of tokens in the current expression so far.
    token_count: usize,
}

impl NestingTracker {
    /// Takes the next token. Returns false if a lock cannot have that token here.
    fn accept(&mut self, kind: SyntaxKind) -> bool {
        let depth = self.outer.len() + 1;
        if starts_code(kind) || depth > MAX_BRACKET_DEPTH {
            return false;
        }
        if is_closing_bracket(kind)
            && let Some(outer) = self.outer.pop()
        {
            self.innermost = outer;
            return true;
        }

        self.innermost.count(kind);
        if self.innermost.token_count > MAX_TOKENS_IN_EXPRESSION {
            return false;
        }
        if is_opening_bracket(kind) {
            let inside = NestingLevel {
                is_list: kind == SyntaxKind::TOKEN_L_BRACK,
                token_count: 0,
            };
            self.outer
                .push(std::mem::replace(&mut self.innermost, inside));
        }
        true
    }
}

impl NestingLevel {
    fn count(&mut self, kind: SyntaxKind) {
        use SyntaxKind::*;
        match kind {
            TOKEN_WHITESPACE | TOKEN_COMMENT | TOKEN_STRING_CONTENT | TOKEN_STRING_END => {}
            TOKEN_SEMICOLON => self.token_count = 0,
            // A list may be of any length, because its items do not nest.
            TOKEN_STRING_START | TOKEN_L_PAREN | TOKEN_L_BRACE if self.is_list => {}
            _ => self.token_count += 1,
        }
    }
}

/// Whether the token begins something other than data, or is not Nix at all.
fn starts_code(kind: SyntaxKind) -> bool {
    use SyntaxKind::*;
    matches!(
        kind,
        TOKEN_LET | TOKEN_WITH | TOKEN_ASSERT | TOKEN_IF | TOKEN_ERROR
    )
}

fn is_opening_bracket(kind: SyntaxKind) -> bool {
    use SyntaxKind::*;
    matches!(
        kind,
        TOKEN_L_BRACE | TOKEN_L_BRACK | TOKEN_L_PAREN | TOKEN_INTERPOL_START
    )
}

fn is_closing_bracket(kind: SyntaxKind) -> bool {
    use SyntaxKind::*;
    matches!(
        kind,
        TOKEN_R_BRACE | TOKEN_R_BRACK | TOKEN_R_PAREN | TOKEN_INTERPOL_END
    )
}

fn without_parentheses(mut expression: Expr) -> Expr {
    while let Expr::Paren(parenthesised) = &expression
        && let Some(inside) = parenthesised.expr()
    {
        expression = inside;
    }
    expression
}

/// Splits `f a b` into the text of `f` and its arguments.
fn split_application(expression: Expr) -> (String, Vec<Expr>) {
    let expression = without_parentheses(expression);
    if let Expr::Apply(apply) = &expression
        && let Some(function) = apply.lambda()
        && let Some(last_argument) = apply.argument()
    {
        let (callee, mut arguments) = split_application(function);
        arguments.push(without_parentheses(last_argument));
        return (callee, arguments);
    }
    (expression.to_string(), Vec::new())
}

/// Inserts a value as Nix does, where `a.b = c;` means `a = { b = c; };`.
fn insert_at_path(object: &mut Object, path: &[String], value: Value) {
    match path {
        [] => {}
        [key] => {
            object.insert(key.clone(), value);
        }
        [key, rest @ ..] => {
            let child = object.entry(key).or_insert_with(|| Object::new().into());
            if let Value::Object(child) = child {
                insert_at_path(child, rest, value);
            }
        }
    }
}
