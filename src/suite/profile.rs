//! An `[incr tsdb()]` profile as a suite, and comparing readings with the MRSs that it stores.

use std::path::Path;

use gelid_syntax::{Diagnostic, Loader, Sources};
use num_bigint::BigUint;
use rustc_hash::FxHashMap;

use super::table::{Field, Tables};
use super::{Expectation, Item, SavedTree, Suite};
use crate::mrs::Mrs;
use crate::{Error, Parse};

pub(super) fn read(folder: &Path, loader: &Loader) -> Result<Suite, Error> {
    let mut tables = Tables::open(folder, loader)?;
    let Some(file) = tables.file("item") else {
        let error = Diagnostic::error("bad-profile", format!("the profile {} has no table `item`", folder.display()));
        return Err(Error::input(vec![error], &Sources::default()));
    };
    // Of several runs over one item, the last that came to an end counts.
    let mut parses = FxHashMap::default();
    tables.read("parse", ["i-id", "parse-id", "readings"], |_, [item, parse, readings]| {
        if let Ok(readings) = u64::try_from(readings.number()?) {
            parses.insert(item.number()?, (parse.number()?, readings));
        }
        Ok(())
    })?;
    let mut results = FxHashMap::<i64, Vec<Mrs>>::default();
    tables.read("result", ["parse-id", "mrs"], |_, [parse, mrs]| {
        results.entry(parse.number()?).or_default().extend(read_mrs(mrs)?);
        Ok(())
    })?;
    let mut derivations = FxHashMap::<i64, Vec<SavedTree>>::default();
    // A profile may be cut down to its MRSs.
    _ = tables.read("result", ["parse-id", "derivation"], |_, [parse, derivation]| {
        let tree = Some(derivation.text()).filter(|text| !text.is_empty()).map(SavedTree::derivation);
        derivations.entry(parse.number()?).or_default().extend(tree);
        Ok(())
    });
    let mut items = Vec::new();
    tables.read("item", ["i-id", "i-input", "i-wf"], |row, [item, input, well_formed]| {
        let (expected, mrs) = match (parses.get(&item.number()?), well_formed.number()?) {
            (Some((parse, readings)), _) => (Expectation::Exactly((*readings).into()), results.remove(parse)),
            (None, 0) => (Expectation::Exactly(BigUint::ZERO), None),
            (None, 2) => return Ok(()),
            (None, _) => (Expectation::AtLeastOne, None),
        };
        let id = item.number()?;
        items.push(Item {
            sentence: input.text(),
            expected,
            line: row.line,
            mrs: mrs.unwrap_or_default(),
            derivations: parses.get(&id).and_then(|(parse, _)| derivations.remove(parse)).unwrap_or_default(),
            id: Some(id),
        });
        Ok(())
    })?;
    Ok(Suite {
        name: file.to_string_lossy().into_owned(),
        items,
        warnings: tables.warnings,
        sources: Sources::default(),
    })
}

fn read_mrs(field: Field) -> Result<Option<Mrs>, Error> {
    let fault = |error: Error| {
        let labels = error.diagnostics().iter().flat_map(|diagnostic| &diagnostic.labels);
        let causes = labels.map(|label| format!(": {} at `{}`", label.message, error.sources().snippet(label.span)));
        field.fault(&format!("this is not SimpleMRS{}", causes.collect::<String>()))
    };
    Some(field.text()).filter(|text| !text.trim().is_empty()).map(|text| text.parse().map_err(fault)).transpose()
}

impl Item {
    /// Those of [`Item::mrs`] that no reading has. One reading stands for one MRS only.
    pub fn missing_mrs(&self, parse: &Parse) -> Result<Vec<&Mrs>, Error> {
        let (mut missing, mut readings) = (Vec::from_iter(&self.mrs), parse.readings());
        while !missing.is_empty()
            && let Some(reading) = readings.next()
        {
            let found = reading?.mrs()?;
            if let Some(place) = missing.iter().position(|wanted| wanted.is_isomorphic(&found)) {
                missing.remove(place);
            }
        }
        Ok(missing)
    }
}
