//! Replacing matches in a text, which remembers where each of its parts came from. Some of it may be masked.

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

#[derive(Default)]
pub(super) struct Text {
    pub string: String,
    /// One for each byte.
    marks: Vec<Mark>,
    /// For each byte, the characters of the sentence that it stands for. What was only inserted stands for none.
    origins: Vec<Range<usize>>,
}

impl Text {
    pub fn new(string: &str) -> Self {
        let origin = |(place, c): (usize, char)| std::iter::repeat_n(place..place + 1, c.len_utf8());
        let origins = string.chars().enumerate().flat_map(origin).collect();
        Self { string: string.to_owned(), marks: vec![Mark::Free; string.len()], origins }
    }

    /// The characters of the sentence that these bytes stand for.
    pub fn span(&self, bytes: Range<usize>) -> Range<usize> {
        let origins = self.origins[bytes.clone()].iter().filter(|origin| !origin.is_empty()).cloned();
        origins.reduce(|a, b| a.start.min(b.start)..a.end.max(b.end)).unwrap_or_else(|| {
            let place = self.origins[..bytes.end].last().map_or(0, |origin| origin.end);
            place..place
        })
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

    /// Replaces every match whose replacement leaves what is masked as it is. It stops short once the text is longer
    /// than `longest`.
    pub fn replace(&mut self, pattern: &Regex, parts: &[Part], longest: usize) -> Result<(), Box<fancy_regex::Error>> {
        // Most rules match nowhere, and that is told much faster without the groups.
        if !pattern.is_match(self.string.as_str())? {
            return Ok(());
        }
        let mut result = Self::default();
        let mut done = 0;
        for groups in pattern.captures_iter(self.string.as_str()) {
            let groups = groups?;
            let whole = group(&groups, 0);
            if result.string.len() > longest {
                break;
            }
            if whole.start >= done && self.keeps_masks(&groups, parts) {
                result.copy(self, done..whole.start);
                result.substitute(self, &groups, parts);
                done = whole.end;
            }
        }
        result.copy(self, done..self.string.len());
        *self = result;
        Ok(())
    }

    /// A group keeps its origins. Letters stand for what was matched between the groups on either side of them, or
    /// for the whole match where those groups have changed places.
    fn substitute(&mut self, from: &Self, groups: &Captures<str>, parts: &[Part]) {
        let whole = group(groups, 0);
        let range = |part: &Part| if let Part::Group(number) = *part { groups.get(number) } else { None };
        let mut start = whole.start;
        let mut origin = None;
        for (place, part) in parts.iter().enumerate() {
            if let Some(found) = range(part) {
                self.copy(from, found.range());
                start = found.end();
                origin = None;
            } else if let Part::Letter(c) = *part {
                let origin = origin.get_or_insert_with(|| {
                    let end = parts[place..].iter().find_map(range).map_or(whole.end, |next| next.start());
                    from.span(if start <= end { start..end } else { whole.clone() })
                });
                self.string.push(c);
                self.marks.resize(self.string.len(), Mark::Free);
                self.origins.resize(self.string.len(), origin.clone());
            }
        }
    }

    fn copy(&mut self, from: &Self, range: Range<usize>) {
        self.string.push_str(&from.string[range.clone()]);
        self.marks.extend_from_slice(&from.marks[range.clone()]);
        self.origins.extend_from_slice(&from.origins[range]);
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
