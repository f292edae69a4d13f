//! Expands `{a,b}` and `{1..3}` in a pattern.

use crate::limits;

/// `None` when the result would pass the limit.
pub fn expand(pattern: &str) -> Option<Vec<String>> {
    let mut pending = vec![pattern.to_owned()];
    let mut done = Vec::new();
    while let Some(pattern) = pending.pop() {
        match first_choice(&pattern) {
            Some((before, options, after)) => {
                pending.extend(
                    options
                        .iter()
                        .rev()
                        .map(|option| format!("{before}{option}{after}")),
                );
            }
            None => done.push(pattern),
        }
        if pending.len() + done.len() > limits::PATTERNS {
            return None;
        }
    }
    Some(done)
}

fn first_choice(pattern: &str) -> Option<(&str, Vec<String>, &str)> {
    pattern.match_indices('{').find_map(|(open, _)| {
        let before = &pattern[..open];
        if before.ends_with(['\\', '$']) {
            return None;
        }
        let (parts, after) = split_body(&pattern[open + 1..])?;
        let options = match parts[..] {
            [only] => sequence(only)?,
            _ => parts.into_iter().map(str::to_owned).collect(),
        };
        Some((before, options, after))
    })
}

/// The comma-separated parts up to the closing brace, and what follows it.
fn split_body(text: &str) -> Option<(Vec<&str>, &str)> {
    let (mut parts, mut start, mut nesting) = (Vec::new(), 0, 0);
    let mut characters = text.char_indices();
    while let Some((position, character)) = characters.next() {
        match character {
            '\\' => _ = characters.next(),
            '{' => nesting += 1,
            '}' if nesting > 0 => nesting -= 1,
            ',' | '}' if nesting == 0 => {
                parts.push(&text[start..position]);
                start = position + 1;
                if character == '}' {
                    return Some((parts, &text[start..]));
                }
            }
            _ => {}
        }
    }
    None
}

fn sequence(body: &str) -> Option<Vec<String>> {
    let (from, to, step) = match body.split("..").collect::<Vec<_>>()[..] {
        [from, to] => (from, to, 1),
        [from, to, step] => (
            from,
            to,
            step.parse::<i32>().ok()?.unsigned_abs().max(1) as usize,
        ),
        _ => return None,
    };
    let walk = |from: i32, to: i32| -> Vec<i32> {
        let most = limits::PATTERNS + 1;
        if from <= to {
            (from..=to).step_by(step).take(most).collect()
        } else {
            (to..=from).rev().step_by(step).take(most).collect()
        }
    };
    if let ([first], [last]) = (from.as_bytes(), to.as_bytes())
        && first.is_ascii_alphabetic()
        && last.is_ascii_alphabetic()
    {
        let codes = walk(i32::from(*first), i32::from(*last));
        return Some(
            codes
                .into_iter()
                .map(|code| char::from(code as u8).to_string())
                .collect(),
        );
    }
    let padded = [from, to]
        .iter()
        .any(|end| end.len() > 1 && end.starts_with('0'));
    let width = if padded { from.len().max(to.len()) } else { 0 };
    let numbers = walk(from.parse().ok()?, to.parse().ok()?);
    Some(
        numbers
            .into_iter()
            .map(|number| format!("{number:0width$}"))
            .collect(),
    )
}
