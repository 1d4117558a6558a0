//! Columns of a table that reach the network in a code: categories, and numbers that may be missing.

use alloc::{collections::BTreeMap, collections::BTreeSet, string::String, vec, vec::Vec};

use super::error::{Result, refusal, require};
use super::{MAX_CASES, MAX_NAME_BYTES, Model, Number, Prediction, Sensitive, quote};

/// The names are the owner's words. Validation makes sure that each stands for inputs of its own.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct CodedColumn {
    pub name: String,
    /// The empty name stands for a missing value. A column of numbers has no categories.
    pub categories: Vec<String>,
    pub coding: Coding,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Coding {
    /// The input holds the category's position, from 0.
    Ordinal { input: usize },
    /// For each category, the input that is 1 while the others are 0. One may have none, and is all zeros.
    OneHot { inputs: Vec<Option<usize>> },
    /// A missing number is 0 in `input` and 1 in `flag`, so what stands in for it stays among the weights.
    Optional { input: usize, flag: usize },
}

impl CodedColumn {
    pub fn inputs(&self) -> Vec<usize> {
        match self.coding {
            Coding::Ordinal { input } => vec![input],
            Coding::OneHot { ref inputs } => inputs.iter().flatten().copied().collect(),
            Coding::Optional { input, flag } => vec![input, flag],
        }
    }

    /// The category that a point has, if its inputs spell one.
    pub fn category(&self, point: &[Number]) -> Option<usize> {
        match &self.coding {
            Coding::Ordinal { input } => self.with_code(*point.get(*input)?),
            Coding::OneHot { inputs } => {
                let hot = hot_input(&self.inputs(), point)?;
                inputs.iter().position(|&input| input == hot)
            }
            Coding::Optional { .. } => None,
        }
    }

    pub fn is_missing(&self, point: &[Number]) -> bool {
        matches!(self.coding, Coding::Optional { flag, .. } if point.get(flag) == Some(&Number::ONE))
    }

    fn with_code(&self, code: Number) -> Option<usize> {
        code.as_index().filter(|&category| category < self.categories.len())
    }

    /// The categories that a group runs through, if that is all that it does.
    pub(super) fn covered(&self, group: &Sensitive) -> Option<Vec<usize>> {
        match (&self.coding, group) {
            (Coding::Ordinal { input }, Sensitive::Values { feature, values }) if feature == input => {
                values.iter().map(|&code| self.with_code(code)).collect()
            }
            (Coding::OneHot { inputs }, Sensitive::OneHot { .. } | Sensitive::Choice { .. }) => {
                let categories: BTreeMap<_, _> = inputs.iter().copied().zip(0..).collect();
                let members: BTreeSet<_> = group.features().iter().collect();
                let is_whole = members.into_iter().eq(categories.keys().flatten());
                let each = group.hot_inputs().into_iter().map(|hot| categories.get(&hot).copied());
                each.collect::<Option<_>>().filter(|_| is_whole)
            }
            _ => None,
        }
    }

    fn validate(&self, features: &[String], names: &BTreeSet<&String>) -> Result<()> {
        let (name, count) = (quote(&self.name), self.categories.len());
        match &self.coding {
            Coding::Ordinal { input } | Coding::Optional { input, .. } => {
                let is_named = features.get(*input) == Some(&self.name);
                require!(is_named, "the column {name} does not have the name of its input");
            }
            Coding::OneHot { inputs } => {
                let fits = !self.name.trim().is_empty() && self.name.len() <= MAX_NAME_BYTES;
                require!(fits, "the name of the column {name} is empty or over {MAX_NAME_BYTES} bytes long");
                require!(!names.contains(&self.name), "{name} names both an input and a one-hot column");
                let with_input = inputs.iter().flatten().count();
                require!(
                    inputs.len() == count && with_input >= count.saturating_sub(1).max(1),
                    "the column {name} needs an input for each category, or for all but one"
                );
            }
        }
        let is_numeric = matches!(self.coding, Coding::Optional { .. });
        require!(is_numeric == (count == 0), "the column {name} must hold either numbers or categories");
        require!(count <= MAX_CASES, "the column {name} has {count} categories; the limit is {MAX_CASES}");
        let mut seen = BTreeSet::new();
        for category in &self.categories {
            let fits = category.len() <= MAX_NAME_BYTES && category.trim() == category;
            require!(
                fits,
                "a category of {name} has space around it, or is over {MAX_NAME_BYTES} bytes long"
            );
            require!(seen.insert(category), "the category {} of {name} stands twice", quote(category));
        }
        Ok(())
    }

    /// Otherwise a claim could be shown as about a person whom it is not about.
    fn validate_centre(&self, centre: &[Number]) -> Result<()> {
        let is_spelled = match self.coding {
            Coding::Optional { input, .. } if self.is_missing(centre) => {
                centre.get(input) == Some(&Number::ZERO)
            }
            Coding::Optional { flag, .. } => centre.get(flag) == Some(&Number::ZERO),
            _ => self.category(centre).is_some(),
        };
        require!(is_spelled, "its inputs for {} stand for no value of that column", quote(&self.name));
        Ok(())
    }

    fn validate_sensitive(&self, group: &Sensitive, centre: &[Number]) -> Result<()> {
        let name = quote(&self.name);
        if let Coding::Optional { input, .. } = self.coding {
            require!(group.features() == [input], "only the number in {name} can be sensitive");
            require!(
                !self.is_missing(centre),
                "{name} is sensitive but missing; fill it in, or drop the row"
            );
        } else {
            require!(self.covered(group).is_some(), "{name} can be sensitive only by its categories");
        }
        Ok(())
    }
}

/// The one of `inputs` that is 1, or `Some(None)` if all are 0. `None` for any other values.
pub(super) fn hot_input(inputs: &[usize], point: &[Number]) -> Option<Option<usize>> {
    let mut set = inputs.iter().copied().filter(|&input| point.get(input) != Some(&Number::ZERO));
    match (set.next(), set.next()) {
        (None, _) => Some(None),
        (Some(hot), None) if point.get(hot) == Some(&Number::ONE) => Some(Some(hot)),
        _ => None,
    }
}

/// A model's coded columns, by each of their inputs.
pub struct ColumnIndex<'a> {
    columns: &'a [CodedColumn],
    by_input: BTreeMap<usize, &'a CodedColumn>,
}

impl<'a> ColumnIndex<'a> {
    /// Refuses columns that do not fit the inputs, or that share an input or a name.
    pub fn new(model: &'a Model) -> Result<Self> {
        Self::of(model.features.as_deref().unwrap_or_default(), &model.columns)
    }

    pub(super) fn of(features: &[String], columns: &'a [CodedColumn]) -> Result<Self> {
        let (mut by_input, mut seen) = (BTreeMap::new(), BTreeSet::new());
        let names = features.iter().collect();
        for column in columns {
            let name = quote(&column.name);
            column.validate(features, &names)?;
            require!(seen.insert(&column.name), "the column {name} stands twice");
            for input in column.inputs() {
                require!(input < features.len(), "the column {name} needs input {input} to have a name");
                if by_input.insert(input, column).is_some() {
                    return Err(refusal!("input {input} stands for two categories or columns"));
                }
            }
        }
        Ok(Self { columns, by_input })
    }

    pub fn of_input(&self, input: usize) -> Option<&'a CodedColumn> {
        self.by_input.get(&input).copied()
    }

    /// Refuses a point whose inputs spell no value of some column.
    pub fn validate_centre(&self, centre: &[Number]) -> Result<()> {
        self.columns.iter().try_for_each(|column| column.validate_centre(centre))
    }

    /// For a prediction that fits the architecture. Of a sealed centre, the proof shows the same.
    pub fn validate(&self, prediction: &Prediction) -> Result<()> {
        prediction.centre.iter().try_for_each(|centre| self.validate_centre(centre))?;
        for group in &prediction.around.sensitive {
            if let Some(column) = group.features().iter().find_map(|&input| self.of_input(input)) {
                column.validate_sensitive(group, prediction.point())?;
            }
        }
        Ok(())
    }
}
