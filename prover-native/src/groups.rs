//! Counts and rates by group, as a table of text.

use panda_verifier::{
    report::{Breakdown, GroupReport, Rate},
    statement::quote,
};

type RateOf = fn(&GroupReport) -> Option<Rate>;

const RATES: [(&str, RateOf); 3] = [
    ("selection rate", |group| group.selection_rate),
    ("true positive rate", |group| group.true_positive_rate),
    ("false positive rate", |group| group.false_positive_rate),
];

/// The names come last, so that none can push the numbers out of line or pose as them.
pub fn group_lines(Breakdown { by, groups, gaps, group_scope, .. }: &Breakdown) -> Vec<String> {
    let counts = groups.iter().map(|group| format!("{} of {}", group.certified, group.total));
    let mut columns = vec![Vec::from_iter(["certified".to_owned()].into_iter().chain(counts))];
    for (title, rate) in
        RATES.into_iter().filter(|(_, rate)| groups.iter().any(|group| rate(group).is_some()))
    {
        let cells = groups.iter().map(|group| rate(group).map_or("-".into(), |rate| rate.to_string()));
        columns.push([title.to_owned()].into_iter().chain(cells).collect());
    }
    let widths: Vec<usize> =
        columns.iter().map(|cells| cells.iter().map(String::len).max().unwrap_or(0)).collect();
    let mut lines = vec![format!("By {}:", quote(by))];
    for (row, name) in
        ["group".to_owned()].into_iter().chain(groups.iter().map(|group| quote(&group.name))).enumerate()
    {
        let cells = columns.iter().zip(&widths).map(|(cells, width)| format!("{:>width$}", cells[row]));
        lines.push(format!("  {}  {name}", cells.collect::<Vec<_>>().join("  ")));
    }
    if let Some(gaps) = gaps {
        lines.push(format!("  Gap in demographic parity: {}", gaps.demographic_parity));
        lines.extend(gaps.equalised_odds.map(|gap| format!("  Gap in equalised odds: {gap}")));
    }
    lines.extend(group_scope.iter().map(|sentence| format!("  {sentence}")));
    lines
}
