//! Counterexamples as a table.

use panda_base::error::{Error, Result};
use panda_readers::claims::{Cell, Fields};
use panda_verifier::statement::{Model, escape};

use super::{breach::Exact, tally::Entry};

/// A row for each input that breaks a claim, of which a hidden value has two: the claim's name, then the input, with
/// its categories by name.
pub fn table(entries: &[Entry], model: &Model, claimed: Option<&[String]>) -> Result<Vec<u8>> {
    let breaches = || {
        entries.iter().flat_map(|entry| {
            let each = std::iter::successors(entry.counterexample.as_ref(), |breach| breach.other.as_deref());
            each.map(move |breach| (entry, breach))
        })
    };
    let point = |input: &[Exact]| input.iter().map(|value| value.0).collect::<Vec<_>>();
    // A counterexample may lie between categories, or move a missing number.
    let fields = Fields::new(model)
        .filter(|fields| breaches().all(|(_, breach)| fields.cells(&point(&breach.input)).is_some()));
    let features = fields.as_ref().map(Fields::names).or(model.features.as_deref()).or(claimed);
    let inputs = features.map_or(model.architecture.inputs(), <[String]>::len);
    let failed =
        |cause: &dyn std::fmt::Display| Error::new(format!("the counterexamples form no table: {cause}"));
    let feature =
        |index: usize| features.map_or_else(|| format!("x{index}"), |names| text_cell(&names[index]));
    let mut writer = csv::Writer::from_writer(Vec::new());
    let header = ["claim".to_owned()].into_iter().chain((0..inputs).map(feature));
    writer.write_record(header).map_err(|cause| failed(&cause))?;
    for (entry, breach) in breaches() {
        let input = point(&breach.input);
        let cells = fields.as_ref().and_then(|fields| fields.cells(&input));
        let cells = cells.unwrap_or_else(|| input.into_iter().map(Cell::Number).collect());
        let values = cells.into_iter().map(|cell| match cell {
            Cell::Number(value) => Exact(value).decimal(),
            Cell::Text(text) if text.parse::<f64>().is_ok() => text.to_owned(),
            Cell::Text(text) => text_cell(text),
        });
        writer
            .write_record([text_cell(&entry.name)].into_iter().chain(values))
            .map_err(|cause| failed(&cause))?;
    }
    writer.into_inner().map_err(|cause| failed(&cause))
}

/// A spreadsheet runs a cell that starts like a formula, unless an apostrophe comes first.
fn text_cell(text: &str) -> String {
    let text = escape(text);
    if text.trim_start().starts_with(['=', '+', '-', '@']) { format!("'{text}") } else { text }
}

#[test]
fn names_cannot_become_formulas() {
    let cells = ["=1+1", " @x", "\t=1", "a-b"].map(text_cell);
    assert!(cells[..3].iter().all(|cell| cell.starts_with(['\'', '\\'])), "{cells:?}");
    assert_eq!(cells[3], "a-b");
}
