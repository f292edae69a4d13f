//! Expands lists such as `{a,b}` and sequences such as `{1..3}` in a pattern.

use crate::limits;

/// A pattern, split around one pair of braces.
struct BraceChoice<'a> {
    before: &'a str,
    /// The texts that the braces stand for.
    options: Vec<String>,
    after: &'a str,
}

/// All the patterns that `pattern` stands for, or `None` if there are more than the limit allows.
pub fn expand(pattern: &str) -> Option<Vec<String>> {
    let mut unfinished = vec![pattern.to_owned()];
    let mut finished = Vec::new();
    while let Some(pattern) = unfinished.pop() {
        match first_choice(&pattern) {
            Some(choice) => {
                // The options are pushed in reverse, so that the first is expanded first.
                for option in choice.options.iter().rev() {
                    unfinished.push(format!("{}{option}{}", choice.before, choice.after));
                }
            }
            None => finished.push(pattern),
        }
        if unfinished.len() + finished.len() > limits::PATTERNS {
            return None;
        }
    }
    Some(finished)
}

fn first_choice(pattern: &str) -> Option<BraceChoice<'_>> {
    pattern
        .match_indices('{')
        .find_map(|(opening_brace, _)| choice_at(pattern, opening_brace))
}

/// Returns `None` if the brace is ordinary text, as it is in `\{a,b}`, `${a,b}`, `{a}` and `{a,b`.
fn choice_at(pattern: &str, opening_brace: usize) -> Option<BraceChoice<'_>> {
    let before = &pattern[..opening_brace];
    if before.ends_with(['\\', '$']) {
        return None;
    }
    let (items, after) = split_items(&pattern[opening_brace + 1..])?;
    let options = match items[..] {
        [only_item] => expand_sequence(only_item)?,
        _ => items.into_iter().map(str::to_owned).collect(),
    };
    Some(BraceChoice {
        before,
        options,
        after,
    })
}

/// Returns the comma-separated items up to the closing brace, and the text after that brace.
fn split_items(text: &str) -> Option<(Vec<&str>, &str)> {
    let mut items = Vec::new();
    let mut item_start = 0;
    let mut open_inner_braces = 0;
    let mut characters = text.char_indices();
    while let Some((position, character)) = characters.next() {
        match character {
            '\\' => {
                characters.next();
            }
            '{' => open_inner_braces += 1,
            '}' if open_inner_braces > 0 => open_inner_braces -= 1,
            ',' if open_inner_braces == 0 => {
                items.push(&text[item_start..position]);
                item_start = position + 1;
            }
            '}' => {
                items.push(&text[item_start..position]);
                return Some((items, &text[position + 1..]));
            }
            _ => {}
        }
    }
    None
}

/// Expands `FIRST..LAST` or `FIRST..LAST..STEP`, where the ends are two letters or two numbers.
fn expand_sequence(text: &str) -> Option<Vec<String>> {
    let fields: Vec<&str> = text.split("..").collect();
    let (first, last, step) = match fields[..] {
        [first, last] => (first, last, "1"),
        [first, last, step] => (first, last, step),
        _ => return None,
    };
    // The ends decide the direction, so the sign of the step does not matter.
    let step = step.parse::<i32>().ok()?.unsigned_abs().max(1) as usize;

    if let (Some(first), Some(last)) = (single_letter(first), single_letter(last)) {
        let letters = count(first.into(), last.into(), step)
            .into_iter()
            .map(|code| char::from(code as u8).to_string());
        return Some(letters.collect());
    }

    let width = if has_leading_zero(first) || has_leading_zero(last) {
        first.len().max(last.len())
    } else {
        0
    };
    let numbers = count(first.parse().ok()?, last.parse().ok()?, step)
        .into_iter()
        .map(|number| format!("{number:0width$}"));
    Some(numbers.collect())
}

fn single_letter(text: &str) -> Option<u8> {
    match text.as_bytes() {
        [letter] if letter.is_ascii_alphabetic() => Some(*letter),
        _ => None,
    }
}

fn has_leading_zero(number: &str) -> bool {
    number.len() > 1 && number.starts_with('0')
}

/// Counts up or down from `first` to `last`. It stops just past the limit on patterns, which is
/// enough for [`expand`] to refuse the pattern.
fn count(first: i32, last: i32, step: usize) -> Vec<i32> {
    let max_length = limits::PATTERNS + 1;
    if first <= last {
        (first..=last).step_by(step).take(max_length).collect()
    } else {
        (last..=first)
            .rev()
            .step_by(step)
            .take(max_length)
            .collect()
    }
}
