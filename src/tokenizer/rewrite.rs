//! Replacing matches in a text, some of which may be masked.

use std::ops::Range;

use fancy_regex::{Captures, Regex};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Mark {
    Free,
    MaskStart,
    MaskInside,
}

/// A part of a replacement.
pub(super) enum Part {
    Letter(char),
    Group(usize),
}

/// Reads a replacement, in which `\1` stands for a group.
pub(super) fn replacement(text: &str) -> Vec<Part> {
    let mut characters = text.chars();
    let part = || {
        let c = characters.next()?;
        Some(match (c == '\\').then(|| characters.next()).flatten() {
            None => Part::Letter(c),
            Some('t') => Part::Letter('\t'),
            Some(next) => next.to_digit(10).map_or(Part::Letter(next), |group| Part::Group(group as usize)),
        })
    };
    std::iter::from_fn(part).collect()
}

#[derive(Clone, Default, PartialEq, Eq)]
pub(super) struct Text {
    pub string: String,
    /// One for each byte.
    marks: Vec<Mark>,
}

impl Text {
    pub fn new(string: &str) -> Self {
        Self { string: string.to_owned(), marks: vec![Mark::Free; string.len()] }
    }

    pub fn mask(&mut self, pattern: &Regex) -> Result<(), Box<fancy_regex::Error>> {
        for found in pattern.find_iter(&self.string) {
            if let Some((first, rest)) = self.marks[found?.range()].split_first_mut() {
                *first = if *first == Mark::Free { Mark::MaskStart } else { *first };
                rest.fill(Mark::MaskInside);
            }
        }
        Ok(())
    }

    /// Replaces every match whose replacement leaves what is masked as it is.
    pub fn replace(&mut self, pattern: &Regex, parts: &[Part]) -> Result<(), Box<fancy_regex::Error>> {
        let (mut result, mut done) = (Self::default(), 0);
        for groups in pattern.captures_iter(self.string.as_str()) {
            let groups = groups?;
            let whole = group(&groups, 0);
            if whole.start < done || !self.keeps_masks(&groups, parts) {
                continue;
            }
            result.copy(self, done..whole.start);
            for part in parts {
                match *part {
                    Part::Letter(c) => result.string.push(c),
                    Part::Group(number) => result.copy(self, group(&groups, number)),
                }
                result.marks.resize(result.string.len(), Mark::Free);
            }
            done = whole.end;
        }
        result.copy(self, done..self.string.len());
        *self = result;
        Ok(())
    }

    fn copy(&mut self, from: &Self, range: Range<usize>) {
        self.string.push_str(&from.string[range.clone()]);
        self.marks.extend_from_slice(&from.marks[range]);
    }

    fn keeps_masks(&self, groups: &Captures<str>, parts: &[Part]) -> bool {
        let whole = group(groups, 0);
        // Where each byte of the replacement comes from, between the bytes on either side of it.
        let mut origins = vec![whole.start.checked_sub(1)];
        for part in parts {
            match *part {
                Part::Letter(_) => origins.push(None),
                Part::Group(number) => origins.extend(group(groups, number).map(Some)),
            }
        }
        let is_masked = |at: &usize| self.marks[*at] != Mark::Free;
        let all_kept = origins[1..].iter().flatten().copied().filter(is_masked).eq(whole.clone().filter(is_masked));
        origins.push(Some(whole.end));
        let is_torn = |pair: &[Option<usize>]| {
            pair[1].is_some_and(|at| self.marks.get(at) == Some(&Mark::MaskInside) && pair[0] != at.checked_sub(1))
        };
        all_kept && !origins.windows(2).any(is_torn)
    }
}

fn group(groups: &Captures<str>, number: usize) -> Range<usize> {
    groups.get(number).map_or(0..0, |found| found.range())
}
