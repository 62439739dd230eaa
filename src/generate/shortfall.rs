//! Why a meaning has no sentence.

use gelid_syntax::{Diagnostic, Span};

use super::bag::Bag;
use crate::model::Coverage;

/// So many of the largest parts are shown.
pub(super) const MOST_PARTS: usize = 3;

pub(super) fn no_sentence(whole: Span) -> Diagnostic {
    Diagnostic::warning("no-sentence", "no sentence has this meaning").label(whole, "asked for here")
}

/// A part that could be realized, and the items of the bag that it covers if there is a bag.
pub(super) struct Part {
    pub spelling: String,
    pub coverage: Coverage,
}

/// Names the parts, each with the predications that it leaves out.
pub(super) fn with_parts(finding: Diagnostic, parts: &[Part], bag: Option<&Bag>) -> Diagnostic {
    parts.iter().fold(finding, |finding, part| {
        let items = bag.iter().flat_map(|bag| bag.items.iter().enumerate());
        let missing = items.filter(|(number, _)| part.coverage >> number & 1 == 0);
        let missing: Vec<_> = missing.map(|(_, item)| format!("`{}`", item.name)).collect();
        let rest = match (bag, missing.is_empty()) {
            (None, _) => String::new(),
            (_, true) => ", which has every predication, but is no start or differs in a property or scope".into(),
            (_, false) => format!(", which lacks {}", missing.join(", ")),
        };
        finding.note(format!("among the largest parts that can be said is \"{}\"{rest}", part.spelling))
    })
}

/// The predications that nothing covers, and the properties that no variable of the grammar can have.
pub(super) fn faults_of(bag: &Bag, coverable: Coverage) -> Vec<Diagnostic> {
    let mut findings = Vec::new();
    let predications = bag.mrs.predications();
    for (number, predication) in predications.iter().enumerate().filter(|(it, _)| coverable >> it & 1 == 0) {
        let name = &predication.predicate;
        let earlier = predications[..number].iter().filter(|other| other.predicate == *name).count();
        let finding = Diagnostic::warning("uncovered-predication", format!("no word or rule gives this `{name}`"));
        let label = "those with this predicate have other arguments or properties, or are not for generation";
        findings.push(finding.label(bag.locate(name, earlier), label));
    }
    let mut lost: Vec<_> = bag.variables.lost_properties().collect();
    lost.sort();
    lost.dedup();
    for (name, value) in lost {
        let finding = Diagnostic::warning("unknown-property", format!("the grammar has no `{name}: {value}`"));
        let place = [value, name].map(|text| bag.locate(text, 0)).into_iter().min_by_key(|span| span.end - span.start);
        findings.push(place.into_iter().fold(finding, |it, span| it.label(span, "no such variable can have this")));
    }
    findings
}
