//! ID, CD and LP rules against an enumeration that follows their definition, and shares nothing with the parser.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::rc::Rc;

use gelid::{Settings, Tree};

use crate::random::{Dice, cases, count, gel};

/// A set of token positions, as bits.
type Cover = u32;
/// A category over a cover.
type Edge = (char, Cover);

#[derive(Clone, Copy)]
struct Member {
    category: char,
    context: bool,
    starred: bool,
}

struct Rule {
    name: String,
    mother: char,
    members: Vec<Member>,
    ordered: bool,
    precedence: Vec<(usize, usize)>,
}

struct Enumeration {
    words: Vec<(&'static str, char)>,
    rules: Vec<Rule>,
    precedence: Vec<(char, char)>,
    tokens: Vec<String>,
    known: HashMap<(Edge, Vec<char>), Trees>,
}

type Trees = Rc<BTreeMap<String, Found>>;

/// The nodes of a tree, and the context daughters in it.
#[derive(Clone, Default)]
struct Found {
    nodes: BTreeSet<Edge>,
    contexts: BTreeSet<Edge>,
}

fn invent(dice: &mut Dice) -> (Enumeration, String) {
    let category = |dice: &mut Dice| dice.pick(&['S', 'S', 'A', 'A', 'B']);
    let words: Vec<_> = ["p", "q", "r", "p", "q", "r"].into_iter().map(|word| (word, category(dice))).collect();
    let precedence = Vec::from_iter(dice.one_in(3).then(|| dice.pick(&[('A', 'S'), ('S', 'B'), ('B', 'A')])));
    let mut source = String::from("start S.\n");
    source.extend(words.iter().map(|(word, category)| format!("word {word} := {category}.\n")));
    source.extend(precedence.iter().map(|(first, second)| format!("lp {{{first} < {second}}}.\n")));
    let (mut rules, crossing) = (Vec::new(), !dice.one_in(3));
    for number in 0..4 + dice.below(3) {
        let (ordered, size) =
            (dice.one_in(3), dice.pick(&[[0, 1], [1, 3], [2, 3], [2, 2], [2, 2], [2, 2], [2, 2], [2, 2]].concat()));
        let daughter = |_| Member { category: category(dice), context: false, starred: size > 1 && dice.one_in(12) };
        let mut members: Vec<_> = (0..size).map(daughter).collect();
        for _ in 0..dice.pick(&[0, 0, 0, 1, 1, 2]) * usize::from(crossing && size > 1) {
            members.insert(1, Member { category: category(dice), context: true, starred: dice.one_in(8) });
        }
        let daughters: Vec<_> = (0..members.len()).filter(|&member| !members[member].context).collect();
        let mut pairs: Vec<_> = daughters.windows(2).map(|pair| (pair[0], pair[1])).collect();
        pairs.extend((members.len() > size).then_some((0, 1)));
        pairs.retain(|_| !ordered && dice.one_in(2));
        let name = format!("{}{number}", if ordered { "Row" } else { "Set" });
        rules.push(Rule { name, mother: category(dice), members, ordered, precedence: pairs });
        source += &spell(&rules[number], dice);
    }
    (Enumeration { words, rules, precedence, tokens: Vec::new(), known: HashMap::new() }, source)
}

fn spell(rule: &Rule, dice: &mut Dice) -> String {
    let members = |wanted: &dyn Fn(&Member) -> bool, separator| {
        let spell = |(place, member): (usize, &Member)| {
            let (open, close) = if member.context && rule.ordered { ("[", "]") } else { ("", "") };
            format!("m{place}: {open}{}{close}{}", member.category, if member.starred { "*" } else { "" })
        };
        rule.members
            .iter()
            .enumerate()
            .filter(|(_, member)| wanted(member))
            .map(spell)
            .collect::<Vec<_>>()
            .join(separator)
    };
    let head = dice.below(4);
    let head =
        rule.members.get(head).filter(|member| !member.context && !member.starred).map(|_| format!("; head m{head}"));
    let (Rule { name, mother, .. }, head) = (rule, head.unwrap_or_default());
    if rule.ordered {
        return format!("rule {name} := {mother} --> {}{head} .\n", members(&|_| true, " + "));
    }
    let pairs: Vec<_> = rule.precedence.iter().map(|(first, second)| format!("m{first} < m{second}")).collect();
    let (daughters, context) = (members(&|member| !member.context, ", "), members(&|member| member.context, ", "));
    format!("rule {name} := id {mother} --> {{{daughters}}}; cd {{{context}}}; lp {{{}}}{head}.\n", pairs.join(", "))
}

fn subsets(cover: Cover) -> impl Iterator<Item = Cover> {
    (0..=cover).filter(move |subset| subset & !cover == 0)
}

/// Each way to give the members from `place` on disjoint covers: the daughters all of `inside`, the others some of `outside`.
fn assignments(rule: &Rule, place: usize, inside: Cover, outside: Cover, after: Cover) -> Vec<Vec<(usize, Cover)>> {
    let Some(member) = rule.members.get(place) else { return vec![Vec::new(); usize::from(inside == 0)] };
    let mut all = if member.starred { assignments(rule, place + 1, inside, outside, 0) } else { Vec::new() };
    for cover in subsets(if member.context { outside } else { inside }) {
        let first = cover & cover.wrapping_neg();
        if first > after || !member.starred && !member.context {
            let (next, after) = if member.starred { (place, first) } else { (place + 1, 0) };
            let rests = assignments(rule, next, inside & !cover, outside & !cover, after);
            all.extend(rests.into_iter().map(|rest| [vec![(place, cover)], rest].concat()));
        }
    }
    all
}

impl Enumeration {
    fn is_local_tree(&self, rule: &Rule, mother: Cover, members: &[(usize, Cover)]) -> bool {
        let mut spoken: Vec<_> = members.iter().copied().filter(|&(_, cover)| cover != 0).collect();
        spoken.sort_by_key(|(_, cover)| cover.trailing_zeros());
        let mut covered: Cover = 0;
        spoken.iter().enumerate().all(|(position, &(place, cover))| {
            let (first, start) = (cover.trailing_zeros(), spoken[0].1.trailing_zeros());
            let adjacent = first == start + (covered >> start).trailing_ones();
            covered |= cover;
            let internal = !rule.members[place].context || (mother.trailing_zeros()..mother.ilog2()).contains(&first);
            let in_order = |&(later, _): &(usize, Cover)| match rule.ordered {
                true => place <= later,
                false => {
                    let categories = (rule.members[later].category, rule.members[place].category);
                    !rule.precedence.contains(&(later, place)) && !self.precedence.contains(&categories)
                }
            };
            adjacent && internal && spoken[position + 1..].iter().all(in_order)
        })
    }

    /// The trees of an edge, below nodes of the categories `above` that have the same cover.
    fn trees(&mut self, edge @ (category, cover): Edge, above: &[char]) -> Rc<BTreeMap<String, Found>> {
        let key = (edge, above.to_vec());
        if above.contains(&category) || self.known.contains_key(&key) {
            return self.known.get(&key).cloned().unwrap_or_default();
        }
        let (mut trees, own) = (BTreeMap::new(), Found { nodes: [edge].into(), ..Found::default() });
        let token = cover.is_power_of_two().then(|| &self.tokens[cover.ilog2() as usize][..]);
        if let Some(token) = token.filter(|&token| self.words.contains(&(token, category))) {
            trees.insert(node(token, edge, true, Vec::new()), own.clone());
        }
        let outside = cover.checked_ilog2().map_or(0, |_| ((1 << self.tokens.len()) - 1) & !cover);
        for number in (0..self.rules.len()).filter(|&rule| self.rules[rule].mother == category).collect::<Vec<_>>() {
            let mut local = assignments(&self.rules[number], 0, cover, outside, 0);
            local.retain(|members| self.is_local_tree(&self.rules[number], cover, members));
            for members in local {
                let mut ways = vec![(Vec::new(), own.clone())];
                for (place, part) in members {
                    let (member, path) = (self.rules[number].members[place], [above, &[category]].concat());
                    let below = match (member.context, (member.category, part)) {
                        (true, edge) => {
                            Rc::new([(context(edge), Found { contexts: [edge].into(), ..Found::default() })].into())
                        }
                        (false, edge) => self.trees(edge, if part == cover { &path } else { &[] }),
                    };
                    let extend = |(texts, found): &(Vec<_>, Found), (text, more): (&String, &Found)| {
                        let (nodes, contexts) = (&found.nodes | &more.nodes, &found.contexts | &more.contexts);
                        ([&texts[..], &[((member.category, part), text.clone())]].concat(), Found { nodes, contexts })
                    };
                    ways = ways.iter().flat_map(|way| below.iter().map(move |tree| extend(way, tree))).collect();
                }
                let Rule { name, ordered, .. } = &self.rules[number];
                trees.extend(ways.into_iter().map(|(members, found)| (node(name, edge, *ordered, members), found)));
            }
        }
        self.known.entry(key).or_insert(Rc::new(trees)).clone()
    }

    fn readings(&mut self, sentence: &str) -> Vec<String> {
        (self.tokens, self.known) = (sentence.split(' ').map(Into::into).collect(), HashMap::new());
        let trees = self.trees(('S', (1 << self.tokens.len()) - 1), &[]);
        trees.iter().filter(|(_, found)| found.contexts.is_subset(&found.nodes)).map(|(text, _)| text.clone()).collect()
    }
}

fn context((category, cover): Edge) -> String {
    format!("[{category}{cover:b}]")
}

/// In an ordered rule, the place of an empty daughter tells trees apart.
fn node(rule: &str, (category, cover): Edge, ordered: bool, mut members: Vec<(Edge, String)>) -> String {
    members.sort_by_key(|(edge, text)| (text.starts_with('[') || !ordered).then_some((text.starts_with('['), *edge)));
    format!("({rule} {category}{cover:b}{})", members.into_iter().map(|(_, text)| text).collect::<String>())
}

fn parsed(tree: Tree) -> String {
    let edge = |tree: Tree| (tree.label().remove(0), tree.covers().iter().map(|token| 1 << token).sum());
    let daughters = tree.daughters().into_iter().map(|daughter| (edge(daughter), parsed(daughter)));
    let members = daughters.chain(tree.context().into_iter().map(|other| (edge(other), context(edge(other)))));
    node(tree.rule(), edge(tree), !tree.rule().starts_with("Set"), members.collect())
}

#[test]
fn random_grammars_give_the_trees_that_the_definition_does() {
    let (mut compared, mut crossing) = (0, 0);
    for mut dice in cases(100) {
        let (mut enumeration, source) = invent(&mut dice);
        let grammar = gel(&source);
        for (sentence, plain) in [false, true, false].map(|plain| (dice.sentence(5), plain)) {
            let mut settings = Settings::default();
            settings.plain = plain;
            let parse = grammar.parser(settings).parse(&sentence).unwrap();
            // Cycles of empty and unary rules give more trees than can be enumerated.
            let cyclic =
                !parse.warnings("").0.is_empty() || enumeration.rules.iter().any(|rule| rule.members.is_empty());
            if parse.count().unwrap() > 300u16.into() || cyclic && sentence.len() > 5 {
                continue;
            }
            let mut found: Vec<_> = parse.readings().map(|reading| parsed(reading.unwrap().tree())).collect();
            found.sort();
            assert_eq!(found, enumeration.readings(&sentence), "{source}{sentence}");
            assert_eq!(parse.count().unwrap(), found.len().into());
            compared += found.len();
            crossing += found.iter().filter(|tree| tree.contains('[')).count();
        }
    }
    assert!(compared > 1000 && crossing > 100, "only {compared} trees, {crossing} of them crossing");
}

const PARTICLES: &str = "
    start VP.
    word wake := VC. word up := PART. word your := DET. word friend := N. word very := ADV.
    word old := ADJ. word old := N.
    rule Particle := V --> VC + [NP[seen: +]] + PART.
    rule Object := VP --> V + NP.
    rule Phrase := NP --> DET + ADV* + ADJ* + N.
    rule Compound := N --> N + N.
";

#[test]
fn an_object_with_two_analyses_gives_two_readings() {
    let grammar = gel(PARTICLES);
    assert_eq!(
        ["wake your friend up", "wake your old friend up", "wake up your friend"].map(|s| count(&grammar, s)),
        [1, 2, 0]
    );
}

#[test]
fn a_context_daughter_is_matched_on_a_copy() {
    let reading = gel(PARTICLES).parse("wake your friend up").unwrap().readings().next().unwrap().unwrap();
    let [verb, object] = reading.tree().daughters()[..] else { panic!() };
    assert_eq!((verb.covers(), verb.context()[0].covers()), (&[0, 3][..], object.covers()));
    assert_eq!(object.value().to_string(), "NP[]");
}

#[test]
fn a_gap_may_be_longer_than_a_machine_word() {
    let parse = gel(PARTICLES).parse(&format!("wake your {}friend up", "very ".repeat(150))).unwrap();
    assert_eq!(parse.readings().next().unwrap().unwrap().tree().daughters()[0].covers(), [0, 153]);
}

#[test]
fn many_unordered_daughters_are_not_permuted() {
    let names: Vec<_> = (0..24).map(|number| format!("C{number}")).collect();
    let words: String = names.iter().map(|name| format!("word {name} := {name}.")).collect::<Vec<_>>().join(" ");
    let grammar = gel(&format!("{words} rule All := id S --> {{{}}}; lp {{C3 < C2 < C1}}.", names.join(", ")));
    assert_eq!(count(&grammar, &names.iter().rev().cloned().collect::<Vec<_>>().join(" ")), 1);
    assert_eq!(count(&grammar, &names.join(" ")), 0);
}

#[test]
fn a_global_pair_judges_the_daughters_as_the_rule_leaves_them() {
    let grammar = gel("
        word it := NP[pron: +]. word kim := NP[pron: -]. word any := NP[pron: @]. word go := V.
        lp {[pron: +] < [pron: -]}.
        rule Pair := id S --> {NP, NP}.
        rule Late := id S --> {a: NP, b: NP, v: V}; lp {a < b}; gel conditional(unifiable(b, [pron: +]), [], undef).
        rule Row := S --> V + V + NP + NP.
    ");
    let sentences = ["it kim", "kim it", "kim any", "any any go", "kim any go", "go go kim it"];
    assert_eq!(sentences.map(|sentence| count(&grammar, sentence)), [1, 0, 1, 1, 0, 1]);
}
