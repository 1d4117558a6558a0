//! Finds the inputs that a column's name stands for.

use alloc::{format, string::String, string::ToString, vec, vec::Vec};

use super::{CodedColumn, Coding, Number, columns::hot_input};

/// What stands between a group's name and a member's, as in `race_white`.
pub const SEPARATORS: [char; 6] = ['_', '=', ':', '.', '-', ' '];
/// How words, options and the names of inputs spell the category of empty cells.
pub const MISSING: &str = "(missing)";

#[derive(Clone, Copy)]
pub struct InputNames<'a> {
    pub count: usize,
    pub features: Option<&'a [String]>,
    pub columns: &'a [CodedColumn],
}

/// One column of a table, as the inputs hold it.
pub struct InputColumn<'a> {
    /// As the names spell it.
    pub name: String,
    pub inputs: Vec<usize>,
    form: Form<'a>,
}

enum Form<'a> {
    Number,
    Coded(&'a CodedColumn),
    /// Inputs such as `race_a` and `race_b`, by what follows their stem.
    Members(Vec<&'a str>),
}

impl<'a> InputNames<'a> {
    /// A coded column, one input, or all inputs whose names go on from this one. Letter case counts only
    /// where the exact name exists. Inputs without names are `X_0`, `X_1` and so on.
    pub fn find(self, name: &str) -> Option<InputColumn<'a>> {
        let Some(features) = self.features else {
            let input = name.strip_prefix("X_")?.parse().ok().filter(|&input| input < self.count)?;
            return Some(InputColumn { name: format!("X_{input}"), inputs: vec![input], form: Form::Number });
        };
        self.whole(features, |own| own == name)
            .or_else(|| self.whole(features, |own| own.eq_ignore_ascii_case(name)))
            .or_else(|| members(features, name))
    }

    fn whole(self, features: &[String], fits: impl Fn(&str) -> bool) -> Option<InputColumn<'a>> {
        if let Some(column) = self.columns.iter().find(|column| fits(&column.name)) {
            let (name, inputs) = (column.name.clone(), column.inputs());
            return Some(InputColumn { name, inputs, form: Form::Coded(column) });
        }
        let (input, name) = features.iter().enumerate().find(|(_, name)| fits(name))?;
        Some(InputColumn { name: name.clone(), inputs: vec![input], form: Form::Number })
    }
}

fn members<'a>(features: &'a [String], stem: &str) -> Option<InputColumn<'a>> {
    let member = |(input, name): (usize, &'a String)| {
        let (start, rest) = name.split_at_checked(stem.len())?;
        let category = rest.strip_prefix(SEPARATORS).filter(|_| start.eq_ignore_ascii_case(stem))?;
        Some((input, category))
    };
    let (inputs, categories): (Vec<_>, Vec<_>) = features.iter().enumerate().filter_map(member).unzip();
    let name = features.get(*inputs.first()?)?.get(..stem.len())?.into();
    (inputs.len() > 1).then_some(InputColumn { name, inputs, form: Form::Members(categories) })
}

fn hot_member(cells: &[Number]) -> Option<Option<usize>> {
    hot_input(&Vec::from_iter(0..cells.len()), cells)
}

impl InputColumn<'_> {
    /// Inputs that merely share a stem, such as `income_own` and `income_spouse`, are no one column.
    pub fn is_one_column(&self, cells: &[Number]) -> bool {
        !matches!(self.form, Form::Members(_)) || hot_member(cells).is_some()
    }

    /// A row's value in words, from the values of the column's inputs.
    pub fn value(&self, cells: &[Number]) -> String {
        let hot = hot_member(cells);
        let named = match &self.form {
            Form::Members(_) if hot == Some(None) => Some("(none)"),
            Form::Members(categories) => hot.flatten().and_then(|member| categories.get(member).copied()),
            Form::Coded(column) => self.category(column, cells, hot),
            Form::Number => None,
        };
        match (named, &self.form, cells) {
            (Some(""), ..) => MISSING.into(),
            (Some(name), ..) => name.into(),
            (
                None,
                Form::Coded(CodedColumn { coding: Coding::Optional { .. }, .. }),
                [number, Number::ZERO],
            ) => number.to_string(),
            _ => cells.iter().map(Number::to_string).collect::<Vec<_>>().join(", "),
        }
    }

    fn category<'c>(
        &self,
        column: &'c CodedColumn,
        cells: &[Number],
        hot: Option<Option<usize>>,
    ) -> Option<&'c str> {
        let category = match &column.coding {
            Coding::Ordinal { .. } => cells.first()?.as_index()?,
            Coding::OneHot { inputs } => {
                let input = hot?.and_then(|member| self.inputs.get(member).copied());
                inputs.iter().position(|&own| own == input)?
            }
            Coding::Optional { .. } => return (cells == [Number::ZERO, Number::ONE]).then_some(""),
        };
        column.categories.get(category).map(String::as_str)
    }
}
