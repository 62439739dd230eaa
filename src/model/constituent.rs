//! Constituents as a user names them, to tell readings apart.

use std::fmt;
use std::ops::Range;
use std::str::FromStr;

use num_bigint::BigUint;

/// A node that a reading may have, known by its ends and perhaps its rule or label.
///
/// It is written `FROM-TO:NAME` or `FROM-TO`, with the positions of its first and last token counted from 1.
///
/// ```
/// let constituent: gelid::Constituent = "2-4:NP".parse()?;
/// assert_eq!((constituent.tokens, constituent.name.as_deref()), (1..4, Some("NP")));
/// # Ok::<(), gelid::BadConstituent>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Constituent {
    /// From its first token to past its last, counted from 0. The node may have gaps between them.
    pub tokens: Range<usize>,
    /// A [`Tree::rule`](crate::Tree::rule), or if no node in that place has such a rule, a
    /// [`Tree::label`](crate::Tree::label).
    pub name: Option<String>,
}

impl Constituent {
    /// The constituent over these tokens, counted from 0.
    pub fn new(tokens: Range<usize>, name: Option<&str>) -> Self {
        Self { tokens, name: name.map(str::to_owned) }
    }
}

/// Text that is no [`Constituent`].
#[derive(Clone, Debug, thiserror::Error)]
#[error("expected FROM-TO or FROM-TO:RULE, such as 2-4:NP, where 1 ≤ FROM ≤ TO")]
#[non_exhaustive]
pub struct BadConstituent;

impl FromStr for Constituent {
    type Err = BadConstituent;

    fn from_str(text: &str) -> Result<Self, BadConstituent> {
        let (ends, name) = text.split_once(':').map_or((text, None), |(ends, name)| (ends, Some(name)));
        let (from, to) = ends.split_once('-').unwrap_or((ends, ends));
        match (from.parse::<usize>(), to.parse()) {
            (Ok(from @ 1..), Ok(to)) if from <= to && name != Some("") => Ok(Self::new(from - 1..to, name)),
            _ => Err(BadConstituent),
        }
    }
}

impl fmt::Display for Constituent {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}-{}", self.tokens.start.saturating_add(1), self.tokens.end)?;
        self.name.iter().try_for_each(|name| write!(f, ":{name}"))
    }
}

/// A discriminant: a constituent that some readings have and others lack. See [`Parse::choices`](crate::Parse::choices).
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Choice {
    /// Its name is that of a rule or a word.
    pub constituent: Constituent,
    /// How many readings have it.
    pub readings: BigUint,
    /// Its tokens, with `…` for a gap.
    pub words: String,
}
