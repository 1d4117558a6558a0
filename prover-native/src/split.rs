//! What `check` says of splitting.

use panda_library::{
    search::Outlook,
    workflow::{Boxes, Forecast},
};
use panda_verifier::{
    relations::MAX_BOXES,
    statement::{escape, quote},
};
use serde::Serialize;

use super::{
    console::count,
    tally::{Cause, Tally},
};

/// What splitting, or another number of boxes, would do.
#[derive(Serialize)]
pub struct SplitReport {
    #[serde(skip_serializing_if = "Vec::is_empty")]
    split_forecast: Vec<OutlookReport>,
    #[serde(skip)]
    pub lines: Vec<String>,
}

#[derive(Serialize)]
struct OutlookReport {
    name: String,
    /// Null if splitting does not seem to help.
    boxes: Option<usize>,
}

impl SplitReport {
    pub fn new(used: Boxes, tally: &Tally, forecast: &Forecast) -> Self {
        let report = |(name, outlook): &(String, Outlook)| OutlookReport {
            name: escape(name),
            boxes: if let Outlook::Boxes(boxes) = *outlook { Some(boxes) } else { None },
        };
        let lines =
            if used == Boxes::ONE { forecast_lines(forecast) } else { Vec::from_iter(advice(used, tally)) };
        Self { split_forecast: forecast.outlooks.iter().map(report).collect(), lines }
    }
}

fn forecast_lines(Forecast { outlooks, untried }: &Forecast) -> Vec<String> {
    let mut lines: Vec<_> = outlooks.iter().map(|(name, outlook)| in_words(&quote(name), *outlook)).collect();
    if !outlooks.is_empty() && *untried > 0 {
        lines.push(format!("This forecast leaves out {} that may be true.", count(*untried, "more claim")));
    }
    if outlooks.iter().any(|(_, outlook)| matches!(outlook, Outlook::Boxes(_))) {
        let advice = "--split auto finds how many boxes each claim needs. N boxes take up to N times as long to prove.";
        lines.push(advice.to_owned());
    }
    lines
}

fn in_words(claim: &str, outlook: Outlook) -> String {
    match outlook {
        Outlook::Boxes(boxes) => {
            format!("Splitting would probably certify {claim}, in about {} boxes.", boxes.next_power_of_two())
        }
        Outlook::TooMany => {
            format!(
                "Splitting is unlikely to certify {claim}: it seems to need over {MAX_BOXES} boxes, the limit."
            )
        }
        Outlook::False => {
            format!("Splitting suggests that {claim} is false; --split auto looks for a counterexample.")
        }
    }
}

/// For a check that did split.
fn advice(used: Boxes, tally: &Tally) -> Option<String> {
    match used {
        Boxes::Exactly(boxes) => {
            let may_gain =
                boxes < MAX_BOXES && (tally.has(Cause::TooWide) || tally.has(Cause::BoundsTooLarge));
            may_gain.then(|| {
                format!("More than {boxes} boxes may certify more; --split auto tries up to {MAX_BOXES}.")
            })
        }
        Boxes::Auto => {
            let most = tally.claims.iter().filter_map(|entry| entry.boxes).max()?;
            Some(format!(
                "--split {most} certifies the same, and its certificate does not tell which claims were hard."
            ))
            .filter(|_| tally.certified > 1)
        }
    }
}
