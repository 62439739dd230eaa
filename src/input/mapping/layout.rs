//! The option `tokens`: where a token's structure has its parts, and where a word has its tokens.

use std::sync::Arc;

use gelid_syntax::Symbol;
use gelid_syntax::ast::Expr;

use crate::input::token::{Tag, Token};
use crate::machine::{Machine, Step, Stop};
use crate::option_value::{self, Read};
use crate::structure::{Feature, Heap, Hierarchy, Kind, Node, Restrictor, Sort, Structure};

type Path = Vec<Feature>;

pub(crate) struct Layout {
    sort: Sort,
    form: Path,
    from: Option<Path>,
    to: Option<Path>,
    /// A list that starts with the token's number, and where that is a difference list, its end.
    ids: Option<Path>,
    ids_end: Option<Path>,
    tags: Option<Path>,
    probabilities: Option<Path>,
    /// In a word, the list of its tokens, and the last of them.
    list: Option<Path>,
    last: Option<Path>,
    /// Whether a generic entry takes its token's stem as its orthography.
    pub respell: bool,
}

impl Default for Layout {
    /// Without the option, a token is `[form: "…", tags: <…>]`.
    fn default() -> Self {
        let path = |name| vec![Feature::named(Symbol::new(name))];
        Self {
            sort: Sort::TOP,
            form: path("form"),
            from: None,
            to: None,
            ids: None,
            ids_end: None,
            tags: Some(path("tags")),
            probabilities: None,
            list: None,
            last: None,
            respell: false,
        }
    }
}

impl Layout {
    pub fn read(option: &Expr, types: &Hierarchy) -> Read<Self> {
        let names =
            ["type", "form", "from", "to", "ids", "ids_end", "tags", "probabilities", "list", "last", "respell"];
        let [sort, form, from, to, ids, ids_end, tags, probabilities, list, last, respell] =
            option_value::fields(option, names)?;
        let path = |field: Option<&Expr>| field.map(option_value::path).transpose();
        Ok(Self {
            sort: sort.map_or(Ok(Sort::TOP), |name| option_value::declared_type(name, types))?,
            form: path(form)?.unwrap_or_else(|| Self::default().form),
            from: path(from)?,
            to: path(to)?,
            ids: path(ids)?,
            ids_end: path(ids_end)?,
            tags: path(tags)?,
            probabilities: path(probabilities)?,
            list: path(list)?,
            last: path(last)?,
            respell: respell.map_or(Ok(false), option_value::truth)?,
        })
    }

    /// The structure of a token that stands at `place` in the input. This resets the machine.
    pub fn build(&self, token: &Token, place: usize, machine: &mut Machine) -> Step<Arc<Structure>> {
        machine.reset();
        let root = machine.heap.leaf(self.sort);
        // Without a span, the convention is -1.
        let offset = |offset: Option<usize>| offset.map_or("-1".to_owned(), |offset| offset.to_string());
        let span = token.span.as_ref();
        let strings = [
            (Some(&self.form), token.form.clone()),
            (self.from.as_ref(), offset(span.map(|span| span.start))),
            (self.to.as_ref(), offset(span.map(|span| span.end))),
        ];
        for (path, text) in strings {
            let string = string(&mut machine.heap, &text);
            put(machine, root, path, string)?;
        }
        let end = self.ids_end.as_ref().map(|path| reach(machine, root, path)).transpose()?;
        let lists = [
            (&self.ids, vec![token.id.unwrap_or(place).to_string()], end),
            (&self.tags, token.tags.iter().map(|tag| tag.name.clone()).collect(), None),
            (&self.probabilities, token.tags.iter().map(|tag| decimal(tag.probability)).collect(), None),
        ];
        for (path, texts, end) in lists.into_iter().filter(|(path, ..)| path.is_some()) {
            let items: Vec<_> = texts.iter().map(|text| string(&mut machine.heap, text)).collect();
            let list = machine.list(&items, end)?;
            put(machine, root, path.as_ref(), list)?;
        }
        Ok(machine.heap.freeze(root, Restrictor::NONE).into())
    }

    /// What a structure says of its token, which is otherwise like `known`. This clears the heap.
    pub fn token(&self, value: &Structure, known: Token, heap: &mut Heap) -> Token {
        heap.clear();
        let root = heap.load(value);
        let text =
            |heap: &Heap, node| Some(heap.sort(node)).filter(|sort| sort.kind() == Kind::String).map(Sort::symbol);
        let mut one = |path: Option<&Path>| heap.follow(root, path?).and_then(|node| text(heap, node));
        let form = one(Some(&self.form)).map(|form| form.to_string()).unwrap_or_default();
        let [from, to] = [&self.from, &self.to].map(|path| one(path.as_ref())?.text().parse::<usize>().ok());
        let [names, probabilities] = [&self.tags, &self.probabilities].map(|path| {
            let items = path.as_ref().and_then(|path| heap.follow(root, path)).map(|list| heap.items(list).0);
            Vec::from_iter(items.into_iter().flatten().map_while(|item| text(heap, item)))
        });
        let tag = |(place, name): (usize, Symbol)| {
            let probability = probabilities.get(place).and_then(|it| it.text().parse().ok()).unwrap_or(1.0);
            Tag { name: name.to_string(), probability }
        };
        let span = from.zip(to).map(|(from, to)| from..to).or(known.span.clone());
        Token { form, span, tags: names.into_iter().enumerate().map(tag).collect(), ..known }
    }

    /// Whether words hold their tokens.
    pub fn attaches(&self) -> bool {
        self.list.is_some() || self.last.is_some()
    }

    /// Unifies its tokens into a word.
    pub fn attach(&self, word: Node, tokens: &[Node], machine: &mut Machine) -> Step {
        if self.list.is_some() {
            let list = machine.list(tokens, None)?;
            put(machine, word, self.list.as_ref(), list)?;
        }
        put(machine, word, self.last.as_ref(), *tokens.last().ok_or(Stop::Fail)?)
    }

    /// A token with this form.
    pub fn with_form(&self, form: Node, machine: &mut Machine) -> Step<Node> {
        let token = machine.heap.leaf(self.sort);
        put(machine, token, Some(&self.form), form).map(|()| token)
    }
}

fn string(heap: &mut Heap, text: &str) -> Node {
    heap.leaf(Sort::string(Symbol::new(text)))
}

/// With a point and no exponent, since rules match probabilities by their digits.
fn decimal(number: f64) -> String {
    let text = number.to_string();
    if text.contains('.') { text } else { text + ".0" }
}

/// The node at a path, which is added if it is missing.
fn reach(machine: &mut Machine, root: Node, path: &[Feature]) -> Step<Node> {
    path.iter().try_fold(root, |node, &feature| machine.arc(node, feature))
}

fn put(machine: &mut Machine, root: Node, path: Option<&Path>, value: Node) -> Step {
    let Some(path) = path else { return Ok(()) };
    let target = reach(machine, root, path)?;
    Ok(machine.heap.unify(target, value)?)
}
