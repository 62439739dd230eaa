//! The agenda: combining active edges with the answers to their goals, up to a bound on the length.
//!
//! The bound makes the search fair. Once the chart has grown to it, it holds every sentence of at most that length.

use super::chance::{Thinning, below, shuffle};
use super::chart::Chart;
use super::edges::{GoalId, Sought};
use super::quick::first;
use super::tables::Tools;
use crate::machine::Fallible;
use crate::model::{EdgeId, Form};

impl<'g> Chart<'_, 'g> {
    /// Adds all edges of at most `bound` tokens. It stops early where a rule has looked at a hidden meaning.
    pub fn grow(&mut self, tools: &mut Tools<'g>, bound: usize) -> Fallible {
        if self.postponed.is_some_and(|length| length <= bound) {
            self.reconsider();
        }
        while !self.saw_hidden {
            tools.machine.watch.check()?;
            if self.expanded < self.goals.len() {
                self.expanded += 1;
                self.scan(tools, self.expanded - 1)?;
                self.start_rules(tools, self.expanded - 1)?;
            } else if let Some(goal) = self.agenda.pop_front() {
                self.goals[goal].awake = false;
                self.serve(tools, goal, bound)?;
            } else if self.trials.has_news {
                self.retry(tools)?;
            } else if self.shortened {
                self.shorten();
                self.reconsider();
            } else {
                break;
            }
        }
        Ok(())
    }

    /// Makes each active edge look again at the answers that it has put off.
    pub fn reconsider(&mut self) {
        self.postponed = None;
        for goal in 0..self.goals.len() {
            let answers = self.goals[goal].answers.len();
            let mut due = false;
            for &active in &self.goals[goal].waiting {
                let active = &mut self.actives[active];
                let done = active.tried.iter().take_while(|&&bits| bits == u64::MAX).count();
                active.seen = done * 64 + active.tried.get(done).map_or(0, |bits| bits.trailing_ones() as usize);
                due |= active.seen < answers;
            }
            if due {
                self.wake(goal);
            }
        }
    }

    /// Hands each edge's least length up to those above it.
    fn shorten(&mut self) {
        while std::mem::take(&mut self.shortened) {
            for edge in 0..self.passives.len() {
                let lengths =
                    self.forest.derivations(EdgeId(edge as u32)).iter().map(|derivation| self.length_of(derivation));
                if let Some(length) = lengths.min().filter(|&length| length < self.passives[edge].shortest) {
                    (self.passives[edge].shortest, self.shortened) = (length, true);
                }
            }
        }
    }

    fn serve(&mut self, tools: &mut Tools<'g>, goal: GoalId, bound: usize) -> Fallible {
        if let Some(thinning) = &mut self.thinning {
            shuffle(&mut thinning.random, &mut self.goals[goal].waiting);
        }
        for position in 0..self.goals[goal].waiting.len() {
            let active = self.goals[goal].waiting[position];
            if self.actives[active].seen < self.goals[goal].answers.len() && !self.saw_hidden {
                self.visit(tools, active, goal, bound)?;
            }
        }
        Ok(())
    }

    /// Offers an active edge the answers that it has not seen.
    fn visit(&mut self, tools: &mut Tools<'g>, number: usize, goal: GoalId, bound: usize) -> Fallible {
        let (active, end) = (&mut self.actives[number], self.goals[goal].answers.len());
        active.tried.resize(end.div_ceil(64), 0);
        let (from, progress) = (std::mem::replace(&mut active.seen, end), &active.progress);
        let (rule, members) = (progress.rule, &self.grammar.rules[progress.rule as usize].members);
        let (member, filled, coverage) = (&members[progress.remaining[0]], progress.fillers.len(), progress.coverage);
        let needed =
            progress.remaining[1..].iter().filter(|&&it| !members[it].starred && !self.grammar.nullable).count();
        let own = progress.fillers.iter().map(|filler| self.passives[filler.edge.index()].shortest).sum::<usize>();
        let (wants_word, wants_tokens) = (active.sought == Sought::Word, member.starred || member.context);
        // Such a row could grow without end, so its first repeat stands for all of it.
        let is_repeat = progress.fillers.iter().any(|filler| filler.member as usize == progress.remaining[0]);
        let wants_more = !(is_repeat && member.is_skipped_row());
        let (mut offset, mut allowance) = (0, usize::MAX);
        if let Some(thinning) = &mut self.thinning {
            offset = below(&mut thinning.random, end - from);
            allowance = if filled > 0 { 2 } else { allowance };
        }
        for place in (from + offset..end).chain(from..from + offset) {
            let (active, edge, bit) = (&mut self.actives[number], self.goals[goal].answers[place], 1 << (place % 64));
            if active.tried[place / 64] & bit != 0 {
                continue;
            }
            self.work += 1;
            let passive = &self.passives[edge.index()];
            let suits = wants_more
                && passive.coverage & coverage == 0
                && active.vector.admits(&passive.vector)
                && if wants_word {
                    matches!(passive.form, Form::Word(_))
                } else {
                    !wants_tokens || passive.form != Form::Empty
                };
            let (length, slot) = (own + needed + passive.shortest, (rule, filled, own + passive.shortest));
            let is_full = |thinning: &Thinning| thinning.built.get(&slot).is_some_and(|&built| built >= thinning.quota);
            if suits && (length > bound || allowance == 0 || self.thinning.as_ref().is_some_and(is_full)) {
                self.postponed = Some(self.postponed.map_or(length, |least| least.min(length)));
                continue;
            }
            active.tried[place / 64] |= bit;
            if !suits {
                continue;
            }
            active.vector.expect(&mut tools.filter.check, tools.machine.heap.types, first(&active.frame));
            if active.vector.admits(&passive.vector) {
                tools.machine.watch.check()?;
                if self.advance(tools, number, edge)?
                    && let Some(thinning) = &mut self.thinning
                {
                    *thinning.built.entry(slot).or_default() += 1;
                    allowance -= 1;
                }
            }
        }
        if end - from > 1000 { tools.machine.watch.check() } else { Ok(()) }
    }
}
