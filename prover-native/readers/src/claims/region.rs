//! The options that shape the region around each row: `--eps`, `--norm`, `--clip` and `--sensitive`.

use std::collections::{BTreeMap, BTreeSet};

use panda_base::error::{Error, Result};
use panda_verifier::statement::{
    CodedColumn, Coding, Interval, Model, Neighbourhood, Number, Radius, Sensitive,
};

use super::{ClaimOptions, Norm, gather::Source, pixel_radius, sensitive::sensitive};
use crate::{
    message::{Reading, excerpt, list},
    names::{Names, fold},
    number::{exact, parse_rational},
};

/// An input, as an option refers to it.
pub struct Mention {
    pub text: String,
    pub input: usize,
    /// The input that the text would mean if no input had a name.
    pub position: Option<usize>,
}

impl Mention {
    pub fn new(text: &str, input: usize) -> Self {
        let text = text.trim();
        Self { text: text.into(), input, position: position(text) }
    }
}

/// The input that `X_1` or `1` means where no input has a name.
pub fn position(text: &str) -> Option<usize> {
    text.strip_prefix("X_").unwrap_or(text).parse().ok()
}

/// Its sensitive features are in rising order, so that the order of the options does not change the claim.
pub fn neighbourhood(
    options: &ClaimOptions,
    names: Option<&[String]>,
    model: &Model,
    sources: &[Source],
) -> Result<(Neighbourhood, Vec<Mention>)> {
    let index = Names::new(names.unwrap_or_default());
    let (inputs, columns) = (model.architecture.inputs(), &model.columns[..]);
    let mut features = Features { index, names, columns, inputs, mentions: Vec::new() };
    let mut groups = Vec::new();
    for text in &options.sensitive {
        groups.push(in_option("--sensitive", text, |text| sensitive(text, &mut features))?);
    }
    groups.sort_by_key(|group| group.features()[0]);
    let (radius, clip) = match &options.pixel_eps {
        Some(text) => in_option("--pixel-eps", text, |text| {
            pixel_radius::in_model_units(text, options, sources, &groups, inputs)
        })?,
        None => radius_and_clip(options, &mut features)?,
    };
    let radius = numbers_only(radius, &groups, model)?;
    Ok((Neighbourhood { radius, clip, sensitive: groups }, features.mentions))
}

/// A category has no distance to another, so only numbers move.
fn numbers_only(radius: Radius, sensitive: &[Sensitive], model: &Model) -> Result<Radius> {
    let mut fixed = BTreeMap::new();
    for column in &model.columns {
        match column.coding {
            Coding::Optional { flag, .. } => fixed.extend([(flag, column)]),
            _ => fixed.extend(column.inputs().into_iter().map(|input| (input, column))),
        }
    }
    match radius {
        _ if fixed.is_empty() => Ok(radius),
        Radius::Euclidean(_) => {
            Err(Error::new("--norm 2 does not apply to a model with categories or missing values"))
        }
        Radius::Uniform(radius) => {
            let varied: BTreeSet<_> = sensitive.iter().flat_map(Sensitive::features).collect();
            let moves = |input: &usize| !fixed.contains_key(input) && !varied.contains(input);
            Ok(Radius::PerFeature(
                (0..model.architecture.inputs()).filter(moves).map(|input| (input, radius)).collect(),
            ))
        }
        Radius::PerFeature(ref radii) => match radii.iter().find_map(|(input, _)| fixed.get(input)) {
            Some(column) => Err(Error::new(format!("--eps: {}", no_radius(column)))),
            None => Ok(radius),
        },
    }
}

fn no_radius(column: &CodedColumn) -> String {
    format!(
        "a category of {} has no radius or range; --sensitive with its name covers them all",
        excerpt(&column.name)
    )
}

fn radius_and_clip(options: &ClaimOptions, features: &mut Features) -> Result<(Radius, Option<Interval>)> {
    let eps = options.eps.as_deref().unwrap_or("0");
    let radius = match (in_option("--eps", eps, |text| radius(text, features))?, options.norm) {
        (radius, None | Some(Norm::Inf)) => radius,
        (Radius::Uniform(radius), _) if options.clip.is_none() && options.sensitive.is_empty() => {
            Radius::Euclidean(radius)
        }
        _ => return Err(Error::new("--norm 2 takes one radius, and no --clip or --sensitive")),
    };
    let clip = options.clip.as_deref().map(|text| in_option("--clip", text, |text| interval(text, ",")));
    Ok((radius, clip.transpose()?))
}

/// Reads an option's value, and names both if that fails.
pub fn in_option<T>(option: &str, text: &str, read: impl FnOnce(&str) -> Reading<T>) -> Result<T> {
    read(text).map_err(|cause| Error::new(format!("{option} {}: {cause}", excerpt(text))))
}

pub fn number(text: &str) -> Reading<Number> {
    let value = parse_rational(&text.replace('\u{2212}', "-"))
        .ok_or_else(|| format!("{} is not a number such as 0.01, 1e-3 or 2/255", excerpt(text)))?;
    exact(&value).ok_or_else(|| format!("{} has more than 18 digits", excerpt(text)))
}

pub fn length(text: &str) -> Reading<Number> {
    match number(text)? {
        radius if radius < Number::ZERO => Err("a radius cannot be negative".into()),
        radius => Ok(radius),
    }
}

pub struct Features<'a> {
    pub names: Option<&'a [String]>,
    columns: &'a [CodedColumn],
    index: Names<'a>,
    inputs: usize,
    mentions: Vec<Mention>,
}

impl<'a> Features<'a> {
    /// The column of categories with this name, unless another input has it too.
    pub fn column(&mut self, name: &str) -> Option<&'a CodedColumn> {
        let mut fitting = self
            .columns
            .iter()
            .filter(|column| !column.categories.is_empty() && fold(&column.name) == fold(name));
        let exact = fitting.clone().find(|column| column.name == name.trim());
        let column = exact.or(fitting.next().filter(|_| fitting.next().is_none()))?;
        let input = *column.inputs().first()?;
        if exact.is_none() && self.index.find(name).iter().any(|&other| other != input) {
            return None;
        }
        self.mentions.push(Mention::new(name, input));
        Some(column)
    }

    pub fn find(&mut self, name: &str) -> Reading<usize> {
        let name = name.trim();
        if let Some(column) = self.column(name) {
            return Err(no_radius(column));
        }
        let input = self.look_up(name)?;
        self.mentions.push(Mention::new(name, input));
        Ok(input)
    }

    /// By name or, where the inputs have none, by number from 0. `X_6` is always input 6, unless it is a name.
    /// A table with coded columns has other positions than its inputs, so it goes by names alone.
    fn look_up(&self, name: &str) -> Reading<usize> {
        let bare = self.names.is_none().then_some(name);
        let number = name.strip_prefix("X_").or(bare).and_then(|number| number.parse().ok());
        match (self.index.find(name), number, self.names) {
            (&[only], ..) => Ok(only),
            ([], Some(number), _) if number < self.inputs && self.columns.is_empty() => Ok(number),
            ([], _, Some(names)) => {
                Err(format!("no input is called {}; they are {}", excerpt(name), list(names)))
            }
            ([], _, None) => Err(format!(
                "{} is unknown, since the inputs have no names; add a header, or number them from 0 to {}",
                excerpt(name),
                self.inputs - 1
            )),
            _ => Err(format!("{} fits several inputs; spell it exactly", excerpt(name))),
        }
    }
}

fn radius(text: &str, features: &mut Features) -> Reading<Radius> {
    if !text.contains('=') {
        return length(text).map(Radius::Uniform);
    }
    // A name may hold commas, so an entry runs on to the first piece with a radius.
    let (mut radii, mut entry) = (Vec::new(), String::new());
    for piece in text.split_inclusive(',') {
        entry.push_str(piece);
        if let Some((name, value)) = entry.trim_end_matches(',').rsplit_once('=') {
            radii.push((features.find(name)?, length(value)?));
            entry.clear();
        }
    }
    if !entry.trim().is_empty() {
        return Err(format!("{} is not NAME=RADIUS; decimals take a point", excerpt(&entry)));
    }
    radii.sort_unstable();
    if radii.windows(2).any(|pair| pair[0].0 == pair[1].0) {
        return Err("an input is given two radii".into());
    }
    Ok(Radius::PerFeature(radii))
}

pub fn interval(text: &str, separator: &str) -> Reading<Interval> {
    // `0...5` could end at 5 or at .5.
    let ends =
        text.split_once(separator).filter(|(_, high)| !high.contains(separator) && !text.contains("..."));
    let (low, high) = ends.ok_or_else(|| format!("expected LOW{separator}HIGH"))?;
    match (number(low)?, number(high)?) {
        (low, high) if low > high => Err(format!("the range is empty, since {low} is above {high}")),
        (low, high) => Ok(Interval { low, high }),
    }
}
