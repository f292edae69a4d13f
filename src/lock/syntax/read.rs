//! Reads the data in a lock without evaluating it, whatever its layout.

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

const SHAPE: &str = "{ fetchbower, buildEnv }: buildEnv { paths = [ … ]; }";

pub fn parse(text: &str) -> Result<Document> {
    check_nesting(text)?;
    let reader = Reader { text };
    let root = Root::parse(text)
        .ok()
        .map_err(|cause| reader.syntax_error(&cause))?;
    let wrong_shape = || reader.expected(SHAPE, root.syntax());
    let Some(Expr::Lambda(function)) = root.expr().map(unwrap) else {
        return Err(wrong_shape());
    };
    let (callee, arguments) = application(function.body().ok_or_else(wrong_shape)?);
    let ("buildEnv", [Expr::AttrSet(set)]) = (callee.as_str(), &arguments[..]) else {
        return Err(wrong_shape());
    };

    let (mut entries, mut others) = (None, Object::new());
    for (path, value) in reader.bindings(set)? {
        match (path[0].as_str(), unwrap(value)) {
            ("paths", Expr::List(list)) => {
                entries = Some(
                    list.items()
                        .map(|item| reader.call(item))
                        .collect::<Result<_>>()?,
                )
            }
            (_, value) => insert(&mut others, &path, reader.data(value)?),
        }
    }
    let settings = others
        .get("passthru")
        .and_then(|passthru| passthru.get("bower2nix")?.as_object());
    Ok(Document {
        entries: entries.ok_or_else(wrong_shape)?,
        settings: settings.cloned().unwrap_or_default(),
    })
}

/// rnix recurses as deep as an expression goes. A lock is shallow, so a deep file is not one.
fn check_nesting(text: &str) -> Result<()> {
    use SyntaxKind as Kind;
    // For each open bracket: whether it is a list, and the tokens so far in the current expression.
    let mut open = vec![(false, 0)];
    let mut offset = 0;
    for (kind, token) in rnix::tokenize(text) {
        let depth = open.len();
        let Some((is_list, run)) = open.last_mut() else {
            break;
        };
        match kind {
            Kind::TOKEN_WHITESPACE
            | Kind::TOKEN_COMMENT
            | Kind::TOKEN_STRING_CONTENT
            | Kind::TOKEN_STRING_END => {}
            Kind::TOKEN_R_BRACE
            | Kind::TOKEN_R_BRACK
            | Kind::TOKEN_R_PAREN
            | Kind::TOKEN_INTERPOL_END
                if depth > 1 =>
            {
                _ = open.pop()
            }
            Kind::TOKEN_SEMICOLON => *run = 0,
            Kind::TOKEN_STRING_START | Kind::TOKEN_L_PAREN | Kind::TOKEN_L_BRACE if *is_list => {}
            _ => *run += 1,
        }
        let is_code = matches!(
            kind,
            Kind::TOKEN_LET
                | Kind::TOKEN_WITH
                | Kind::TOKEN_ASSERT
                | Kind::TOKEN_IF
                | Kind::TOKEN_ERROR
        );
        if is_code || depth > 12 || open.last().is_some_and(|(_, run)| *run > 24) {
            return Err(Reader { text }.at(
                offset,
                format!(
                    "expected {SHAPE} with nothing but data in it, found `{}`",
                    token.chars().take(20).collect::<String>()
                ),
            ));
        }
        if matches!(
            kind,
            Kind::TOKEN_L_BRACE
                | Kind::TOKEN_L_BRACK
                | Kind::TOKEN_L_PAREN
                | Kind::TOKEN_INTERPOL_START
        ) {
            open.push((kind == Kind::TOKEN_L_BRACK, 0));
        }
        offset += token.len();
    }
    Ok(())
}

struct Reader<'a> {
    text: &'a str,
}

impl Reader<'_> {
    fn call(&self, item: Expr) -> Result<Call> {
        let node = item.syntax().clone();
        let (callee, arguments) = application(item);
        let arguments: Vec<Value> = arguments
            .into_iter()
            .map(|argument| self.data(argument))
            .collect::<Result<_>>()?;
        match (callee.as_str(), <[Value; 4]>::try_from(arguments)) {
            (
                "fetchbower",
                Ok(
                    [
                        Value::String(name),
                        Value::String(version),
                        Value::String(target),
                        pin,
                    ],
                ),
            ) => Ok(Call {
                name,
                version,
                target,
                pin,
            }),
            _ => Err(self.expected("(fetchbower NAME VERSION TARGET PIN)", &node)),
        }
    }

    fn data(&self, expression: Expr) -> Result<Value> {
        match unwrap(expression) {
            Expr::Str(string) => self.string(&string).map(Value::from),
            Expr::Ident(word) if matches!(word.to_string().as_str(), "true" | "false") => {
                Ok((word.to_string() == "true").into())
            }
            Expr::List(list) => list.items().map(|item| self.data(item)).collect(),
            Expr::AttrSet(set) => {
                let mut fields = Object::new();
                for (path, value) in self.bindings(&set)? {
                    insert(&mut fields, &path, self.data(value)?);
                }
                Ok(fields.into())
            }
            other => Err(self.expected("a string, a boolean, a list or a set", other.syntax())),
        }
    }

    fn bindings(&self, set: &ast::AttrSet) -> Result<Vec<(Vec<String>, Expr)>> {
        let key = |attribute: Attr| match attribute {
            Attr::Ident(word) => Ok(word.to_string()),
            Attr::Str(string) => self.string(&string),
            Attr::Dynamic(computed) => Err(self.expected("a plain name", computed.syntax())),
        };
        let mut seen = std::collections::HashSet::new();
        let binding = |entry: ast::Entry| {
            let malformed = || self.expected("NAME = VALUE;", entry.syntax());
            let ast::Entry::AttrpathValue(pair) = &entry else {
                return Err(malformed());
            };
            let path: Vec<String> = pair
                .attrpath()
                .ok_or_else(malformed)?
                .attrs()
                .map(key)
                .collect::<Result<_>>()?;
            if path.is_empty() || !seen.insert(path.clone()) {
                return Err(self.expected("each name once", entry.syntax()));
            }
            Ok((path, pair.value().ok_or_else(malformed)?))
        };
        set.entries().map(binding).collect()
    }

    fn string(&self, string: &ast::Str) -> Result<String> {
        let literal = |part| match part {
            InterpolPart::Literal(text) => Ok(text),
            InterpolPart::Interpolation(_) => {
                Err(self.expected("a string without ${…}", string.syntax()))
            }
        };
        string.normalized_parts().into_iter().map(literal).collect()
    }

    fn expected(&self, what: &str, node: &SyntaxNode) -> Error {
        self.at(node.text_range().start().into(), format!("expected {what}"))
    }

    fn syntax_error(&self, cause: &ParseError) -> Error {
        let marker = self.text.find("\n<<<<<<<");
        match (marker, cause) {
            (Some(newline), _) => self.at(newline + 1, "a merge conflict marker".to_owned()),
            (
                _,
                ParseError::Unexpected(range)
                | ParseError::UnexpectedExtra(range)
                | ParseError::UnexpectedWanted(_, range, _),
            ) => self.at(range.start().into(), "not valid Nix".to_owned()),
            _ => self.at(
                self.text.len(),
                "not valid Nix; is the file cut short?".to_owned(),
            ),
        }
    }

    fn at(&self, offset: usize, message: String) -> Error {
        let before = self.text.get(..offset).unwrap_or(self.text);
        let (line, column) = (
            before.matches('\n').count() + 1,
            before
                .chars()
                .rev()
                .take_while(|next| *next != '\n')
                .count()
                + 1,
        );
        error!(Lock, "line {line}, column {column}: {message}").hint(
            "mend it, or restore it from version control, or delete it and run `bower2nix lock`",
        )
    }
}

fn unwrap(expression: Expr) -> Expr {
    match &expression {
        Expr::Paren(parenthesised) => parenthesised.expr().map_or(expression, unwrap),
        _ => expression,
    }
}

/// Splits `f a b` into the text of `f` and its arguments.
fn application(expression: Expr) -> (String, Vec<Expr>) {
    let expression = unwrap(expression);
    if let Expr::Apply(apply) = &expression
        && let Some((function, argument)) = apply.lambda().zip(apply.argument())
    {
        let (callee, mut arguments) = application(function);
        arguments.push(unwrap(argument));
        return (callee, arguments);
    }
    (expression.to_string(), Vec::new())
}

/// `a.b = c;` is `a = { b = c; };`.
fn insert(fields: &mut Object, path: &[String], value: Value) {
    match path {
        [] => {}
        [key] => _ = fields.insert(key.clone(), value),
        [key, rest @ ..] => {
            if let Value::Object(inner) = fields.entry(key).or_insert_with(|| Object::new().into())
            {
                insert(inner, rest, value);
            }
        }
    }
}
