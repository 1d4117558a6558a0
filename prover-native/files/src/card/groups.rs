//! Counts and rates by group, as a section of `snippet.md`.

use panda_verifier::{
    report::{Breakdown, GroupReport, Rate, Report},
    statement::quote,
};

use super::{
    address::Address,
    chart::{self, Bar, Panel},
    text::{markdown_sentence, markdown_text},
};

/// The viewer lists any more.
const GROUPS_LISTED: usize = 20;
const NO_ROWS: &str = "no such rows";
const LOWER_BOUND: &str = "A certified share is a lower bound: a claim that is not certified may still be true, \
    so groups can differ in it where the model treats them alike.";

pub type RateOf = fn(&GroupReport) -> Option<Rate>;

const RATES: [(&str, RateOf); 3] = [
    ("Selection rate", |group| group.selection_rate),
    ("True positive rate", |group| group.true_positive_rate),
    ("False positive rate", |group| group.false_positive_rate),
];

/// The chart, the table, the gaps and what they mean, if the certificate with this published name has groups.
pub(super) fn markdown(name: &str, report: &Report, card: &Address) -> Option<String> {
    let breakdown = report.breakdown.as_ref()?;
    let mut parts = vec![
        format!("### `{name}`, by {}", markdown_sentence(&quote(&breakdown.by))),
        format!("{}.", markdown_sentence(&report.summary)),
        format!("![A bar chart of the table below]({card}{})", chart_name(name)),
        table(breakdown),
    ];
    if breakdown.groups.len() > GROUPS_LISTED {
        parts.push(format!("The viewer lists {} more groups.", breakdown.groups.len() - GROUPS_LISTED));
    }
    if let Some(gaps) = breakdown.gaps {
        let odds = gaps.equalised_odds.map(|gap| format!("\n- Gap in equalised odds: {gap}"));
        parts.push(format!(
            "- Gap in demographic parity: {}{}",
            gaps.demographic_parity,
            odds.unwrap_or_default()
        ));
        parts.push("A gap is the greatest difference between two groups, in percentage points.".into());
    }
    let mut scope: Vec<_> =
        breakdown.group_scope.iter().map(|sentence| markdown_sentence(sentence)).collect();
    scope.extend((report.certified < report.total).then(|| LOWER_BOUND.into()));
    scope.extend(report.distinct.map(|_| "The counts include repeated rows.".into()));
    parts.extend((!scope.is_empty()).then(|| scope.join(" ")));
    Some(parts.iter().map(|part| format!("\n{part}\n")).collect())
}

/// The chart's name in the card, and its SVG.
pub(super) fn chart_file(name: &str, report: &Report) -> Option<(String, String)> {
    let breakdown = report.breakdown.as_ref()?;
    let names: Vec<&str> = listed(breakdown).map(|group| group.name.as_str()).collect();
    let mut panels = vec![Panel { title: "Certified", bars: listed(breakdown).map(certified_bar).collect() }];
    for (title, rate) in rates(breakdown) {
        panels.push(Panel { title, bars: listed(breakdown).map(|group| rate_bar(rate(group))).collect() });
    }
    Some((chart_name(name), chart::svg(&names, &panels)))
}

/// It keeps the certificate's ending, and so cannot be the badge's or the icon's.
fn chart_name(certificate: &str) -> String {
    format!("{certificate}.svg")
}

fn listed(breakdown: &Breakdown) -> impl Iterator<Item = &GroupReport> {
    breakdown.groups.iter().take(GROUPS_LISTED)
}

/// The rates that some group has, each with its title.
pub fn rates(Breakdown { groups, .. }: &Breakdown) -> impl Iterator<Item = (&'static str, RateOf)> {
    RATES.into_iter().filter(|(_, rate)| groups.iter().any(|group| rate(group).is_some()))
}

fn table(breakdown: &Breakdown) -> String {
    let titles: String = rates(breakdown).map(|(title, _)| format!(" {title} |")).collect();
    let mut table = format!("| Group | Certified |{titles}\n| --- | ---: |");
    table += &" ---: |".repeat(rates(breakdown).count());
    for group in listed(breakdown) {
        // A bar ends a cell even in a code span, and hosts disagree on a backslash before it.
        let name = markdown_text(&group.name.replace('|', r"\u{7c}"));
        table += &format!("\n| {name} | {} of {} |", group.certified, group.total);
        for (_, rate) in rates(breakdown) {
            table += &format!(" {} |", rate_bar(rate(group)).words);
        }
    }
    table
}

/// The percentage rounds down, so only a whole share looks whole. The counts tell one row from a thousand.
fn certified_bar(&GroupReport { certified, total, .. }: &GroupReport) -> Bar {
    let share = match 100 * certified / total {
        0 if certified > 0 => "Under 1%".into(),
        percent => format!("{percent}%"),
    };
    Bar {
        range: Some([certified as f64 / total as f64; 2]),
        words: format!("{share} ({certified} of {total})"),
    }
}

fn rate_bar(rate: Option<Rate>) -> Bar {
    Bar {
        range: rate.map(|rate| [rate.low, rate.high]),
        words: rate.map_or(NO_ROWS.into(), |rate| rate.to_string()),
    }
}
