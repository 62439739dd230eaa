//! A grammar, and what can be asked of it.

use std::path::PathBuf;
use std::sync::{Mutex, PoisonError};

use gelid::{Error, Loader, OwnedParser, Phrase, Question, Settings, Token};
use pyo3::prelude::*;
use pyo3::types::PyType;

use crate::messages::{Diagnostic, Explanation, diagnostics};
use crate::model::Model;
use crate::parse::Parse;
use crate::value::Value;
use crate::work::Stop;

/// The names and texts of a grammar's files, the main one first.
type Files = Vec<(String, String)>;

#[derive(FromPyObject)]
enum Sentence {
    Text(String),
    Tokens(Vec<String>),
}

/// A grammar in GEL, STUF, NLTK's notation or TDL. It can be shared by threads, and pickled.
#[pyclass(frozen, module = "gelid")]
pub struct Grammar {
    grammar: gelid::Grammar,
    /// A parser learns from each sentence, so those that no thread is using are kept.
    idle: Mutex<Vec<OwnedParser>>,
}

impl Grammar {
    fn new(py: Python, load: impl FnOnce() -> Result<gelid::Grammar, Error> + Send) -> PyResult<Self> {
        Ok(Self { grammar: Stop::default().run(py, load)?, idle: Mutex::default() })
    }
}

#[pymethods]
impl Grammar {
    /// Reads a .gel, .stuf, .fcfg, .cfg or .pcfg file, or the config.tdl of a DELPH-IN grammar.
    #[staticmethod]
    #[pyo3(signature = (path, *, encoding = None))]
    fn load(py: Python, path: PathBuf, encoding: Option<&str>) -> PyResult<Self> {
        let encoding = encoding.map(str::parse::<gelid::Encoding>).transpose();
        let mut loader = Loader::default();
        loader.set_encoding(encoding.map_err(|error| pyo3::exceptions::PyLookupError::new_err(error.to_string()))?);
        Self::new(py, || gelid::Grammar::load_with(path, &loader))
    }

    /// Compiles a text as if it were the file `name`, whose extension tells the notation.
    #[staticmethod]
    #[pyo3(signature = (text, name = "grammar.gel"))]
    fn from_source(py: Python, text: &str, name: &str) -> PyResult<Self> {
        Self::new(py, || gelid::Grammar::from_source(name, text))
    }

    #[classmethod]
    fn _from_files(class: &Bound<PyType>, files: Files) -> PyResult<Self> {
        let mut loader = Loader::default();
        files.iter().for_each(|(name, text)| loader.set_text(name, text));
        Self::new(class.py(), || gelid::Grammar::load_with(files.first().map_or("", |(name, _)| name), &loader))
    }

    /// A pickle holds the texts, so that it opens on a machine without the files.
    fn __reduce__<'py>(own: &Bound<'py, Self>) -> PyResult<(Bound<'py, PyAny>, (Files,))> {
        let sources = own.get().grammar.sources();
        let files = sources.ids().map(|id| (sources.name(id).into(), sources.text(id).to_string())).collect();
        Ok((own.get_type().getattr("_from_files")?, (files,)))
    }

    /// The names of the rules.
    #[getter]
    fn rules(&self) -> Vec<&str> {
        self.grammar.rules().collect()
    }

    /// The readings of a text, or of a list of tokens. Having none is no error.
    #[pyo3(signature = (sentence, *, timeout = None, max_edges = None))]
    fn parse(&self, py: Python, sentence: Sentence, timeout: Option<f64>, max_edges: Option<usize>) -> PyResult<Parse> {
        let stop = Stop::default();
        let limits = stop.limits(timeout, max_edges)?;
        let idle = || self.idle.lock().unwrap_or_else(PoisonError::into_inner);
        let parse = stop.run(py, || {
            let kept = idle().pop();
            let mut parser = kept.unwrap_or_else(|| self.grammar.clone().into_parser(Settings::default()));
            let parse = parser.with(|parser| {
                parser.set_limits(limits);
                match &sentence {
                    Sentence::Text(text) => parser.parse(text),
                    Sentence::Tokens(forms) => parser
                        .parse_tokens(&Vec::from_iter((0..).zip(forms).map(|(at, it)| Token::new(it, at, at + 1)))),
                }
            });
            idle().push(parser);
            parse
        })?;
        Ok(Parse::new(parse, stop))
    }

    /// Why a sentence has no reading, why a rule did not apply, or why some words form no phrase.
    #[pyo3(signature = (sentence, *, rule = None, span = None, n = 3, timeout = None))]
    fn why(
        &self,
        py: Python,
        sentence: &str,
        rule: Option<String>,
        span: Option<&str>,
        n: usize,
        timeout: Option<f64>,
    ) -> PyResult<Explanation> {
        let stop = Stop::default();
        let mut question = Question::default();
        question.rule = rule;
        question.phrase = span.map(Phrase::from);
        question.most = n;
        question.limits = stop.limits(timeout, None)?;
        stop.run(py, || self.grammar.why(sentence, &question).map(Explanation))
    }

    /// The sentences with a meaning, or without one the language, shortest or best first.
    #[pyo3(signature = (meaning = None, *, n = None, partial = false, triggers = false, timeout = None))]
    fn generate(
        &self,
        py: Python,
        meaning: Option<Bound<PyAny>>,
        n: Option<usize>,
        partial: bool,
        triggers: bool,
        timeout: Option<f64>,
    ) -> PyResult<Vec<String>> {
        let meaning = meaning.map(|meaning| meaning.to_string());
        let stop = Stop::default();
        let limits = stop.limits(timeout, None)?;
        stop.run(py, || {
            let mut generator = self.grammar.generator(limits)?.partial(partial).triggers(triggers);
            let sentences = match &meaning {
                Some(meaning) => generator.sentences(meaning)?,
                None => generator.language()?,
            };
            sentences.take(n.unwrap_or(usize::MAX)).collect()
        })
    }

    /// The solutions of a GEL expression, in the grammar's world and that of a file or folder. None stands for NULL.
    #[pyo3(signature = (expression, *, world = None, timeout = None))]
    fn eval(&self, py: Python, expression: &str, world: Option<PathBuf>, timeout: Option<f64>) -> PyResult<Vec<Value>> {
        let stop = Stop::default();
        let limits = stop.limits(timeout, None)?;
        stop.run(py, || {
            let mut query = self.grammar.query().with_limits(limits);
            if let Some(path) = &world {
                query = query.with_world(&self.grammar.world(Some(path))?);
            }
            Ok(query.values(expression)?.into_iter().map(Value).collect())
        })
    }

    /// The warnings about likely mistakes.
    fn check(&self, py: Python) -> PyResult<Vec<Diagnostic>> {
        Stop::default().run(py, || Ok(diagnostics(self.grammar.check()?.warnings(), self.grammar.sources())))
    }

    /// What `gelid show` prints for a name.
    fn show(&self, py: Python, name: &str) -> PyResult<String> {
        Stop::default().run(py, || self.grammar.show(name, &gelid::View::default()))
    }

    /// The model that holds just the words of a sentence.
    fn model(&self, py: Python, sentence: &str) -> PyResult<Model> {
        let stop = Stop::default();
        let limits = stop.limits(None, None)?;
        Ok(Model(stop.run(py, || self.grammar.model(sentence))?.with_limits(limits), stop))
    }

    fn __repr__(&self) -> String {
        format!("<gelid.Grammar {}>", self.grammar.sources().names().next().unwrap_or_default())
    }
}
