//! How closely sentences must keep to a meaning.

/// What diagnostics call a meaning.
pub(crate) const NAME: &str = "<meaning>";

#[derive(Clone, Copy, Default)]
pub(crate) struct Mode {
    /// Whether a sentence may add features or properties.
    pub partial: bool,
    /// Whether a word without predications needs a trigger rule that asks for it.
    pub triggers: bool,
}
