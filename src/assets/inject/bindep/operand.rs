//! The values of a directive's expression, and JavaScript's rules for converting and combining them.

use serde_json::Value;
use std::cmp::Ordering;

#[derive(Clone)]
pub enum Operand {
    Text(String),
    Number(f64),
    Boolean(bool),
    /// A variable from a block or from `defaults`. Preprocessor.js turns each into a string, and so
    /// do we. Unlike there, `false` and `0` still count as false in a condition.
    Setting {
        text: String,
        is_truthy: bool,
    },
    /// A variable that has no value. This is an error only if the result depends on it.
    Undefined {
        name: String,
    },
}

impl Operand {
    pub fn setting(value: &Value) -> Self {
        if let Value::String(text) = value {
            return Self::Setting {
                text: text.clone(),
                is_truthy: !text.is_empty(),
            };
        }
        let text = value.to_string();
        let is_truthy = !matches!(text.as_str(), "false" | "0" | "null");
        Self::Setting { text, is_truthy }
    }

    pub fn is_truthy(&self) -> bool {
        match self {
            Self::Text(text) => !text.is_empty(),
            Self::Number(number) => *number != 0.0 && !number.is_nan(),
            Self::Boolean(is_truthy) | Self::Setting { is_truthy, .. } => *is_truthy,
            Self::Undefined { .. } => false,
        }
    }

    pub fn is_undefined(&self) -> bool {
        matches!(self, Self::Undefined { .. })
    }

    fn is_string(&self) -> bool {
        matches!(self, Self::Text(_) | Self::Setting { .. })
    }

    pub fn to_text(&self) -> String {
        match self {
            Self::Text(text) | Self::Setting { text, .. } => text.clone(),
            // Adding zero turns -0 into 0, which is how JavaScript prints it.
            Self::Number(number) => (number + 0.0).to_string().replace("inf", "Infinity"),
            Self::Boolean(boolean) => boolean.to_string(),
            Self::Undefined { .. } => "undefined".to_owned(),
        }
    }

    fn to_number(&self) -> f64 {
        match (self, self.to_text().trim()) {
            (Self::Number(number), _) => *number,
            (Self::Boolean(_) | Self::Setting { .. }, "true") => 1.0,
            (Self::Boolean(_) | Self::Setting { .. }, "false") | (_, "") => 0.0,
            (_, digits) => digits.parse().unwrap_or(f64::NAN),
        }
    }

    /// The result of `typeof`.
    fn type_name(&self) -> &'static str {
        match self {
            Self::Text(_) | Self::Setting { .. } => "string",
            Self::Number(_) => "number",
            Self::Boolean(_) => "boolean",
            Self::Undefined { .. } => "undefined",
        }
    }

    /// Applies `typeof`, `!`, `-` or `+`.
    pub fn apply_unary(self, operator: &str) -> Self {
        match operator {
            "typeof" => Self::Text(self.type_name().to_owned()),
            _ if self.is_undefined() => self,
            "!" => Self::Boolean(!self.is_truthy()),
            "-" => Self::Number(-self.to_number()),
            _ => Self::Number(self.to_number()),
        }
    }

    /// Computes `self OPERATOR right`. An undefined operand that matters becomes the result.
    pub fn apply_binary(self, operator: &str, right: Self) -> Self {
        if self.is_undefined() {
            return self;
        }
        match operator {
            "||" if self.is_truthy() => return self,
            "&&" if !self.is_truthy() => return self,
            "||" | "&&" => return right,
            _ if right.is_undefined() => return right,
            _ => {}
        }

        let order = self.compare(&right);
        let is_equal = order == Some(Ordering::Equal);
        let is_identical = is_equal && self.type_name() == right.type_name();
        match operator {
            "==" => Self::Boolean(is_equal),
            "!=" => Self::Boolean(!is_equal),
            "===" => Self::Boolean(is_identical),
            "!==" => Self::Boolean(!is_identical),
            "<" => Self::Boolean(order.is_some_and(Ordering::is_lt)),
            "<=" => Self::Boolean(order.is_some_and(Ordering::is_le)),
            ">" => Self::Boolean(order.is_some_and(Ordering::is_gt)),
            ">=" => Self::Boolean(order.is_some_and(Ordering::is_ge)),
            "+" if self.is_string() || right.is_string() => {
                Self::Text(self.to_text() + &right.to_text())
            }
            "+" => Self::Number(self.to_number() + right.to_number()),
            "-" => Self::Number(self.to_number() - right.to_number()),
            "*" => Self::Number(self.to_number() * right.to_number()),
            "/" => Self::Number(self.to_number() / right.to_number()),
            _ => Self::Number(self.to_number() % right.to_number()),
        }
    }

    /// Two strings are compared as text, and anything else as numbers. NaN has no order.
    fn compare(&self, other: &Self) -> Option<Ordering> {
        if self.is_string() && other.is_string() {
            Some(self.to_text().cmp(&other.to_text()))
        } else {
            self.to_number().partial_cmp(&other.to_number())
        }
    }
}
