//! The order in which the walk takes the packages of one level.

use crate::bower::package::Package;
use std::collections::HashMap;

/// An item on the stack of a depth-first search. The search does not recurse, because a level can
/// hold thousands of packages.
enum SearchStep<'a> {
    /// Visit the packages of this name, unless they have been visited.
    Visit(&'a str),
    /// Output this package, whose dependencies have all been visited.
    Output(&'a Package),
}

/// Sorts `level` so that each package comes before the packages that depend on it. In a cycle, the
/// package that is first in `level` comes last.
pub fn dependencies_first(level: &[Package]) -> Vec<&Package> {
    let mut unvisited: HashMap<&str, Vec<&Package>> = HashMap::new();
    for package in level {
        unvisited.entry(package.name()).or_default().push(package);
    }

    // Everything is pushed in reverse, so that it leaves the stack in its original order.
    let mut stack: Vec<SearchStep> = level
        .iter()
        .rev()
        .map(|package| SearchStep::Visit(package.name()))
        .collect();
    let mut sorted = Vec::new();
    while let Some(step) = stack.pop() {
        match step {
            SearchStep::Output(package) => sorted.push(package),
            SearchStep::Visit(name) => {
                let packages = unvisited.remove(name).unwrap_or_default();
                for package in packages.into_iter().rev() {
                    stack.push(SearchStep::Output(package));
                    for dependency in package.dependencies.keys().rev() {
                        stack.push(SearchStep::Visit(dependency.trim()));
                    }
                }
            }
        }
    }
    sorted
}
