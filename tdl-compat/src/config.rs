//! The settings of an ACE configuration file.

use gelid_syntax::ast::Name;
use gelid_syntax::{Diagnostic, Span, Symbol};
use rustc_hash::FxHashMap;

use crate::lexer::{Token, block_comment_length};
use crate::statement::{Parsed, Parser};
use crate::term::Notation;

const USED: &str = "grammar-top preprocessor preprocessor-modules variable-property-mapping generation-trigger-rules \
    irregular-forms irregular-form-rule-suffix top-type semarg-type skolem-feature list-type cons-type \
    null-type diff-list-type orth-path semantics-path lex-rels-path rule-rels-path hook-path label-path mrs-rels-list \
    mrs-hcons-list mrs-icons-list icons-left icons-right enable-icons invent-ltop spanning-only-rules \
    deleted-daughters parsing-packing-restrictor mrs-deleted-roles parsing-roots ortho-max-rules token-mapping \
    transfer idiom-rules cleanup-rules fragment-only-rules recursive-label-path-in-sign recursive-label-path-in-label";

/// These tune ACE, or serve what is refused by other settings.
const IGNORED: &str = "version maxent-model input-vpm output-vpm parse-node-labels generation-ignore-signs \
    generation-ignore-lexemes generation-ignore-rules generation-fixup-rules generation-roots quickcheck-code \
    quickcheck-instance semantic-interface semantic-interface-2016 semantic-interface-top-type lex-carg-path \
    lex-pred-path chart-dependencies token-type lexicon-tokens-path lexicon-tokens-last-path lexicon-last-token-path \
    token-form-path token-from-path token-to-path token-id-path token-postags-path token-posprobs-path \
    lattice-mapping-input-path lattice-mapping-output-path lattice-mapping-context-path lattice-mapping-position-path \
    index-accessibility-filtering generalize-edge-top-types english-pos-tagger simplify-lexicon extra-erg-dag-stash \
    process-chart-dependencies-before-lexical-parsing hyper-active-rules generation-packing-restrictor non-idiom-root \
    generic-les-for-semantic-index ortho-warn-on-max-rules freezer-megabytes top-hcons-type robustness-marker-path \
    robustness-marker-type handle-type";

/// Settings that would change the readings, each with its code and what it asks for.
const REFUSED: [(&str, &str, &str); 3] = [
    ("token-mapping", "unsupported-token-mapping", "token mapping"),
    ("transfer", "unsupported-transfer", "transfer"),
    ("idiom-rules", "unsupported-idioms", "idiom rules"),
];

pub(crate) struct Setting {
    pub words: Vec<Name>,
    pub span: Span,
}

pub(crate) struct Config {
    settings: FxHashMap<String, Setting>,
    /// The start of the file, which is the place of every default.
    pub span: Span,
}

impl Config {
    pub fn new(span: Span) -> Self {
        Self { settings: FxHashMap::default(), span }
    }

    pub fn set(&mut self, key: &str, place: Span, setting: Setting, diagnostics: &mut Vec<Diagnostic>) {
        let (key, known) = (key.to_lowercase(), || USED.split(' ').chain(IGNORED.split(' ')));
        if !known().any(|known| known == key) {
            let warning = Diagnostic::warning("unknown-setting", format!("the setting `{key}` is not known"));
            diagnostics.push(warning.label(place, "this is ignored").suggest(&key, known()));
        }
        self.settings.insert(key, setting);
    }

    pub fn get(&self, key: &str) -> Option<&Setting> {
        self.settings.get(key).filter(|setting| !setting.words.is_empty())
    }

    pub fn words(&self, key: &str) -> &[Name] {
        self.get(key).map_or(&[], |setting| &setting.words)
    }

    pub fn word(&self, key: &str) -> Option<Name> {
        self.words(key).first().copied()
    }

    pub fn is_on(&self, key: &str) -> bool {
        let is_off = |word: &str| ["no", "false", "disabled", "off", "0", "nil"].contains(&&*word.to_lowercase());
        self.word(key).is_some_and(|word| !is_off(word.symbol.as_str()))
    }

    pub fn type_name(&self, key: &str, default: &str) -> Name {
        let written = self.word(key).unwrap_or_else(|| Name::new(default, self.span));
        Name::new(&written.symbol.as_str().to_lowercase(), written.span)
    }

    /// The features of a setting. A path may be written with spaces or with dots.
    pub fn features(&self, key: &str, default: &str) -> Vec<Name> {
        let default = [Name::new(default, self.span)];
        let words = self.get(key).map_or(&default[..], |setting| &setting.words);
        let steps = |word: &Name| {
            let (span, steps) = (word.span, word.symbol.as_str().split([' ', '.']));
            steps.filter(|step| !step.is_empty()).map(move |step| Name::new(&step.to_uppercase(), span))
        };
        words.iter().flat_map(steps).collect()
    }

    pub fn notation(&self) -> Notation {
        let name = |key, default: Symbol| self.type_name(key, default.as_str()).symbol;
        let Notation { top, list, difference_list } = Notation::default();
        Notation {
            top: name("top-type", top),
            list: name("list-type", list),
            difference_list: name("diff-list-type", difference_list),
        }
    }

    /// Reports each setting that asks for what is not implemented.
    pub fn check_support(&self, diagnostics: &mut Vec<Diagnostic>) {
        for (key, code, what) in REFUSED {
            diagnostics
                .extend(self.get(key).filter(|_| self.is_on(key)).map(|setting| unsupported(code, what, setting.span)));
        }
        if let Some(setting) = self.get("cleanup-rules") {
            let warning = Diagnostic::warning("unsupported-cleanup", "clean-up rules are not applied");
            diagnostics.push(warning.label(setting.span, "each MRS is shown as the grammar builds it"));
        }
    }
}

pub(crate) fn unsupported(code: &'static str, what: &str, span: Span) -> Diagnostic {
    Diagnostic::error(code, format!("this grammar needs {what}, which gelid does not support"))
        .label(span, "asked for here")
        .note("the grammar is not loaded, since its readings could be wrong")
}

impl Parser<'_> {
    /// Reads from the `:=` after the key at `head` to the final dot. A word may be a path with dots and slashes.
    pub fn setting(&mut self, head: Span) -> Parsed<Setting> {
        let mut words = Vec::new();
        loop {
            let (rest, start) = (self.lexer.remainder(), self.lexer.span().end);
            let length = match rest.chars().next() {
                Some(c) if c.is_whitespace() => c.len_utf8(),
                Some(';') => rest.find('\n').unwrap_or(rest.len()),
                Some('#') if rest.starts_with("#|") => {
                    block_comment_length(&rest[2..]).map_or(rest.len(), |length| length + 2)
                }
                Some('"') => {
                    self.advance();
                    if self.token != Token::String {
                        return Err(self.unexpected("a value"));
                    }
                    words.push(Name { symbol: self.string(), span: self.span() });
                    0
                }
                _ => {
                    let word = &rest[..rest.find(|c: char| c.is_whitespace() || c == ';').unwrap_or(rest.len())];
                    if word.is_empty() || word.starts_with(':') {
                        self.advance();
                        let error = Diagnostic::error("syntax-error", "this setting has no end");
                        return Err(error.label(head, "expected `.` after its value").into());
                    } else if word == "." {
                        self.advance();
                        return Ok(Setting { words, span: head.to(self.advance()) });
                    }
                    let word = word.strip_suffix('.').unwrap_or(word);
                    words.push(Name::new(word, self.span_of(start..start + word.len())));
                    word.len()
                }
            };
            self.lexer.bump(length);
        }
    }
}
