//! Claims about sealed rows, as the owner sees them: with the rows in the open.

use panda_base::error::{Error, Result};
use panda_verifier::statement::{
    Architecture, Case, Claim, ClaimBody, Extent, Label, Number, Prediction, Private, SealedClaims,
    SealedLabels, SealedRules, quote, sealed_cell,
};

use super::assess::cases_of;
use crate::{engine::SealedCells, records::Opening, search::anchored};

/// What a certificate about a seal keeps from its readers.
pub struct Revealed<'a> {
    opening: &'a Opening,
    /// For each of the seal's rows, the same claim about it as a public row. A class is always stated.
    pub claims: Vec<Claim>,
    pub(super) rules: SealedRules,
    has_sealed_values: bool,
}

impl<'a> Revealed<'a> {
    /// Both kinds of claims must be valid for the architecture.
    pub fn new(
        opening: &'a Opening,
        sealed: &SealedClaims,
        claims: Vec<Claim>,
        architecture: &Architecture,
    ) -> Result<Self> {
        let rules = sealed.rules(architecture).map_err(|cause| Error::new(cause.to_string()))?;
        let is_sealed = sealed.labels == SealedLabels::OfSeal && sealed.seal.table.hides_labels;
        Ok(Self { opening, claims, rules, has_sealed_values: is_sealed && sealed.goal.distance().is_some() })
    }

    pub(super) fn cells(&self) -> SealedCells<'_> {
        SealedCells { table: &self.opening.seal.table, rows: &self.opening.rows, seed: &self.opening.seed }
    }

    /// The public cases that have the very bounds which the proof derives from the seal, so that their margins are
    /// the proof's. A hidden value stays to be chosen.
    pub(super) fn cases(
        &self,
        name: &str,
        prediction: &Prediction,
        architecture: &Architecture,
    ) -> Result<Vec<Case>> {
        let cell = |number: Number| {
            let cell = sealed_cell(number).map(i128::from);
            cell.ok_or_else(|| Error::new(format!("claim {}: a number fits no cell of a seal", quote(name))))
        };
        let cells = prediction.point().iter().map(|&number| cell(number)).collect::<Result<Vec<_>>>()?;
        let value = prediction.label.value().filter(|_| self.has_sealed_values).map(cell).transpose()?;
        let label = if value.is_some() { Label::Sealed } else { prediction.label };
        let sealed =
            Prediction { centre: None, around: prediction.around.clone(), goal: prediction.goal, label };
        let mut cases =
            cases_of(&Claim { name: name.into(), body: ClaimBody::Prediction(sealed) }, architecture)?;
        let units = architecture.input_units();
        for case in &mut cases {
            self.place_region(case, &cells, &units);
            if let Some(value) = value {
                let (middle, half_width) = enclose([value, value + 1], architecture.output_unit());
                *case = anchored(case, &[middle], half_width);
            }
        }
        Ok(cases)
    }

    /// As `relations::sealed` does.
    fn place_region(&self, case: &mut Case, cells: &[i128], units: &[i32]) {
        case.private = Private { inputs: None, ..case.private };
        let Extent::Box(half_widths) = &mut case.extent else {
            case.centre =
                cells.iter().zip(units).map(|(&cell, &unit)| enclose([cell, cell + 1], unit).0).collect();
            return;
        };
        let [least, most] = self.rules.clip.unwrap_or([i128::MIN, i128::MAX]);
        for (input, (centre, half_width)) in case.centre.iter_mut().zip(half_widths).enumerate() {
            let middle = i128::from(*centre) + if self.rules.follows[input] { cells[input] } else { 0 };
            let ends =
                [least.max(middle - i128::from(*half_width)), most.min(middle + i128::from(*half_width))];
            (*centre, *half_width) = enclose(ends, units[input]);
        }
    }
}

/// The middle and the half-width that `relations::enclosure` gets. One that is too large is beyond every limit.
fn enclose([low, high]: [i128; 2], unit: i32) -> (i64, i64) {
    let floor = |end: i128| if unit < 0 { end << -unit } else { end >> unit };
    let (low, high) = (floor(low), -floor(-high));
    let middle = (low + high) >> 1;
    let narrow = |value: i128| value.clamp(-i128::from(i64::MAX), i64::MAX.into()) as i64;
    (narrow(middle), narrow(high - middle))
}
