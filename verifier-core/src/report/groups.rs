//! Counts and rates for each value of a public column.

use alloc::{collections::BTreeMap, format, string::String, string::ToString, vec::Vec};

use serde::Serialize;

use super::{Gaps, Rate, public_columns};
use crate::statement::{
    Annotations, ClaimSet, LABEL_COLUMN, MISSING, Model, Number, Prediction, Wording, escape, quote,
};

/// A column with more values is no grouping.
const MAX_GROUPS: usize = 256;

/// The claims of a certificate, by the value that one column has in their rows.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Breakdown {
    /// The column's name.
    pub by: String,
    /// Numbers in rising order, then the other names in theirs.
    pub groups: Vec<GroupReport>,
    /// Present if two or more groups have rates.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub gaps: Option<Gaps>,
    /// Sentences to show with the groups, on what they mean and whose word they are.
    pub group_scope: Vec<String>,
}

/// One group. It has rates if the claims state a binary model's decision for each row itself.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct GroupReport {
    /// The column's value.
    pub name: String,
    /// The number of its claims that are proved.
    pub certified: usize,
    /// The number of its rows.
    pub total: usize,
    /// The share of its rows that get class 1.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub selection_rate: Option<Rate>,
    /// The same among the rows whose true label is public and 1.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub true_positive_rate: Option<Rate>,
    /// The same among those whose true label is 0.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub false_positive_rate: Option<Rate>,
}

#[derive(Clone, Copy)]
struct Member {
    certified: bool,
    /// Whether the row gets class 1, if that is proved.
    decision: Option<bool>,
    truth: Option<Number>,
}

/// A column's name, and each row's value in words.
struct Column {
    name: String,
    values: Vec<String>,
    origin: Origin,
}

enum Origin {
    /// The proof is about these very values.
    Input,
    Annotation,
    StatedClass,
}

impl Breakdown {
    /// By the first column that the seal or the certificate makes public for that purpose.
    #[doc(hidden)]
    pub fn by_default(model: &Model, set: &ClaimSet, certified: &[bool]) -> Option<Self> {
        let inputs =
            set.sealed.iter().flat_map(|sealed| &sealed.seal.table.public_inputs).map(|column| &column.name);
        let mut names = inputs.chain(annotations(set).attributes.iter().map(|attribute| &attribute.name));
        names.find_map(|name| Self::new(model, set, certified, name).ok())
    }

    /// The claims must be valid, and `certified` has a flag for each.
    #[doc(hidden)]
    pub fn new(model: &Model, set: &ClaimSet, certified: &[bool], column: &str) -> Result<Self, String> {
        let rows: Option<Vec<&Prediction>> = set.claims.iter().map(|claim| claim.body.prediction()).collect();
        let rows = rows.ok_or("a property is about no row, so it belongs to no group")?;
        if !set.claims.is_sorted_by(|one, next| one.body.is_like(&next.body)) {
            return Err("the claims are not alike, so their groups cannot be compared".into());
        }
        let column = find_column(model, set, &rows, column.trim()).ok_or_else(|| not_public(set, column))?;
        // With other labels, such as 1 and 2, nothing says which one is the positive class.
        let is_binary =
            |labels: &&Vec<Number>| labels.iter().all(|label| matches!(label.as_index(), Some(0 | 1)));
        let (truths, mut members) =
            (annotations(set).labels.as_ref().filter(is_binary), BTreeMap::<&str, Vec<Member>>::new());
        for (index, ((row, &certified), value)) in rows.iter().zip(certified).zip(&column.values).enumerate()
        {
            let decision = row.label.class().filter(|_| certified).map(|class| class == 1);
            let truth = truths.and_then(|labels| labels.get(index)).copied();
            members.entry(value).or_default().push(Member { certified, decision, truth });
        }
        if members.len() > MAX_GROUPS {
            return Err(format!(
                "{} has {} values; the limit is {MAX_GROUPS}",
                quote(&column.name),
                members.len()
            ));
        }
        let states_decision = |row: &&Prediction| row.around.is_point() && row.label.class().is_some();
        let has_rates = model.architecture.classes() == 2 && rows.iter().all(states_decision);
        let mut groups: Vec<_> =
            members.iter().map(|(name, members)| GroupReport::new(name, members, has_rates)).collect();
        let number = |group: &GroupReport| group.name.parse().unwrap_or(f64::INFINITY);
        groups.sort_by(|one, other| number(one).total_cmp(&number(other)));
        let group_scope = scope(model, set, &column, &groups);
        Ok(Self { by: escape(&column.name), gaps: gaps(&groups), groups, group_scope })
    }
}

impl GroupReport {
    fn new(name: &str, members: &[Member], has_rates: bool) -> Self {
        let among = |truth: Option<Number>| {
            let counted = members.iter().filter(|member| truth.is_none() || member.truth == truth);
            Rate::of(counted.map(|member| member.decision)).filter(|_| has_rates)
        };
        Self {
            name: escape(name),
            certified: members.iter().filter(|member| member.certified).count(),
            total: members.len(),
            selection_rate: among(None),
            true_positive_rate: among(Some(Number::ONE)),
            false_positive_rate: among(Some(Number::ZERO)),
        }
    }
}

fn gaps(groups: &[GroupReport]) -> Option<Gaps> {
    let gap = |rate: fn(&GroupReport) -> Option<Rate>| Rate::gap(groups.iter().filter_map(rate));
    let odds = gap(|group| group.true_positive_rate).zip(gap(|group| group.false_positive_rate));
    let equalised_odds = odds.map(|(positives, negatives)| positives.greater(negatives));
    Some(Gaps { demographic_parity: gap(|group| group.selection_rate)?, equalised_odds })
}

fn annotations(set: &ClaimSet) -> &Annotations {
    set.sealed.as_ref().map_or(&set.annotations, |sealed| &sealed.seal.table.annotations)
}

/// An auditor's own columns come first, so that the owner's names for the inputs cannot take their place.
fn find_column(model: &Model, set: &ClaimSet, rows: &[&Prediction], name: &str) -> Option<Column> {
    let Annotations { labels, attributes } = annotations(set);
    if let Some(attribute) = attributes.iter().find(|attribute| attribute.name.eq_ignore_ascii_case(name)) {
        let value = |&place: &usize| attribute.values.get(place).filter(|value| !value.is_empty()).cloned();
        let values = attribute.rows.iter().map(|place| value(place).unwrap_or_else(|| MISSING.into()));
        return Some(Column {
            name: attribute.name.clone(),
            values: values.collect(),
            origin: Origin::Annotation,
        });
    }
    if !name.eq_ignore_ascii_case(LABEL_COLUMN) {
        return input_column(model, set, rows, name);
    }
    // On a seal, a claim's own class may be the owner's decision, and no label.
    let (classes, origin): (Option<Vec<usize>>, _) = match labels {
        Some(labels) => (labels.iter().map(|label| label.as_index()).collect(), Origin::Annotation),
        None if set.sealed.is_some() => return input_column(model, set, rows, name),
        None => (rows.iter().map(|row| row.label.class()).collect(), Origin::StatedClass),
    };
    let word = |class: usize| {
        model
            .classes
            .as_ref()
            .and_then(|names| names.get(class).cloned())
            .unwrap_or_else(|| class.to_string())
    };
    Some(Column { name: LABEL_COLUMN.into(), values: classes?.into_iter().map(word).collect(), origin })
}

fn input_column(model: &Model, set: &ClaimSet, rows: &[&Prediction], name: &str) -> Option<Column> {
    let column = set.input_names(model).find(name)?;
    let values = match &set.sealed {
        Some(sealed) => {
            let public = sealed.seal.table.public_inputs.iter().find(|public| public.name == column.name)?;
            public.values.chunks(column.inputs.len()).map(|cells| column.value(cells)).collect()
        }
        None => {
            let cells = |row: &Prediction| {
                Vec::from_iter(column.inputs.iter().filter_map(|&input| row.point().get(input).copied()))
            };
            rows.iter().map(|row| column.value(&cells(row))).collect()
        }
    };
    Some(Column { name: column.name, values, origin: Origin::Input })
}

fn not_public(set: &ClaimSet, column: &str) -> String {
    let column = quote(column);
    match set.sealed.as_ref().map(|sealed| public_columns(&sealed.seal.table)) {
        None => format!("no input and no column of the claims is called {column}"),
        Some(names) if names.is_empty() => format!("the seal makes no column public, so not {column} either"),
        Some(names) if names.iter().any(|name| quote(name) == column) => format!("{column} holds no classes"),
        Some(names) => {
            let names: Vec<_> = names.iter().map(|name| quote(name)).collect();
            format!("the seal does not make {column} public, only {}", names.join(", "))
        }
    }
}

fn scope(model: &Model, set: &ClaimSet, column: &Column, groups: &[GroupReport]) -> Vec<String> {
    let source = if set.sealed.is_some() { "the seal" } else { "whoever stated the claims" };
    let mut scope = Vec::new();
    let name = quote(&column.name);
    scope.extend(match column.origin {
        Origin::Input if model.features.is_none() && set.sealed.is_none() && set.features.is_some() => {
            Some(format!("The commitment names no input, so only {source} says which one is {name}."))
        }
        Origin::Input => None,
        Origin::Annotation => Some(format!("No proof covers {name}: each row's group is the word of {source}.")),
        Origin::StatedClass => Some(
            "Each row's group is the class that its claim states. Unless that was given as a label, the owner chose \
             it, and freely for a row that is not certified."
                .into(),
        ),
    });
    if groups.iter().any(|group| group.selection_rate.is_some()) {
        let wording = Wording::new(Some(model), set);
        let threshold = set.claims.first().and_then(|claim| claim.body.prediction()?.goal.threshold());
        let rule =
            threshold.map(|at| format!(", which is {} above {at}", wording.output())).unwrap_or_default();
        let class = wording.class(1);
        scope.push(format!("The rates are shares of these very rows that get the decision {class}{rule}."));
        if groups.iter().any(|group| group.certified < group.total) {
            scope.push(
                "A row that is not certified may get either decision, which widens a rate to a range.".into(),
            );
        }
        if annotations(set).labels.is_some() {
            scope.push(format!("The true labels are the word of {source}."));
        }
    } else if set.states_decisions() {
        scope.push("There are no rates: those need two classes, a radius of 0 and nothing sensitive.".into());
    }
    scope
}
