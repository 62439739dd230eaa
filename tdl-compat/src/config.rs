//! The settings of an ACE configuration file.

use gelid_syntax::ast::Name;
use gelid_syntax::{Diagnostic, Span};
use rustc_hash::FxHashMap;

use crate::lexer::{Token, block_comment_length};
use crate::parser::{Parsed, Parser};
use crate::scope::Notation;
use crate::slip::slip;
use crate::value;

const OBEYED: &str = "maxent-model \
    grammar-top preprocessor preprocessor-modules variable-property-mapping generation-trigger-rules \
    irregular-forms irregular-form-rule-suffix top-type semarg-type handle-type skolem-feature list-type cons-type \
    null-type diff-list-type orth-path semantics-path lex-rels-path rule-rels-path hook-path label-path mrs-rels-list \
    mrs-hcons-list mrs-icons-list icons-left icons-right enable-icons invent-ltop top-hcons-type spanning-only-rules \
    deleted-daughters parsing-packing-restrictor mrs-deleted-roles parsing-roots ortho-max-rules \
    recursive-label-path-in-sign recursive-label-path-in-label semantic-interface-2016 idiom-rules non-idiom-root \
    cleanup-rules generation-fixup-rules english-pos-tagger post-model-path parse-node-labels token-mapping token-type \
    lexicon-tokens-path lexicon-last-token-path token-form-path token-from-path token-to-path token-id-path \
    token-postags-path token-posprobs-path lattice-mapping-input-path lattice-mapping-output-path \
    lattice-mapping-context-path lattice-mapping-position-path generics-overwrite-orth chart-dependencies \
    process-chart-dependencies-before-lexical-parsing generation-roots generation-ignore-signs \
    generation-ignore-lexemes generation-ignore-rules generation-packing-restrictor generic-les-for-semantic-index";

/// These tune ACE, have no effect in it, or serve what another setting asks for.
const IGNORED: &str = "version input-vpm output-vpm bidir-vpm input-relation-prefix transfer-qeq-bridge \
    quickcheck-code quickcheck-instance semantic-interface semantic-interface-top-type \
    lex-carg-path lex-pred-path lexicon-tokens-last-path index-accessibility-filtering generalize-edge-top-types \
    simplify-lexicon extra-erg-dag-stash hyper-active-rules fragment-only-rules \
    generic-les-by-part-of-speech ortho-warn-on-max-rules freezer-megabytes robustness-marker-path robustness-marker-type";

const SWITCHES: &str = "enable-icons invent-ltop token-mapping transfer english-pos-tagger generics-overwrite-orth \
    process-chart-dependencies-before-lexical-parsing transfer-qeq-bridge";
const ON: [&str; 5] = ["enabled", "on", "yes", "true", "t"];
const OFF: [&str; 7] = ["disabled", "off", "no", "false", "f", "nil", "0"];

/// Settings that would change the readings, each with its code and what it asks for.
const REFUSED: &[(&str, &str, &str)] = &[("transfer", "unsupported-transfer", "transfer")];

pub(crate) struct Setting {
    pub words: Vec<Name>,
    pub span: Span,
}

pub(crate) struct Config {
    settings: FxHashMap<String, Setting>,
    /// The start of the file, which is the place of every default.
    pub span: Span,
    /// Whether the grammar is read as ACE does, and not as the LKB does.
    as_ace: bool,
}

impl Setting {
    fn is_among(&self, values: &[&str]) -> bool {
        matches!(self.words[..], [word] if values.contains(&&*word.symbol.text().to_lowercase()))
    }
}

impl Config {
    pub fn new(span: Span, as_ace: bool) -> Self {
        Self { settings: FxHashMap::default(), span, as_ace }
    }

    pub fn set(&mut self, name: Name, setting: Setting, addendum: bool, diagnostics: &mut Vec<Diagnostic>) {
        let key = name.symbol.text().to_lowercase();
        let special = REFUSED.iter().map(|&(key, ..)| key);
        let known = OBEYED.split(' ').chain(IGNORED.split(' ')).chain(special);
        // ACE uses its supertagger only where its command line asks for that.
        if !known.clone().any(|known| known == key) && !key.contains("bertag-") {
            let warning = Diagnostic::warning("unknown-setting", format!("the setting `{key}` is not known"));
            diagnostics.push(warning.label(name.span, "this is ignored").suggest(&key, known));
        } else if SWITCHES.split(' ').any(|switch| switch == key) && !setting.is_among(&ON) && !setting.is_among(&OFF) {
            let message = format!("`{key}` is neither `yes` nor `no`");
            diagnostics.push(slip("bad-setting", message, setting.span, "it is taken for `no`"));
        }
        match self.settings.get_mut(&key) {
            Some(known) if addendum => known.words.extend(setting.words),
            _ => _ = self.settings.insert(key, setting),
        }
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
        self.switch(key).unwrap_or(false)
    }

    /// Whether a switch is on, if it is set at all.
    pub fn switch(&self, key: &str) -> Option<bool> {
        self.settings.get(key).map(|setting| setting.is_among(&ON))
    }

    /// The type that the setting `KIND-type` names, for one of the kinds of list.
    pub fn list_type(&self, kind: &str) -> Name {
        self.type_name(&format!("{kind}-type"), &if self.as_ace { kind.to_owned() } else { format!("*{kind}*") })
    }

    pub fn type_name(&self, key: &str, default: &str) -> Name {
        value::lower(self.word(key).unwrap_or_else(|| Name::new(default, self.span)))
    }

    /// The features of a setting. A path may be written with spaces or with dots.
    pub fn features(&self, key: &str, default: &str) -> Vec<Name> {
        let default = [Name::new(default, self.span)];
        let words = self.get(key).map_or(&default[..], |setting| &setting.words);
        words.iter().flat_map(Self::steps).collect()
    }

    /// The features in one word of a setting.
    pub fn steps(word: &Name) -> Vec<Name> {
        let text = word.symbol.text().to_uppercase();
        let steps = text.split([' ', '\t', '.']).filter(|step| !step.is_empty());
        steps.map(|step| Name::new(step, word.span)).collect()
    }

    pub fn notation(&self) -> Notation {
        Notation {
            top: self.type_name("top-type", "*top*").symbol,
            list: self.list_type("list").symbol,
            cons: self.list_type("cons").symbol,
            difference_list: self.list_type("diff-list").symbol,
            as_ace: self.as_ace,
        }
    }

    /// Reports each setting that asks for what is not implemented.
    pub fn check_support(&self, diagnostics: &mut Vec<Diagnostic>) {
        for &(key, code, what) in REFUSED {
            let setting = self.get(key).filter(|setting| !setting.is_among(&OFF));
            diagnostics.extend(setting.map(|setting| unsupported(code, what, setting.span)));
        }
    }
}

fn unsupported(code: &'static str, what: &str, span: Span) -> Diagnostic {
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
                    if word.starts_with(":=")
                        && let Some(next) = words.pop()
                    {
                        let done = "this one is taken for a part of it";
                        self.findings.push(slip("missing-dot", "the setting before this has no dot", next.span, done));
                        self.lexer.bump(2);
                        continue;
                    } else if word.is_empty() || word.starts_with(':') {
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
