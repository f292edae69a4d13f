//! Evaluates the part of JavaScript that a directive may use: literals, variables and operators.
//! There are no calls and no properties, so an expression can only compute a value.

use super::operand::Operand;
use crate::{
    error::{Result, error},
    limits, text,
};
use regex_lite::Regex;
use std::{collections::HashMap, sync::LazyLock};

const MAX_TOKENS: usize = 200;

/// The binary operators, grouped from the lowest precedence to the highest.
const BINARY_OPERATORS: [&[&str]; 6] = [
    &["||"],
    &["&&"],
    &["==", "!=", "===", "!=="],
    &["<", "<=", ">", ">="],
    &["+", "-"],
    &["*", "/", "%"],
];

/// A string, a number, a name, an operator of several characters, or any other character.
static TOKEN: LazyLock<Regex> = LazyLock::new(|| {
    let pattern = r#""(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*'|\d*\.?\d+(?:[eE][+-]?\d+)?|[\w$]+|[=!]==?|[<>]=|&&|\|\||\S"#;
    Regex::new(pattern).expect("the pattern is a constant")
});

pub type PreprocessorVariables = HashMap<String, Operand>;

pub fn evaluate(expression: &str, variables: &PreprocessorVariables) -> Result<Operand> {
    let mut tokens: Vec<&str> = TOKEN
        .find_iter(expression)
        .map(|token| token.as_str())
        .collect();
    if tokens.len() > MAX_TOKENS {
        return Err(error!(
            Limit,
            "an expression is longer than the limit of {MAX_TOKENS} tokens"
        ));
    }
    tokens.pop_if(|last| *last == ";");
    tokens.reverse();

    let mut evaluator = ExpressionEvaluator {
        remaining: tokens,
        variables,
    };
    match evaluator.whole_expression() {
        None => Err(error!(
            Unsupported,
            "`{expression}` may have only literals, variables and operators, because code from a package is never run"
        )),
        Some(Operand::Undefined { name }) => Err(error!(Asset, "{name} has no value").hint(
            format!("give the variable a value in the block: preprocess ({name}:1)"),
        )),
        Some(Operand::Text(text)) if text.len() as u64 > limits::MANIFEST_BYTES => {
            Err(limits::too_large("a value", limits::MANIFEST_BYTES))
        }
        Some(value) => Ok(value),
    }
}

/// A recursive-descent parser that computes the value as it reads. Each method returns `None` if
/// the tokens are not in the grammar.
struct ExpressionEvaluator<'a> {
    /// The tokens that are still to be read, in reverse, so that `pop` gives the next one.
    remaining: Vec<&'a str>,
    variables: &'a PreprocessorVariables,
}

impl<'a> ExpressionEvaluator<'a> {
    fn whole_expression(&mut self) -> Option<Operand> {
        let value = self.conditional()?;
        self.remaining.is_empty().then_some(value)
    }

    /// Takes the next token if it is one of `expected`.
    fn take(&mut self, expected: &[&str]) -> Option<&'a str> {
        self.remaining.pop_if(|next| expected.contains(next))
    }

    /// `condition ? a : b`, or any simpler expression.
    fn conditional(&mut self) -> Option<Operand> {
        let condition = self.binary(0)?;
        if self.take(&["?"]).is_none() {
            return Some(condition);
        }
        let if_true = self.conditional()?;
        self.take(&[":"])?;
        let if_false = self.conditional()?;
        if condition.is_undefined() {
            Some(condition)
        } else if condition.is_truthy() {
            Some(if_true)
        } else {
            Some(if_false)
        }
    }

    /// A chain of operators of one precedence, which is an index into [`BINARY_OPERATORS`].
    fn binary(&mut self, precedence: usize) -> Option<Operand> {
        let Some(operators) = BINARY_OPERATORS.get(precedence) else {
            return self.unary();
        };
        let mut value = self.binary(precedence + 1)?;
        while let Some(operator) = self.take(operators) {
            value = value.apply_binary(operator, self.binary(precedence + 1)?);
        }
        Some(value)
    }

    fn unary(&mut self) -> Option<Operand> {
        match self.remaining.pop()? {
            operator @ ("typeof" | "!" | "-" | "+") => Some(self.unary()?.apply_unary(operator)),
            "(" => {
                let value = self.conditional()?;
                self.take(&[")"])?;
                Some(value)
            }
            token => self.literal_or_variable(token),
        }
    }

    fn literal_or_variable(&self, token: &str) -> Option<Operand> {
        if let Ok(boolean) = token.parse() {
            return Some(Operand::Boolean(boolean));
        }
        match token.chars().next()? {
            '"' | '\'' => parse_string(token).map(Operand::Text),
            '0'..='9' | '.' => token.parse().ok().map(Operand::Number),
            first if first.is_alphabetic() || first == '_' || first == '$' => {
                let name = token.to_owned();
                let value = self.variables.get(token).cloned();
                Some(value.unwrap_or(Operand::Undefined { name }))
            }
            _ => None,
        }
    }
}

/// Decodes a string literal by rewriting it as JSON, whose escapes differ only for the quotes.
fn parse_string(literal: &str) -> Option<String> {
    let mut characters = literal.get(1..literal.len() - 1)?.chars();
    let mut json = String::new();
    while let Some(character) = characters.next() {
        match character {
            '"' => json += "\\\"",
            '\\' => match characters.next()? {
                '\'' => json.push('\''),
                escaped => json.extend(['\\', escaped]),
            },
            _ => json.push(character),
        }
    }
    let value = text::parse_json(&format!("\"{json}\"")).ok()?;
    value.as_str().map(str::to_owned)
}
