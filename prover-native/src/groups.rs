//! Counts and rates by group, as a table of text.

use panda_files::card::rates;
use panda_verifier::{report::Breakdown, statement::quote};

/// The names come last, so that none can push the numbers out of line or pose as them.
pub fn group_lines(breakdown: &Breakdown) -> Vec<String> {
    let Breakdown { by, groups, gaps, group_scope, .. } = breakdown;
    let counts = groups.iter().map(|group| format!("{} of {}", group.certified, group.total));
    let mut columns = vec![Vec::from_iter(["certified".to_owned()].into_iter().chain(counts))];
    for (title, rate) in rates(breakdown) {
        let cells = groups.iter().map(|group| rate(group).map_or("-".into(), |rate| rate.to_string()));
        columns.push([title.to_lowercase()].into_iter().chain(cells).collect());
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
