//! The columns of the table that a model's file takes, and the names of the inputs that they become.

use panda_verifier::statement::{CodedColumn, Coding};

use crate::{
    message::{excerpt, list},
    names::{MISSING, Names},
};

pub(super) enum Holds {
    Number,
    NumberOrMissing,
    /// The empty one is a missing value.
    Categories(Vec<String>),
}

pub struct Header {
    /// The file's input tensors.
    pub(super) inputs: Vec<String>,
    /// For each column. The cells of a tensor `X` are `X_0`, `X_1` and so on.
    pub(super) names: Vec<String>,
    pub(super) holds: Vec<Holds>,
}

/// The inputs' names, and the columns that are not one plain input.
pub type Bound = (Option<Vec<String>>, Vec<CodedColumn>);

impl Header {
    pub fn columns(&self) -> usize {
        self.names.len()
    }

    /// The inputs that are 0 or 1: those of categories, and those that mark a missing number.
    pub fn flags(&self) -> Vec<usize> {
        let each = self.holds.iter().flat_map(|holds| match holds {
            Holds::Number => vec![false],
            Holds::NumberOrMissing => vec![false, true],
            Holds::Categories(words) => vec![true; words.len()],
        });
        each.enumerate().filter_map(|(input, is_flag)| is_flag.then_some(input)).collect()
    }

    fn names_each_column(&self) -> bool {
        self.inputs.len() == self.names.len()
    }

    /// Nothing else shows the order in which whole tensors were joined.
    pub fn note(&self) -> Option<String> {
        (self.inputs.len() > 1 && !self.names_each_column())
            .then(|| format!("its inputs are joined in the order {}", list(&self.inputs)))
    }

    /// `given` takes the place of the file's names for the columns, in order.
    pub fn bind(&self, given: Option<Vec<String>>) -> Result<Bound, String> {
        let is_plain = self.holds.iter().all(|holds| matches!(holds, Holds::Number));
        let names = match given {
            Some(given) => self.in_order(given)?,
            None if is_plain && !self.names_each_column() => return Ok((None, Vec::new())),
            None => self.names.clone(),
        };
        let (mut features, mut columns) = (Vec::new(), Vec::new());
        for (name, holds) in names.into_iter().zip(&self.holds) {
            let input = features.len();
            let member = |word: &str| format!("{name}={}", if word.is_empty() { MISSING } else { word });
            match holds {
                Holds::Number => features.push(name),
                Holds::NumberOrMissing => {
                    features.extend([name.clone(), member("")]);
                    let coding = Coding::Optional { input, flag: input + 1 };
                    columns.push(CodedColumn { name, categories: Vec::new(), coding });
                }
                Holds::Categories(words) => {
                    features.extend(words.iter().map(|word| member(word)));
                    let mut members: Vec<_> = words.iter().cloned().zip((input..).map(Some)).collect();
                    members.sort_by_key(|(word, _)| word.is_empty());
                    let (categories, inputs) = members.into_iter().unzip();
                    columns.push(CodedColumn { name, categories, coding: Coding::OneHot { inputs } });
                }
            }
        }
        Ok((Some(features), columns))
    }

    /// A table whose columns are in another order must not rename them crosswise.
    fn in_order(&self, given: Vec<String>) -> Result<Vec<String>, String> {
        let own = Names::new(if self.names_each_column() { &self.names } else { &[] });
        for (position, name) in given.iter().enumerate() {
            if !own.find(name).is_empty() && !own.find(name).contains(&position) {
                return Err(format!(
                    "{} is column {} here, but the model's file takes {}, in that order; leave out --features",
                    excerpt(name),
                    position + 1,
                    list(&self.names)
                ));
            }
        }
        Ok(given)
    }
}
