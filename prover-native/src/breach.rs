//! What `check` says of an input that breaks a claim.

use panda_library::search::Counterexample;
use panda_readers::claims::{Cell, Fields};
use panda_verifier::statement::{Claim, Model, Number, escape, quote};
use serde::{Serialize, Serializer};

/// A longer counterexample is left to `--counterexamples` and `--json`.
const SHOWN_INPUTS: usize = 16;

#[derive(Serialize)]
pub struct Breach {
    pub input: Vec<Exact>,
    /// Before a final sigmoid or softmax.
    scores: Vec<f64>,
    /// For a claim about the class: one that the input gets, or that beats the label.
    #[serde(skip_serializing_if = "Option::is_none")]
    class: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    class_name: Option<String>,
    /// Against a hidden value: a second input, at which an output is higher by over twice the distance.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub other: Option<Box<Self>>,
    #[serde(skip)]
    is_centre: bool,
    /// The value that the output should be near.
    #[serde(skip)]
    label: Option<Number>,
    /// The input in words, unless it is long.
    #[serde(skip)]
    shown: Option<String>,
}

/// In JSON, the nearest float.
#[derive(Clone, Copy)]
pub struct Exact(pub Number);

impl Exact {
    /// As other programs read numbers: `2/255` becomes a nearby decimal.
    pub fn decimal(self) -> String {
        if self.0.parts().2 == 1 { self.0.to_string() } else { self.0.to_f64().to_string() }
    }
}

impl Serialize for Exact {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_f64(self.decimal().parse().map_err(serde::ser::Error::custom)?)
    }
}

impl Breach {
    pub fn new(claim: &Claim, model: &Model, Counterexample { input, scores }: Counterexample) -> Self {
        let row = claim.body.prediction();
        let class = row.and_then(|row| {
            // A model with one output has one rival, so nothing is compared.
            let label = row.label.class()?;
            let rivals = (0..scores.len().max(2)).filter(|&class| class != label);
            row.goal.target().or(rivals.max_by(|&a, &b| scores[a].total_cmp(&scores[b])))
        });
        let class_name = model.classes.as_ref().zip(class).map(|(names, class)| escape(&names[class]));
        let (is_centre, label) =
            (row.is_some_and(|row| input == row.point()), row.and_then(|row| row.label.value()));
        let as_row = as_row(model, &input);
        let input: Vec<Exact> = input.into_iter().map(Exact).collect();
        Self {
            shown: as_row.or_else(|| listed(&input)),
            input,
            scores,
            class,
            class_name,
            other: None,
            is_centre,
            label,
        }
    }

    pub fn words(&self) -> String {
        if let Some(other) = &self.other {
            let effect = "there are two inputs whose outputs differ by more than twice the distance";
            return match (&self.shown, &other.shown) {
                (Some(first), Some(second)) => format!("{effect}: ({first}) and ({second})"),
                _ => effect.to_owned(),
            };
        }
        let effect = match (&self.class_name, self.class, self.label) {
            (Some(name), ..) => format!("class {} beats the label", quote(name)),
            (None, Some(class), _) => format!("class {class} beats the label"),
            (None, None, Some(label)) => format!("the output is too far from {label}"),
            (None, None, None) => "the output is unsafe".to_owned(),
        };
        if self.is_centre {
            format!("at the point itself, {effect}")
        } else {
            input_where(&effect, self.shown.clone())
        }
    }
}

pub fn input_where(effect: &str, shown: Option<String>) -> String {
    match shown {
        Some(values) => format!("here is an input where {effect}: {values}"),
        None => format!("there is an input where {effect}"),
    }
}

pub fn listed(input: &[Exact]) -> Option<String> {
    let values = input.iter().map(|value| value.0.to_string());
    (input.len() <= SHOWN_INPUTS).then(|| values.collect::<Vec<_>>().join(", "))
}

/// As the model's table would hold it, with its categories by name.
fn as_row(model: &Model, input: &[Number]) -> Option<String> {
    let cells = Fields::new(model)?.cells(input).filter(|cells| cells.len() <= SHOWN_INPUTS)?;
    let word = |cell| match cell {
        Cell::Number(value) => value.to_string(),
        Cell::Text(text) => quote(text),
    };
    Some(cells.into_iter().map(word).collect::<Vec<_>>().join(", "))
}
