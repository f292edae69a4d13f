//! The part of JavaScript that a directive may use: literals, names and operators. There are no
//! calls and no properties, so an expression can compute a value and do nothing else.

use crate::{
    error::{Error, Result, error},
    limits, text,
};
use regex_lite::Regex;
use serde_json::Value;
use std::{cmp::Ordering, collections::HashMap, sync::LazyLock};

const MOST_TOKENS: usize = 200;
/// From the loosest to the tightest.
const OPERATORS: [&[&str]; 6] = [
    &["||"],
    &["&&"],
    &["==", "!=", "===", "!=="],
    &["<", "<=", ">", ">="],
    &["+", "-"],
    &["*", "/", "%"],
];

static TOKEN: LazyLock<Regex> = LazyLock::new(|| {
    let pattern = r#""(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*'|\d*\.?\d+(?:[eE][+-]?\d+)?|[\w$]+|[=!]==?|[<>]=|&&|\|\||\S"#;
    Regex::new(pattern).expect("the pattern is a constant")
});

pub type Names = HashMap<String, Operand>;

#[derive(Clone)]
pub enum Operand {
    Text(String),
    Number(f64),
    Truth(bool),
    /// From a block or from `defaults`. Preprocessor.js makes each a string; here `false` and `0`
    /// are false all the same.
    Given {
        text: String,
        is_true: bool,
    },
    /// A name with no value, which is an error only if the result depends on it.
    Unknown(String),
}

impl Operand {
    pub fn given(value: &Value) -> Self {
        let text = value
            .as_str()
            .map_or_else(|| value.to_string(), str::to_owned);
        let is_false =
            text.is_empty() || !value.is_string() && matches!(&*text, "false" | "0" | "null");
        Self::Given {
            text,
            is_true: !is_false,
        }
    }

    pub fn is_true(&self) -> bool {
        match self {
            Self::Text(text) => !text.is_empty(),
            Self::Number(number) => *number != 0.0 && !number.is_nan(),
            Self::Truth(is_true) | Self::Given { is_true, .. } => *is_true,
            Self::Unknown(_) => false,
        }
    }

    pub fn text(&self) -> String {
        match self {
            Self::Text(text) | Self::Given { text, .. } => text.clone(),
            Self::Number(number) => (number + 0.0).to_string().replace("inf", "Infinity"),
            Self::Truth(is_true) => is_true.to_string(),
            Self::Unknown(_) => "undefined".to_owned(),
        }
    }

    fn number(&self) -> f64 {
        match (self, self.text().trim()) {
            (Self::Number(number), _) => *number,
            (Self::Truth(_) | Self::Given { .. }, word @ ("true" | "false")) => {
                f64::from(word == "true")
            }
            (_, "") => 0.0,
            (_, digits) => digits.parse().unwrap_or(f64::NAN),
        }
    }

    fn type_name(&self) -> &'static str {
        match self {
            Self::Text(_) | Self::Given { .. } => "string",
            Self::Number(_) => "number",
            Self::Truth(_) => "boolean",
            Self::Unknown(_) => "undefined",
        }
    }

    fn combine(self, operator: &str, right: Self) -> Self {
        let strings = [&self, &right]
            .iter()
            .filter(|side| side.type_name() == "string")
            .count();
        let (a, b) = (self.number(), right.number());
        let order = if strings == 2 {
            Some(self.text().cmp(&right.text()))
        } else {
            a.partial_cmp(&b)
        };
        let is_equal = order == Some(Ordering::Equal)
            && (operator.len() == 2 || self.type_name() == right.type_name());
        match (operator, &self, &right) {
            (_, Self::Unknown(_), _) => self,
            ("||" | "&&", ..) => {
                if self.is_true() == (operator == "||") {
                    self
                } else {
                    right
                }
            }
            (_, _, Self::Unknown(_)) => right,
            ("==" | "===", ..) => Self::Truth(is_equal),
            ("!=" | "!==", ..) => Self::Truth(!is_equal),
            ("<", ..) => Self::Truth(order.is_some_and(Ordering::is_lt)),
            ("<=", ..) => Self::Truth(order.is_some_and(Ordering::is_le)),
            (">", ..) => Self::Truth(order.is_some_and(Ordering::is_gt)),
            (">=", ..) => Self::Truth(order.is_some_and(Ordering::is_ge)),
            ("+", ..) if strings > 0 => Self::Text(self.text() + &right.text()),
            ("+", ..) => Self::Number(a + b),
            ("-", ..) => Self::Number(a - b),
            ("*", ..) => Self::Number(a * b),
            ("/", ..) => Self::Number(a / b),
            _ => Self::Number(a % b),
        }
    }
}

pub fn evaluate(expression: &str, names: &Names) -> Result<Operand> {
    let mut tokens: Vec<&str> = TOKEN
        .find_iter(expression)
        .map(|token| token.as_str())
        .collect();
    if tokens.len() > MOST_TOKENS {
        return Err(error!(
            Limit,
            "an expression is past the limit of {MOST_TOKENS} tokens"
        ));
    }
    tokens.pop_if(|last| *last == ";");
    tokens.reverse();
    let mut reader = Reader { tokens, names };
    let value = reader
        .choice()
        .filter(|_| reader.tokens.is_empty())
        .ok_or_else(|| refusal(expression))?;
    match value {
        Operand::Unknown(name) => Err(error!(Asset, "{name} has no value")
            .hint(format!("give it one in the block: preprocess ({name}:1)"))),
        Operand::Text(text) if text.len() as u64 > limits::MANIFEST_BYTES => {
            Err(limits::too_large("a value", limits::MANIFEST_BYTES))
        }
        value => Ok(value),
    }
}

fn refusal(expression: &str) -> Error {
    error!(
        Unsupported,
        "`{expression}` is more than literals, names and operators, and code from a package is never run"
    )
}

/// Each method gives `None` for what is not in the grammar.
struct Reader<'a> {
    /// The next is last.
    tokens: Vec<&'a str>,
    names: &'a Names,
}

impl<'a> Reader<'a> {
    fn take(&mut self, options: &[&str]) -> Option<&'a str> {
        self.tokens.pop_if(|next| options.contains(next))
    }

    fn choice(&mut self) -> Option<Operand> {
        let test = self.binary(0)?;
        if self.take(&["?"]).is_none() {
            return Some(test);
        }
        let (yes, _, no) = (self.choice()?, self.take(&[":"])?, self.choice()?);
        Some(match test {
            Operand::Unknown(_) => test,
            _ if test.is_true() => yes,
            _ => no,
        })
    }

    fn binary(&mut self, level: usize) -> Option<Operand> {
        let Some(operators) = OPERATORS.get(level) else {
            return self.single();
        };
        let mut value = self.binary(level + 1)?;
        while let Some(operator) = self.take(operators) {
            value = value.combine(operator, self.binary(level + 1)?);
        }
        Some(value)
    }

    fn single(&mut self) -> Option<Operand> {
        let token = self.tokens.pop()?;
        let first = token.chars().next()?;
        Some(match token {
            "(" => self.choice().filter(|_| self.take(&[")"]).is_some())?,
            "typeof" => Operand::Text(self.single()?.type_name().to_owned()),
            "!" | "-" | "+" => match self.single()? {
                unknown @ Operand::Unknown(_) => unknown,
                value if token == "!" => Operand::Truth(!value.is_true()),
                value => Operand::Number(if token == "-" {
                    -value.number()
                } else {
                    value.number()
                }),
            },
            "true" | "false" => Operand::Truth(token == "true"),
            _ if matches!(first, '"' | '\'') => Operand::Text(unquoted(token)?),
            _ if first.is_ascii_digit() || first == '.' => Operand::Number(token.parse().ok()?),
            _ if first.is_alphabetic() || "_$".contains(first) => self
                .names
                .get(token)
                .cloned()
                .unwrap_or_else(|| Operand::Unknown(token.to_owned())),
            _ => return None,
        })
    }
}

/// By way of JSON, which has the same escapes but for the quotes.
fn unquoted(literal: &str) -> Option<String> {
    let mut characters = literal.get(1..literal.len() - 1)?.chars();
    let mut json = String::new();
    while let Some(next) = characters.next() {
        match next {
            '"' => json += "\\\"",
            '\\' => match characters.next()? {
                '\'' => json.push('\''),
                other => json.extend(['\\', other]),
            },
            _ => json.push(next),
        }
    }
    text::parse_json(&format!("\"{json}\""))
        .ok()?
        .as_str()
        .map(str::to_owned)
}
